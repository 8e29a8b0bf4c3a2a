package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// duties are what a node owes. Only a complete trace shows one neglected.
type duties struct {
	booted monitor.Place
	// atRadio counts its unfinished frames; active is when it last worked on a packet.
	atRadio  int
	active   float64
	received int
	cache    bvr.Cache

	// held packets are to be passed on, unsent ones to be started, and arrived
	// ones delivered.
	held, unsent, arrived []*arrival
	queries               []*frame
	service
}

// grace is how long, in seconds, a node with nothing else to do may keep a duty waiting.
func (m *air) grace() float64 { return 1 + 2*m.rules.Wait.Seconds() }

// application follows the events of a complete trace that are not about frames.
func (m *air) application(n *mote, e *spec.Event) {
	switch e.Kind {
	case spec.EventOff:
		n.off = true
	case spec.EventLink:
		peer, _ := e.Fields.Int("peer")
		weight, _ := e.Fields.Int("weight")
		m.link(n, peer, weight)
	case spec.EventSubmit:
		m.submit(n, e)
	case spec.EventDeliver:
		m.deliver(n, e)
	case bvr.EventCoordinates:
		m.reported(n, e)
	}
}

func (m *air) submit(n *mote, e *spec.Event) {
	id, _ := e.Fields.Int("packet")
	dest, _ := e.Fields.Int("dest")
	args, _ := e.Fields.Get("args")
	cause := monitor.Evidence{Place: monitor.At(e), Text: fmt.Sprintf("node %d's application offers payload %d for node %d", n.id, id, dest)}
	m.counts.routes++
	m.owe(n, m.rules.Submitted(&n.Service, m.rules.Beacons, n.id, spec.Packet{ID: id, Dest: dest, Args: args.List}, nil), cause)
}

// owe notes a packet that a node is to start.
func (m *air) owe(n *mote, e bvr.Errand, cause monitor.Evidence) {
	m.oblige(n, &arrival{packet: m.rules.Address(n.id, e), cause: cause, since: m.now, offered: slices.Clone(e.At)}, &n.unsent)
}

// oblige books what a packet's fate calls for. One that is to be sent joins a queue.
func (m *air) oblige(n *mote, a *arrival, queue *[]*arrival) {
	switch a.packet.Fate(n.id) {
	case bvr.Dropped:
	case bvr.Delivered:
		n.arrived = append(n.arrived, a)
	case bvr.Served:
		for _, e := range n.Serve(&a.packet) {
			m.owe(n, e, a.evidence())
		}
	case bvr.Routed, bvr.Rebroadcast:
		*queue = append(*queue, a)
	}
}

// started returns the packet that a frame is the first transmission of, or nil.
func (m *air) started(n *mote, f *frame) *arrival {
	p := &f.Packet
	if p.Origin != n.id || p.Hops != 1 || slices.ContainsFunc(n.held, func(a *arrival) bool {
		return a.frame == nil && !a.closed && a.packet.Number == p.Number
	}) {
		return nil
	}
	a := m.publication(n, f)
	// Equal packets can be owed, of which the earlier may have had no way to go.
	for i := 0; a == nil && i < 2*len(n.unsent); i++ {
		u := n.unsent[i%len(n.unsent)]
		if u.packet.Purpose == p.Purpose && u.packet.Dest == p.Dest && u.packet.Payload&0xFFFF == p.Payload&0xFFFF &&
			(i >= len(n.unsent) || m.sameService(n, u, p) && m.canGo(n, u)) {
			a, n.unsent = u, slices.Delete(n.unsent, i%len(n.unsent), i%len(n.unsent)+1)
		}
	}
	if a == nil {
		return nil
	}
	m.checkService(n, a, f)
	if closest(a, p.Target) {
		a.packet.Target = p.Target
	}
	a.packet.Number, a.packet.Payload, a.packet.Carried = p.Number, p.Payload, p.Carried
	n.held = append(n.held, a)
	return a
}

// closest reports whether a target is the closest beacons, however ties were broken.
func closest(a *arrival, t bvr.Target) bool {
	for i, c := range t {
		if a.offered.At(c.Slot) != c.Hops || slices.Contains(t[:i], c) {
			return false
		}
	}
	return slices.EqualFunc(a.packet.Target, t, func(x, y bvr.Coordinate) bool { return x.Hops == y.Hops })
}

func (m *air) deliver(n *mote, e *spec.Event) {
	origin, _ := e.Fields.Int("origin")
	id, _ := e.Fields.Int("packet")
	i := slices.IndexFunc(n.arrived, func(a *arrival) bool { return a.packet.Origin == origin && a.packet.Payload == id })
	if m.Check(ruleDelivery, i >= 0) {
		n.arrived = slices.Delete(n.arrived, i, i+1)
		return
	}
	m.Report(breach(ruleDelivery, fmt.Sprintf("delivers payload %d from node %d, which has not just reached it as its destination", id, origin),
		"no delivery", "a delivery", monitor.Evidence{Place: monitor.At(e), Text: fmt.Sprintf("node %d delivers payload %d", n.id, id)}))
}

