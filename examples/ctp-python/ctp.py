"""A CTP node, from the paper and docs/protocols/ctp.md. It has no I/O."""

import struct
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple, Protocol

BEACON, DATA = 0x70, 0x71
PULL = 0x80
NOBODY = 0xFFFF
BEACON_LAYOUT = struct.Struct(">BBBHH")
DATA_LAYOUT = struct.Struct(">BBHHBBI")
TRICKLE, PACE, PAUSE = range(3)


@dataclass(frozen=True)
class Config:
    """Costs are tenths of a transmission, and times are microseconds."""

    roots: frozenset[int]
    hysteresis: int
    reset_gain: int
    beacon: tuple[int, int]
    pause: tuple[int, int]
    pace: tuple[int, int]
    tries: int
    pool: int
    cache: int


class Mote(Protocol):
    """What the hardware offers during one step."""

    now: int

    def between(self, least: int, most: int) -> int: ...

    def send(self, to: int, kind: int, payload: bytes) -> None: ...

    def start(self, timer: int, after: int) -> None: ...

    def deliver(self, origin: int, packet: int) -> None: ...


class Signature(NamedTuple):
    origin: int
    seqno: int
    collection: int
    thl: int


class Queued(NamedTuple):
    signature: Signature
    payload: int
    from_client: bool


class Node:
    def __init__(self, address: int, config: Config, mote: Mote) -> None:
        self.address, self.config, self.mote = address, config, mote
        self.is_root = address in config.roots
        self.links: dict[int, int] = {}
        self.offers: dict[int, int] = {}
        self.parent = address if self.is_root else NOBODY
        self.cost = 0 if self.is_root else NOBODY
        self.queue: deque[Queued] = deque()
        self.cache: deque[Signature] = deque(maxlen=config.cache)
        self.at_radio: deque[int] = deque()
        self.holds: set[int] = set()
        self.tries = self.beacons = self.packets = 0
        self.open_interval(mote.now, config.beacon[0])

    # Adaptive beaconing, sections 4.2 and 4.3.

    def open_interval(self, start: int, length: int) -> None:
        self.interval = start, length
        due = start + self.mote.between(length // 2, length - 1)
        self.mote.start(TRICKLE, due - self.mote.now)

    def reset_interval(self) -> None:
        start, length = self.interval
        if length > self.config.beacon[0] or start > self.mote.now:
            self.open_interval(self.mote.now, self.config.beacon[0])

    def beacon(self) -> None:
        start, length = self.interval
        longest = self.config.beacon[1]
        self.open_interval(start + length, min(2 * length, longest))
        options = PULL if self.parent == NOBODY else 0
        self.transmit(NOBODY, BEACON, BEACON_LAYOUT.pack(
            0, self.beacons % 256, options, self.parent, self.cost))
        self.beacons += 1

    # Routes, sections 3.1 and 4.1.

    def on_link(self, peer: int, cost: int) -> None:
        self.links[peer] = cost
        if cost == 0:
            del self.links[peer]
            self.offers.pop(peer, None)
        self.choose_parent()

    def on_beacon(self, sender: int, parent: int, cost: int) -> None:
        if parent in (NOBODY, self.address):
            self.offers.pop(sender, None)
        elif sender in self.links:
            self.offers[sender] = cost
        self.choose_parent()

    def choose_parent(self) -> None:
        if self.is_root:
            return
        routes = {peer: cost + self.links[peer]
                  for peer, cost in self.offers.items()
                  if cost + self.links[peer] < NOBODY}
        best = min(routes, key=lambda n: (routes[n], -n), default=NOBODY)
        if (self.parent not in routes or
                routes[self.parent] - routes[best] >= self.config.hysteresis):
            self.parent = best
        before, self.cost = self.cost, routes.get(self.parent, NOBODY)
        if before - self.cost >= self.config.reset_gain:
            self.reset_interval()

    # Forwarding, section 5.

    def on_packet(self, payload: int) -> None:
        if self.is_root:
            self.mote.deliver(self.address, payload)
        elif not any(entry.from_client for entry in self.queue):
            signature = Signature(self.address, self.packets % 256, 0, 0)
            self.queue.append(Queued(signature, payload, True))
            self.packets += 1

    def on_frame(self, sender: int, to: int, kind: int, frame: bytes) -> None:
        if kind == BEACON and len(frame) >= BEACON_LAYOUT.size:
            _, _, options, parent, cost = BEACON_LAYOUT.unpack_from(frame)
            self.on_beacon(sender, parent, cost)
        elif kind == DATA and len(frame) >= DATA_LAYOUT.size:
            options, thl, cost, origin, seqno, collection, payload = (
                DATA_LAYOUT.unpack_from(frame))
            if to == self.address:
                aged = Signature(origin, seqno, collection, (thl + 1) % 256)
                self.on_data(aged, payload, cost)
        else:
            return
        if options & PULL:
            self.reset_interval()

    def on_data(self, signature: Signature, payload: int, cost: int) -> None:
        if signature in [*self.cache, *(e.signature for e in self.queue)]:
            return
        if self.is_root:
            self.cache.append(signature)
            self.mote.deliver(signature.origin, payload)
        elif sum(not e.from_client for e in self.queue) < self.config.pool:
            self.queue.append(Queued(signature, payload, False))
            if cost <= self.cost:
                self.reset_interval()
                self.hold(PAUSE, self.config.pause)

    def on_done(self, acked: bool) -> None:
        if self.at_radio.popleft() == BEACON:
            return
        self.tries += 1
        if acked or self.tries == self.config.tries:
            entry, self.tries = self.queue.popleft(), 0
            if acked and not entry.from_client:
                self.cache.append(entry.signature)
        self.hold(PACE, self.config.pace)

    def on_timer(self, timer: int) -> None:
        if timer == TRICKLE:
            self.beacon()
        self.holds.discard(timer)

    def hold(self, timer: int, window: tuple[int, int]) -> None:
        self.holds.add(timer)
        self.mote.start(timer, self.mote.between(*window))

    def forward(self) -> None:
        """Send the oldest packet, if nothing stands in the way."""
        if (self.queue and self.parent != NOBODY and
                not self.holds and DATA not in self.at_radio):
            (origin, seqno, collection, thl), payload, _ = self.queue[0]
            self.transmit(self.parent, DATA, DATA_LAYOUT.pack(
                0, thl, self.cost, origin, seqno, collection, payload))

    def transmit(self, to: int, kind: int, payload: bytes) -> None:
        self.at_radio.append(kind)
        self.mote.send(to, kind, payload)
