"""Connects ctp.py to motecheck's node protocol."""

import json
import re
import sys
from typing import TypedDict

from ctp import Config, Node

MICROSECONDS = {"h": 3600e6, "m": 60e6, "s": 1e6, "ms": 1e3, "µs": 1}


class Link(TypedDict):
    peer: int
    weight: int


# Each kind of input has only some of these.
Input = TypedDict("Input", {
    "in": str, "version": int, "set": dict[str, str], "node": int,
    "time": int, "random": int, "links": list[Link], "peer": int,
    "weight": int, "from": int, "dst": int, "am": int, "payload": str,
    "acked": bool, "timer": int, "packet": int,
})


def say(out: str, **members: int | str) -> None:
    print(json.dumps({"out": out, **members}))


class Harness:
    """The hardware of whichever node is taking its step."""

    now = random = 0

    def between(self, least: int, most: int) -> int:
        return least + self.random % (most - least + 1)

    def send(self, to: int, kind: int, payload: bytes) -> None:
        say("send", dst=to, am=kind, payload=payload.hex())

    def start(self, timer: int, after: int) -> None:
        say("timer", timer=timer, after=after)

    def deliver(self, origin: int, packet: int) -> None:
        say("deliver", origin=origin, packet=packet)


def configure(reset: Input) -> Config:
    values = reset["set"]
    if reset["version"] != 1 or values["refresh"] != "0s":
        sys.exit("this node has version 1 and the paper profile only")

    def duration(name: str) -> int:
        parts = re.findall(r"([\d.]+)([^\d.]+)", values[name])
        return round(sum(float(n) * MICROSECONDS[unit] for n, unit in parts))

    def window(name: str) -> tuple[int, int]:
        return duration(name + "-min"), duration(name + "-max")

    return Config(
        roots=frozenset(map(int, values["roots"].split(","))),
        hysteresis=int(values["hysteresis"]),
        reset_gain=int(values["reset-gain"]),
        beacon=window("beacon"), pause=window("pause"), pace=window("pace"),
        tries=int(values["tries"]), pool=int(values["pool"]),
        cache=int(values["cache"]))


def step(node: Node, line: Input) -> None:
    match line["in"]:
        case "init":
            for link in line["links"]:
                node.on_link(link["peer"], link["weight"])
        case "link":
            node.on_link(line["peer"], line["weight"])
        case "receive":
            frame = bytes.fromhex(line["payload"])
            node.on_frame(line["from"], line["dst"], line["am"], frame)
        case "done":
            node.on_done(line["acked"])
        case "timer":
            node.on_timer(line["timer"])
        case "packet":
            node.on_packet(line["packet"])
    node.forward()


def main() -> None:
    harness = Harness()
    nodes: dict[int, Node] = {}
    for text in sys.stdin.buffer:
        line: Input = json.loads(text)
        if line["in"] == "reset":
            config, nodes = configure(line), {}
        else:
            harness.now, harness.random = line["time"], line["random"]
            if line["in"] == "init":
                nodes[line["node"]] = Node(line["node"], config, harness)
            step(nodes[line["node"]], line)
        say("end")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
