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
	a := m.unseenPublication(n)
	beacon := a.packet.Dest
	n.published = m.now
	if !m.Check(ruleLocation, f.Packet.Dest == beacon && f.Packet.Payload == n.id) {
		m.Report(breach(ruleLocation, "publishes in the wrong place", fmt.Sprintf("node %d's position, at node %d", n.id, beacon),
			fmt.Sprintf("node %d's, at node %d", f.Packet.Payload, f.Packet.Dest), f.evidence()))
	}
	return a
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

// unseenPublication returns a publication that the node may have in hand. It may
// have waited behind other packets.
func (m *air) unseenPublication(n *mote) *arrival {
	e := m.rules.Publication(m.rules.Beacons, n.id, nil)
	return &arrival{packet: m.rules.Address(n.id, e), since: m.now - lag, offered: e.At}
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
