package ctp

import (
	"fmt"
	"time"

	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// serial follows a node through its CollectionDebug records, or a native trace's like events.
type serial struct {
	source  *spec.Source
	counter int
	// whole is true while no record has been lost since the last beacon, and booted
	// if that beacon is yet to come.
	whole, booted bool
	root          bool
	// suppresses is true of a root that has been seen to suppress a duplicate.
	suppresses bool

	queue queue
	// pending is a reception whose next record tells what became of it.
	pending  *arrival
	received last[sighting]
	// wrapped counts packets in a row that arrive with THL 0.
	wrapped      int
	firstWrapped sighting

	idle  sighting
	debt  debt
	reset sighting
}

func packetOf(e *spec.Event) (p model.Packet, ok bool) {
	origin, ok := e.Fields.Int("origin")
	seq, numbered := e.Fields.Int("seq")
	hops, _ := e.Fields.Int("thl")
	return model.Packet{Origin: origin, Seq: uint8(seq), THL: uint8(hops)}, ok && numbered
}

// continues checks a record's counter, and forgets the node's state if records are lost.
func (r *run) continues(n *node, e *spec.Event) {
	s := &n.serial
	counter, counted := e.Fields.Int("counter")
	switch {
	case e.Kind == spec.EventBoot || counted && counter == 1 && s.counter != 1<<16-1 && (s.counter != 0 || s.source == nil):
		*s = serial{source: s.source, whole: true, booted: true, suppresses: s.suppresses, queue: queue{trusted: true}}
		if delete(r.arrived[onSerial], n.id); !counted {
			s.source = nil
		}
	case counted && counter != (s.counter+1)%(1<<16), !counted && e.Source.Format != "native" && e.Kind != spec.EventDeliver:
		*s = serial{source: s.source, root: s.root, suppresses: s.suppresses, wrapped: s.wrapped, firstWrapped: s.firstWrapped}
	}
	if counted {
		s.counter = counter
	}
}

func (r *run) record(n *node, e *spec.Event) {
	s := &n.serial
	if s.source != nil && s.source != e.Source {
		// A second copy of the node's records adds nothing.
		return
	}
	if r.continues(n, e); e.Kind == spec.EventBoot || e.Kind == spec.EventOff || e.Kind == spec.EventLink {
		return
	}
	s.source = e.Source
	p, named := packetOf(e)
	r.outcome(s, e, p)
	r.silence(s, e)
	// A node is also idle while a frame is at its radio, but then the outcome follows at once.
	if s.idle.verb != "" && e.Timed && duration(e.Time) > s.idle.when()+10*r.latency && len(s.queue.Queue) > 0 {
		r.neglect(&s.queue, &s.idle)
		s.queue.remove(0)
		s.idle = sighting{}
	}
	switch e.Kind {
	case "root":
		s.root = true
	case "received":
		if named {
			r.received(s, e, p)
		}
	case "sent", "forwarded", "retry", model.EventDropped:
		if named && !s.root {
			r.attempted(s, e, p)
		}
	case model.EventInconsistency:
		at := seenPacket(e, "finds an inconsistency in", p)
		r.tally[inconsistencies][onSerial]++
		if r.owe(&s.debt, &at); len(s.queue.arrivals) > 0 {
			s.queue.arrivals[len(s.queue.arrivals)-1].looping = true
		}
		s.reset = at
	case "idle":
		if len(s.queue.Queue) > 0 && s.idle.verb == "" {
			s.idle = seen(e, "has nothing to send")
		}
	case model.EventParent:
		r.parentRecord(e)
		s.reset = sighting{}
	case "beacon":
		r.beaconRecord(n, e)
	}
}

func (r *run) received(s *serial, e *spec.Event, p model.Packet) {
	const inARow, remembered = 4, 8
	at := seenPacket(e, fmt.Sprintf("receives, and gives THL %d to,", p.THL), p)
	// THL is 0 after a hop only once in 256 hops of a loop.
	switch previous := s.received.find(func(*sighting) bool { return true }); {
	case r.Check(thl, p.THL != 0):
		s.wrapped = 0
	case s.wrapped == 0:
		s.wrapped, s.firstWrapped = 1, at
	case previous == nil || !sameName(previous.frame.Packet, p):
		if s.wrapped++; s.wrapped == inARow {
			r.report(charge{rule: thl, expected: "THL 1 or more", seen: "THL 0", because: because(s.firstWrapped)},
				"leaves the THL of %d packets in a row at 0", inARow)
			s.wrapped = 0
		}
	}
	s.received.add(at, remembered)
	a := r.arrive(&s.queue, p, s.root, &at, onSerial)
	s.pending = &a
}

// outcome compares the record after a reception with the packet's fate in the model.
func (r *run) outcome(s *serial, e *spec.Event, p model.Packet) {
	a, q := s.pending, &s.queue
	if s.pending = nil; a == nil {
		return
	}
	fate, verb := model.Queued, "goes on"
	switch {
	case e.Kind == model.EventDuplicate:
		fate, verb, s.suppresses = model.Duplicate, "calls it a duplicate", s.root
	case e.Kind == model.EventOverflow || e.Kind == "queue-full":
		fate, verb = model.Overflow, "drops it for lack of room"
	case s.root:
		// A root need not log its deliveries, and a record of one has no counter to show its loss.
		if fate, verb = model.Delivered, "delivers it"; e.Kind != spec.EventDeliver || !sameName(p, a.packet) {
			return
		}
	}
	if fate == a.fate {
		return
	}
	c := charge{because: because(a.sighting, seen(e, verb))}
	if earlier := q.gone.find(func(g *arrival) bool { return g.Place != a.Place && sameName(g.packet, a.packet) }); earlier != nil {
		c.because = append(because(earlier.sighting), c.because...)
	}
	switch {
	case a.fate == model.Duplicate && fate == model.Overflow:
	case a.fate == model.Duplicate:
		if c.rule, c.expected, c.seen = suppressed, "a duplicate", "a new packet"; s.root && !s.suppresses {
			c = r.defect(c, rootDuplicates)
		}
		r.accuse(q, c, "does not suppress a duplicate of %v", a.packet)
	case fate == model.Duplicate:
		if c.rule, c.expected, c.seen = forwarded, "a new packet", "a duplicate"; a.looping {
			c.rule = loopForwarded
		}
		r.accuse(q, c, "takes %v for a duplicate, though neither its queue nor its cache holds that", a.packet)
	default:
		c.rule, c.expected = queueBound, fmt.Sprintf("room for %d forwarded packets", r.rules.Pool)
		r.accuse(q, c, "is wrong about whether it has room for %v", a.packet)
	}
	if a.fate == model.Queued {
		q.remove(len(q.Queue) - 1)
	} else if fate == model.Queued {
		q.insert(len(q.Queue), *a, false)
	}
}

// attempted takes the record of one transmission's outcome.
func (r *run) attempted(s *serial, e *spec.Event, p model.Packet) {
	q := &s.queue
	own, told := e.Fields.Int("own")
	d := departure{packet: p, own: p.Origin == e.Node && e.Kind != "forwarded" && (!told || own == 1), relayed: e.Kind != "sent" && own == 0}
	verbs := map[string]string{"retry": "hears no ack of", model.EventDropped: "gives up"}
	verb, unacked := verbs[e.Kind]
	if !unacked {
		verb = "hears the ack of"
	}
	at := seenPacket(e, verb, p)
	s.idle = sighting{}
	r.depart(q, d, &at)
	r.tally[dataFrames][onSerial]++
	if q.Failures > 0 {
		r.tally[retransmissions][onSerial]++
	} else if q.Queue[0].Own {
		r.tally[packetsSent][onSerial]++
	}
	if !unacked {
		r.handedOver(q, e, &at)
	}
	tries, first := q.Failures+1, q.tried
	c := charge{rule: retryLimit, expected: fmt.Sprintf("%d transmissions", r.rules.Tries), because: because(first, at)}
	switch fate := r.transmitted(q, !unacked, onSerial); {
	case fate == model.GivenUp && e.Kind == "retry":
		c.seen = "more"
		r.report(c, "will send %s more than %d times", name(p), r.rules.Tries)
		*q = queue{}
	case fate == model.Retry && e.Kind == model.EventDropped:
		c.seen = fmt.Sprint(tries)
		r.accuse(q, c, "gives %s up after %d transmissions", name(p), tries)
		q.remove(0)
	}
}

// handedOver compares the THL of an acked packet with what its receiver logged just before.
func (r *run) handedOver(q *queue, e *spec.Event, at *sighting) {
	const ackTime = 5 * time.Millisecond
	to, _ := e.Fields.Int("to")
	next, p := r.nodes[to], q.Queue[0].Packet
	if next == nil || !q.trusted || !e.Timed || e.Source.Skewed || q.arrivals[0].Place == at.Place && !q.Queue[0].Own {
		return
	}
	got := next.serial.received.find(func(s *sighting) bool { return sameName(s.frame.Packet, p) })
	if got == nil || got.Source != e.Source || at.when()-got.when() > ackTime {
		return
	}
	if want := r.rules.Hop(p).THL; !r.Check(thl, got.frame.Packet.THL == want) {
		r.report(charge{rule: thl, expected: fmt.Sprintf("THL %d", want), seen: fmt.Sprintf("THL %d", got.frame.Packet.THL), because: because(*at, *got)},
			"gives THL %d to %s, which came with THL %d", got.frame.Packet.THL, name(p), p.THL)
	}
}

func (r *run) parentRecord(e *spec.Event) {
	parent, _ := e.Fields.Int("parent")
	through, told := e.Fields.Int("advertised")
	cost, costed := e.Fields.Int("cost")
	if !told || !costed || parent == model.NoParent {
		return
	}
	at := seen(e, fmt.Sprintf("takes parent %d, which advertises %d, and has cost %d", parent, through, cost))
	if !r.Check(costSum, cost >= r.rules.Add(through, model.PerfectLink)) {
		r.tooCheap(through, cost, at)
	}
}

func (r *run) beaconRecord(n *node, e *spec.Event) {
	s := &n.serial
	if at, ok := r.loggedBeacon(e, onSerial); ok {
		s.root = at.frame.Parent == n.id
		r.advertise(&n.logged, func(n *node) *adverts { return &n.logged }, &at, s.whole && !s.booted, s.booted)
	}
	if s.reset.verb != "" && e.Timed {
		r.Check(resetOnLoop, true)
	}
	r.pay(&s.debt, duration(e.Time))
	s.whole, s.booted, s.reset = true, false, sighting{}
}

func (r *run) loggedBeacon(e *spec.Event, view int) (sighting, bool) {
	at := sighting{Place: seen(e, "").Place, verb: "builds", from: e.Node, to: spec.Broadcast, framed: true}
	parent, told := e.Fields.Int("parent")
	cost, costed := e.Fields.Int("cost")
	if at.frame = (model.Frame{Parent: parent, Cost: cost}); parent == model.NoParent {
		r.pulled = at.when()
	}
	r.tally[beacons][view]++
	return at, told && costed
}

// silence reports a beacon that is far overdue. These records do not show a P being
// heard, and only an endless stream of them could put the beacon off for so long.
func (r *run) silence(s *serial, e *spec.Event) {
	const intervals = 40
	if s.reset.verb == "" || !e.Timed || !r.rules.Adaptive || duration(e.Time) < max(s.reset.when(), r.pulled)+intervals*r.rules.BeaconMin {
		return
	}
	timer := schedule{Trickle: r.rules.Begin(s.reset.when()), rule: resetOnLoop, cause: &s.reset}
	at := seen(e, "has still sent no beacon")
	r.late(&timer, &at)
	s.reset = sighting{}
}
