"""The Collection Tree Protocol, `paper` profile, with sensed link costs."""

import struct
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple, Protocol

BROADCAST = NO_PARENT = NO_ROUTE = 0xFFFF
PULL = 0x80
BEACON_TYPE, DATA_TYPE = 0x70, 0x71
BEACON = struct.Struct(">BBBHH")
DATA = struct.Struct(">BBHHBBI")
BEACON_TIMER, INTERVAL_TIMER, PAUSE_TIMER, PACE_TIMER = range(4)


@dataclass(frozen=True)
class Config:
    """Windows are the least and the most, in microseconds."""

    roots: frozenset[int]
    hysteresis: int
    reset_gain: int
    beacon: tuple[int, int]
    pause: tuple[int, int]
    pace: tuple[int, int]
    tries: int
    pool: int
    cache: int


class Hardware(Protocol):
    def between(self, least: int, most: int) -> int: ...
    def send(self, to: int, kind: int, payload: bytes) -> None: ...
    def start(self, timer: int, after: int) -> None: ...
    def deliver(self, origin: int, packet: int) -> None: ...


class Identity(NamedTuple):
    """THL is included so that a looping packet is not taken for a copy."""

    origin: int
    seq: int
    collection: int
    thl: int


class Packet(NamedTuple):
    identity: Identity
    number: int
    # The origin cannot tell: a loop may bring a node's own packet back.
    from_client: bool


class Node:
    """Call `forward` after each event, as any may unblock the queue."""

    def __init__(self, address: int, config: Config, hw: Hardware) -> None:
        self.address, self.config, self.hw = address, config, hw
        self.root = address in config.roots
        self.parent = address if self.root else NO_PARENT
        self.cost = 0 if self.root else NO_ROUTE
        self.links: dict[int, int] = {}
        self.offers: dict[int, int] = {}
        self.queue: deque[Packet] = deque()
        self.cache: deque[Identity] = deque(maxlen=config.cache)
        # An outcome does not name its frame, but outcomes come in order.
        self.on_air: deque[int] = deque()
        self.waits: set[int] = set()
        self.beacon_seq = self.data_seq = self.attempts = 0
        self.begin_interval(config.beacon[0])

    def on_link(self, peer: int, weight: int) -> None:
        if weight:
            self.links[peer] = weight
        else:
            self.links.pop(peer, None)
            self.offers.pop(peer, None)
        self.choose_parent()

    def on_frame(self, sender: int, to: int, kind: int, frame: bytes) -> None:
        if to not in (self.address, BROADCAST):
            # A pull asks everyone in earshot, whoever the frame is for.
            if kind == DATA_TYPE and frame and frame[0] & PULL:
                self.reset()
        elif kind == BEACON_TYPE and len(frame) == BEACON.size:
            self.on_beacon(sender, frame)
        elif kind == DATA_TYPE and len(frame) == DATA.size:
            self.on_data(frame)

    def on_beacon(self, sender: int, frame: bytes) -> None:
        _, _, options, parent, cost = BEACON.unpack(frame)
        # A route through a child would be a loop of two.
        if parent in (NO_PARENT, self.address) or sender not in self.links:
            self.offers.pop(sender, None)
        else:
            self.offers[sender] = cost
        self.choose_parent()
        if options & PULL:
            self.reset()

    def on_data(self, frame: bytes) -> None:
        options, thl, cost, origin, seq, group, number = DATA.unpack(frame)
        if options & PULL:
            self.reset()
        identity = Identity(origin, seq, group, (thl + 1) % 256)
        if identity in self.cache or any(
                p.identity == identity for p in self.queue):
            return
        if self.root:
            self.cache.append(identity)
            self.hw.deliver(origin, number)
        elif sum(not p.from_client for p in self.queue) < self.config.pool:
            self.queue.append(Packet(identity, number, False))
            # NO_ROUTE is the greatest cost, so this covers having no route.
            if cost <= self.cost:
                self.reset()
                self.wait(PAUSE_TIMER, self.config.pause)

    def on_packet(self, number: int) -> None:
        if self.root:
            self.hw.deliver(self.address, number)
        elif not any(p.from_client for p in self.queue):
            identity = Identity(self.address, self.data_seq, 0, 0)
            self.queue.append(Packet(identity, number, True))
            self.data_seq = (self.data_seq + 1) % 256

    def on_done(self, acked: bool) -> None:
        if self.on_air.popleft() != DATA_TYPE:
            return
        if acked or self.attempts >= self.config.tries:
            packet = self.queue.popleft()
            self.attempts = 0
            if acked and not packet.from_client:
                self.cache.append(packet.identity)
        self.wait(PACE_TIMER, self.config.pace)

    def on_timer(self, timer: int) -> None:
        if timer == BEACON_TIMER:
            self.beacon_due = False
            self.transmit(BROADCAST, BEACON_TYPE, BEACON.pack(
                0, self.beacon_seq, PULL if self.parent == NO_PARENT else 0,
                self.parent, self.cost))
            self.beacon_seq = (self.beacon_seq + 1) % 256
        elif timer == INTERVAL_TIMER:
            self.begin_interval(min(2 * self.interval, self.config.beacon[1]))
        else:
            self.waits.discard(timer)

    def forward(self) -> None:
        if (not self.queue or self.parent == NO_PARENT or self.waits
                or DATA_TYPE in self.on_air):
            return
        (origin, seq, group, thl), number, _ = self.queue[0]
        self.attempts += 1
        self.transmit(self.parent, DATA_TYPE,
                      DATA.pack(0, thl, self.cost, origin, seq, group, number))

    def choose_parent(self) -> None:
        if self.root:
            return
        routes = {peer: cost + self.links[peer]
                  for peer, cost in self.offers.items()
                  if cost + self.links[peer] < NO_ROUTE}
        best = min(routes, key=lambda p: (routes[p], -p), default=NO_PARENT)
        if (self.parent not in routes or
                routes[self.parent] - routes[best] >= self.config.hysteresis):
            self.parent = best
        before, self.cost = self.cost, routes.get(self.parent, NO_ROUTE)
        if before - self.cost >= self.config.reset_gain:
            self.reset()

    def reset(self) -> None:
        # Otherwise a tight loop could put its own repair off for ever.
        if not (self.beacon_due and self.interval == self.config.beacon[0]):
            self.begin_interval(self.config.beacon[0])

    def begin_interval(self, length: int) -> None:
        self.interval, self.beacon_due = length, True
        self.hw.start(BEACON_TIMER, self.hw.between(length // 2, length - 1))
        self.hw.start(INTERVAL_TIMER, length)

    def wait(self, timer: int, window: tuple[int, int]) -> None:
        self.waits.add(timer)
        self.hw.start(timer, self.hw.between(*window))

    def transmit(self, to: int, kind: int, frame: bytes) -> None:
        self.on_air.append(kind)
        self.hw.send(to, kind, frame)