// reported narrows a node's places by its optional report of them.
func (m *air) reported(n *mote, e *spec.Event) {
	coords, _ := e.Fields.Get("coords")
	parents, _ := e.Fields.Get("parents")
	for slot := range min(len(coords.List), len(parents.List), len(m.rules.Beacons)) {
		hops, parent := coords.List[slot], parents.List[slot]
		if hops <= 0 {
			continue
		}
		o := bvr.Offer{Hops: hops}
		agrees := func(t *bvr.Tree) bool { return t.Hops == hops && (t.Parent == parent || t.Parent == anyParent) }
		if ok, proved := m.narrow(n, slot, m.now-tick, o, agrees); proved && !m.Check(ruleCoordinates, ok) {
			rule, fault := m.misplaced(n, slot, agrees)
			expected, told := m.expectedPlaces(n, slot, o, false)
			m.Report(breach(rule, fmt.Sprintf("reports a place in beacon %d's tree that %s", slot, fault), expected,
				fmt.Sprintf("%d hops through node %d", hops, parent), told.evidence(),
				monitor.Evidence{Place: monitor.At(e), Text: fmt.Sprintf("node %d reports the position %s", n.id, bvr.Position(coords.List))}))
			*m.places(n, slot) = append(*m.places(n, slot), m.wildPlace())
		}
	}
}

// deadlines faults a node for what it has left undone by the time of an event.
func (m *air) deadlines(n *mote, e *spec.Event) {
	if n.off {
		return
	}
	m.endWindows(n)
	late := func(rule *monitor.Rule, message, expected string, because ...monitor.Evidence) {
		at := monitor.At(e)
		at.Node = n.id
		m.Report(breach(rule, message, expected, "nothing", append(because, monitor.Evidence{Place: at, Text: fmt.Sprintf("node %d has not done so by now", n.id)})...))
	}
	due := m.now - m.grace()
	n.arrived = slices.DeleteFunc(n.arrived, func(a *arrival) bool {
		if a.since < due {
			late(ruleDelivery, "does not deliver "+a.packet.Name(), "a delivery", a.evidence())
		}
		return a.since < due
	})
	n.queries = slices.DeleteFunc(n.queries, func(f *frame) bool {
		if f.at.Time < due-lag {
			late(ruleTwoHop, "does not answer a query", "a list of its neighbours", f.evidence())
		}
		return f.at.Time < due-lag
	})
	neglected := func(a *arrival) bool {
		if a.closed || a.since >= due || n.atRadio > 0 || n.active >= due {
			return a.closed
		}
		if a.closed = true; m.canGo(n, a) {
			late(ruleForwards, fmt.Sprintf("does not pass on a packet for node %d", a.packet.Dest), "a transmission", a.evidence(), a.last.evidence())
		}
		return true
	}
	n.held, n.unsent = slices.DeleteFunc(n.held, neglected), slices.DeleteFunc(n.unsent, neglected)
	m.silences(n, late)
}

type lateness func(rule *monitor.Rule, message, expected string, because ...monitor.Evidence)

// unrelayed returns a flood that the node should have passed on by now,
// whichever place it has, or nil.
func (m *air) unrelayed(n *mote, slot int) (told *frame) {
	if !m.exact || m.rules.Spread != bvr.ByFloods {
		return nil
	}
	places := *m.places(n, slot)
	for i := range places {
		p := &places[i]
		if !p.live() {
			continue
		}
		if sent := n.relayed[slot]; p.wild || p.Hops <= 0 || p.since > m.now-m.grace() || sent != nil && sent.Offers[0].Seq == p.Seq {
			return nil
		}
		told = p.told
	}
	return told
}

// canGo reports whether a packet has had some way to go on ever since it came.
func (m *air) canGo(n *mote, a *arrival) bool {
	if a.packet.Mode == bvr.Flood || a.last != nil && m.rules.MayRetry(a.tries) {
		return true
	}
	low, _ := m.lowered(n, a)
	slot := low.Target[0].Slot
	view := bvr.View{Position: make(bvr.Position, slot+1), Parents: make([]int, slot+1), Neighbours: near(m.sure(n, a.since))}
	for _, p := range *m.places(n, slot) {
		switch {
		case p.until < a.since || view.Position[slot] == bvr.Unknown:
		case p.wild || m.now-a.since >= memory/4:
			view.Position[slot] = bvr.Unknown
		default:
			view.Position[slot], view.Parents[slot] = p.Hops, p.Parent
		}
	}
	return len(m.rules.Best(&view, &low, a.given(), nil)) > 0
}

func near(neighbours []bvr.Neighbour) []bvr.Neighbour {
	return slices.DeleteFunc(neighbours, func(n bvr.Neighbour) bool { return n.ID != n.Via })
}
