package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/bvr"
)

// service is a node's part in the location service.
type service struct {
	bvr.Service
	// published is when it last published, or last had no way to.
	published float64
}

// publication returns the stay of a packet that no event causes, or nil.
func (m *air) publication(n *mote, f *frame) *arrival {
	if f.Packet.Purpose != bvr.Publish || !m.rules.Location {
		return nil
	}
	e := m.rules.Publication(m.rules.Beacons, n.id, nil)
	beacon := e.Packet.Dest
	n.published = m.now
	if !m.Check(ruleLocation, f.Packet.Dest == beacon && f.Packet.Payload == n.id) {
		m.Report(breach(ruleLocation, "publishes in the wrong place", fmt.Sprintf("node %d's position, at node %d", n.id, beacon),
			fmt.Sprintf("node %d's, at node %d", f.Packet.Payload, f.Packet.Dest), f.evidence()))
	}
	// It may have waited behind other packets.
	return &arrival{packet: m.rules.Address(n.id, e), since: m.now - lag, offered: e.At}
}

// sameService reports whether a message of the location service carries the
// position that it should.
func (m *air) sameService(n *mote, a *arrival, p *bvr.Packet) bool {
	switch p.Purpose {
	case bvr.Application:
		return len(p.Carried) == 0
	case bvr.Answer:
		// A beacon that is its own home publishes unseen.
		return closest(a, p.Target) && (p.Payload == n.id || slices.Equal(p.Carried, a.packet.Carried))
	}
	for slot := range m.rules.Beacons {
		if m.now-a.since < memory/4 && !slices.ContainsFunc(*m.places(n, slot), func(own place) bool {
			return own.until >= a.since && (own.wild || own.Hops == p.Carried.At(slot))
		}) {
			return false
		}
	}
	return true
}

func (m *air) checkService(n *mote, a *arrival, f *frame) {
	p := &f.Packet
	if p.Purpose == bvr.Application || m.Check(ruleLocation, m.sameService(n, a, p)) {
		return
	}
	expected := "its own position"
	if p.Purpose == bvr.Answer {
		expected = fmt.Sprintf("the position %s, for node %d at %s", a.packet.Carried, p.Dest, a.packet.Target)
	}
	m.Report(breach(ruleLocation, "gives a wrong position in "+p.Name(), expected, p.Carried.String(), a.evidence(), f.evidence()))
}

func (m *air) unpublished(n *mote, late lateness) {
	if !m.rules.Location {
		return
	}
	slot := bvr.Home(n.id, m.rules.Beacons)
	if slices.ContainsFunc(*m.places(n, slot), func(p place) bool { return p.until >= n.published && (p.wild || p.Hops <= 0) }) {
		n.published = m.now
	}
	if _, most := bvr.Jitter(m.rules.PublishPeriod); m.now > n.published+most.Seconds()+lag && n.active < m.now-m.grace() {
		late(ruleLocation, "stops publishing its position", fmt.Sprint("a publication at least every ", most))
	}
}

// query checks that some packet at the node has no greedy hop (section 3.3).
func (m *air) query(n *mote, f *frame) {
	if n.active = m.now; !m.complete {
		return
	}
	stuck := func(a *arrival) bool {
		if a.closed || a.packet.Mode == bvr.Flood {
			return false
		}
		low, _ := m.lowered(n, a)
		return m.now-a.since >= memory/4 || len(m.rules.Best(&bvr.View{Neighbours: near(m.sure(n, a.since))}, &low, a.given(), nil)) == 0
	}
	// A publication is not seen until it is sent.
	if needed := slices.ContainsFunc(n.held, stuck) || slices.ContainsFunc(n.unsent, stuck); (needed || !m.rules.Location) &&
		!m.Check(ruleTwoHop, needed && m.rules.TwoHop) {
		m.Report(breach(ruleTwoHop, "asks for two-hop neighbours without need", "a query only for a packet that has no greedy hop", "a query", f.evidence()))
	}
}

func (m *air) asked(n *mote, f *frame) {
	if m.complete {
		n.queries = append(n.queries, f)
	}
}

func (m *air) neighbourList(n *mote, f *frame) {
	if !m.complete {
		return
	}
	i := slices.IndexFunc(n.queries, func(q *frame) bool { return q.at.Node == f.dst })
	if !m.Check(ruleTwoHop, i >= 0) {
		m.Report(breach(ruleTwoHop, "lists its neighbours unasked", "a list only for a node that asked", f.String(), f.evidence()))
		return
	}
	query := n.queries[i]
	n.queries = slices.Delete(n.queries, i, i+1)
	missing := slices.ContainsFunc(near(m.sure(n, query.at.Time)), func(s bvr.Neighbour) bool {
		return s.ID != f.dst && !slices.ContainsFunc(f.Listed, func(l bvr.Neighbour) bool { return l.ID == s.ID })
	})
	wrong := slices.ContainsFunc(f.Listed, func(l bvr.Neighbour) bool {
		k := n.find(l.ID, l.ID)
		return k == nil || k.changed < query.at.Time && !slices.Equal(k.Position, l.Position)
	})
	if !m.Check(ruleTwoHop, !missing && !wrong) {
		m.Report(breach(ruleTwoHop, "lists other neighbours or positions than it has heard", "its table", f.String(), query.evidence(), f.evidence()))
	}
}
