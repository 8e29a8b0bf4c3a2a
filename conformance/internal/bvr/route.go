package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// An arrival is one stay of a packet at a node.
type arrival struct {
	// packet is as it came, or as its origin starts it.
	packet bvr.Packet
	// frame brought it, unless the node is its origin.
	frame *frame
	cause monitor.Evidence
	// offered is the position that its origin was given for the destination.
	offered bvr.Position
	since   float64
	// heard is how many data frames the node had received by then.
	heard int
	// repeat is true if the cache should have stopped it.
	repeat bool
	// unseen is true if nothing is known of how it came.
	unseen bool

	// last is the latest of some tries at one hop, after those that failed.
	last   *frame
	tries  int
	failed []bvr.Hop
	closed bool
}

func (a *arrival) evidence() monitor.Evidence {
	if a.frame != nil {
		return a.frame.evidence()
	}
	return a.cause
}

func hopOf(f *frame) bvr.Hop {
	switch p := &f.Packet; {
	case p.Mode == bvr.Flood:
		return bvr.Hop{Mode: bvr.Flood, To: bvr.None, Towards: bvr.None}
	case p.Beyond != bvr.None:
		return bvr.Hop{Mode: p.Mode, To: f.dst, Towards: p.Beyond}
	default:
		return bvr.Hop{Mode: p.Mode, To: f.dst, Towards: f.dst}
	}
}

// given returns the hops that have failed, if the one under way has too.
func (a *arrival) given() []bvr.Hop {
	if a.last == nil {
		return nil
	}
	return append(slices.Clip(a.failed), hopOf(a.last))
}

func (m *air) stays(node int, p *bvr.Packet) []*arrival {
	return m.arrivals.Get(visit{node, p.Origin, p.Number})
}

func (m *air) keep(node int, a *arrival) {
	const most = 256
	m.arrivals.Expire(m.now, memory, func(stays []*arrival) bool {
		return slices.ContainsFunc(stays, func(a *arrival) bool {
			return a.since > m.now-memory || a.last != nil && a.last.at.Time > m.now-memory
		})
	})
	stays := m.stays(node, &a.packet)
	m.arrivals.Put(visit{node, a.packet.Origin, a.packet.Number}, append(stays[max(0, len(stays)-most):], a), m.now)
}

func (m *air) arrive(n *mote, f *frame) {
	n.received++
	p := &f.Packet
	a, earlier := &arrival{packet: *p, frame: f, since: m.now, heard: n.received}, m.stays(n.id, p)
	switch {
	case m.complete:
		a.repeat = !m.rules.Admit(&n.cache, n.id, p)
	case p.Mode == bvr.Flood && len(earlier) > 0 && n.received-earlier[0].heard < m.rules.Cache:
		// A busy node forgets a packet that it drops, so only one that it passed on
		// is sure to be in its cache.
		var cache bvr.Cache
		for _, old := range earlier {
			if old.last != nil && old.frame != nil && old.packet.Mode == bvr.Flood {
				m.rules.Admit(&cache, n.id, &old.packet)
			}
		}
		a.repeat = !m.rules.Admit(&cache, n.id, p)
	}
	if a.repeat {
		m.counts.duplicates++
		m.Check(ruleRepeats, true)
	} else if p.Fate(n.id) == bvr.Delivered && (m.complete || len(earlier) == 0) {
		m.counts.delivered++
	}
	if m.keep(n.id, a); m.complete && !a.repeat {
		m.oblige(n, a, &n.held)
	}
}

// A verdict is what one explanation of a frame comes to.
type verdict struct {
	tested  []*monitor.Rule
	finding *monitor.Finding
}

// fails notes a test of a rule, and is true if that is the first to fail.
func (v *verdict) fails(rule *monitor.Rule, ok bool) bool {
	if v.finding != nil {
		return false
	}
	v.tested = append(v.tested, rule)
	return !ok
}

func (v *verdict) blame(f monitor.Finding) { v.finding = &f }

func (m *air) data(n *mote, f *frame) {
	n.active = m.now
	if !m.wellAddressed(f) {
		return
	}
	p := &f.Packet
	m.floodLimits(n, f)
	stays := m.candidates(n, f)
	// A frame is wrong only if no stay of the packet at this node explains it.
	var chosen *arrival
	var best verdict
	for _, a := range stays {
		if v := m.explain(n, a, f); chosen == nil || v.finding == nil || len(v.tested) > len(best.tested) {
			chosen, best = a, v
		}
		if best.finding == nil {
			break
		}
	}
	for _, rule := range best.tested {
		m.Check(rule, true)
	}
	if best.finding != nil {
		if p.Mode == bvr.Flood && !m.listening() && m.gaps > 0 {
			// It may follow on another copy, which the sniffer missed.
			best.finding.Severity = spec.Suspect
		}
		m.Report(*best.finding)
	}
	m.record(n, chosen, f)
	if p.Mode == bvr.Flood || !m.listening() {
		m.sniffData(f)
	}
}

func (m *air) wellAddressed(f *frame) bool {
	p := &f.Packet
	flood := p.Mode == bvr.Flood
	if (f.dst == spec.Broadcast) == flood && flood == (p.Scope > 0) {
		return true
	}
	m.Report(breach(ruleScope, "sends "+p.Name()+" with a scope that does not suit its address", "a scope of 1 or more on a broadcast, and none on a unicast",
		fmt.Sprintf("scope %d, to %d", p.Scope, f.dst), f.evidence()))
	return false
}

// floodLimits holds of a flood frame however it came about.
func (m *air) floodLimits(n *mote, f *frame) {
	p := &f.Packet
	if p.Mode != bvr.Flood {
		return
	}
	closest := p.Target[0]
	if !m.Check(ruleScope, p.Scope <= closest.Hops) {
		m.Report(breach(ruleScope, "floods "+p.Name()+" too widely", fmt.Sprint("a scope of at most ", closest.Hops), fmt.Sprint("scope ", p.Scope), f.evidence()))
	} else if beacon := m.beacon(closest.Slot); p.Scope == closest.Hops && beacon != bvr.None && beacon != n.id && !m.relays(f) {
		m.Report(m.wrongBeacon(nil, f))
	}
}

// relays reports whether a flood frame follows on an earlier one.
func (m *air) relays(f *frame) bool {
	return slices.ContainsFunc(m.stays(spec.Broadcast, &f.Packet), func(a *arrival) bool { return follows(&a.packet, &f.Packet) })
}

func (m *air) wrongBeacon(came, f *frame) monitor.Finding {
	slot := f.Packet.Target[0].Slot
	var claim *frame
	if slot < len(m.beacons) {
		claim = m.beacons[slot]
	}
	return breach(ruleFloodStart, fmt.Sprintf("floods %s, but is not the beacon closest to its destination", f.Packet.Name()),
		fmt.Sprintf("a flood from node %d, which is beacon %d", m.beacon(slot), slot), fmt.Sprint("a flood from node ", f.at.Node),
		claim.evidence(), came.evidence(), f.evidence())
}

// follows compares hop counts, which some layouts keep in one byte.
func follows(came, goes *bvr.Packet) bool { return (goes.Hops-came.Hops)&0xFF == 1 }

// candidates returns the stays that a frame may belong to, and at least one.
func (m *air) candidates(n *mote, f *frame) []*arrival {
	p, all := &f.Packet, m.stays(n.id, &f.Packet)
	if m.complete {
		if a := m.started(n, f); a != nil {
			m.keep(n.id, a)
			return []*arrival{a}
		}
		// A packet can wait in a long queue for longer than others are remembered.
		for _, a := range n.held {
			if a.packet.Origin == p.Origin && a.packet.Number == p.Number && !slices.Contains(all, a) {
				all = append(slices.Clip(all), a)
			}
		}
	}
	if !m.listening() && p.Mode == bvr.Flood {
		all = slices.Concat(all, m.stays(spec.Broadcast, p))
	}
	stays := slices.DeleteFunc(slices.Clone(all), func(a *arrival) bool {
		// An origin that restarts uses its numbers again.
		return !follows(&a.packet, p) || !m.complete && a.frame == nil && (!a.packet.Same(p) || a.since < m.now-2*lag && a.closed)
	})
	a := &arrival{packet: *p, since: f.built, heard: n.received, unseen: true}
	a.packet.Hops--
	switch {
	case len(stays) > 0:
		return stays
	case p.Origin == n.id && p.Hops == 1 && !m.complete:
		a.packet.Minima, a.packet.Mode, a.unseen = m.rules.Start(p.Dest, p.Target).Minima, bvr.Greedy, false
		m.counts.routes++
	case m.listening() && m.now-n.joined > memory:
		var came *frame
		expected := "only packets that it has received or been given"
		if len(all) > 0 {
			came, expected = all[len(all)-1].frame, fmt.Sprint("hop count ", all[len(all)-1].packet.Hops+1)
		}
		m.Report(breach(ruleHeader, "sends "+p.Name()+", which follows from nothing that it received", expected,
			fmt.Sprint("hop count ", p.Hops), came.evidence(), f.evidence()))
	}
	m.keep(n.id, a)
	return []*arrival{a}
}

func (m *air) explain(n *mote, a *arrival, f *frame) (v verdict) {
	p, name := &f.Packet, f.Packet.Name
	again := a.last != nil && hopOf(a.last) == hopOf(f)
	switch {
	case !a.unseen && v.fails(ruleHeader, a.packet.Same(p)):
		v.blame(breach(ruleHeader, "alters "+name(), header(&a.packet), header(p), a.evidence(), f.evidence()))
	case a.frame != nil && p.Dest == n.id && v.fails(ruleDelivery, false):
		v.blame(breach(ruleDelivery, "passes on "+name()+", which is for itself", "no further hop", f.String(), a.evidence(), f.evidence()))
	case m.listening() && (a.repeat || a.closed) && v.fails(ruleRepeats, false):
		v.blame(breach(ruleRepeats, "passes on "+name()+" a second time", "that it drops the repeat", f.String(),
			m.firstPass(n, p).evidence(), a.evidence(), f.evidence()))
	case a.packet.Mode == bvr.Flood:
		next, ok := a.packet.Relayed()
		if !a.unseen && v.fails(ruleScope, ok && p.Scope == next.Scope) {
			v.blame(breach(ruleScope, "relays the flood of "+name()+" wrongly", fmt.Sprint("scope ", next.Scope, ", or no relay at 0"), f.String(), a.evidence(), f.evidence()))
		}
	case again && p.Mode != bvr.Flood:
		if v.fails(ruleRetries, m.rules.MayRetry(a.tries)) {
			v.blame(breach(ruleRetries, fmt.Sprintf("sends %s to %d too often", name(), f.dst), fmt.Sprint("at most ", m.rules.Retries+1, " transmissions"),
				fmt.Sprint(a.tries+1), a.last.evidence(), f.evidence()))
		} else if v.fails(ruleMinima, slices.Equal(p.Minima, a.last.Packet.Minima)) {
			v.blame(breach(ruleMinima, "changes the minima of "+name()+" between retries", fmt.Sprint(a.last.Packet.Minima), fmt.Sprint(p.Minima), a.last.evidence(), f.evidence()))
		}
	case a.last != nil && (m.complete || m.listening() && a.last.done) && v.fails(ruleRetries, !m.rules.MayRetry(a.tries) && a.last.done):
		v.blame(breach(ruleRetries, fmt.Sprintf("gives up on node %d too soon with %s", a.last.dst, name()),
			fmt.Sprint(m.rules.Retries+1, " unacknowledged transmissions"), fmt.Sprint(a.tries), a.last.evidence(), f.evidence()))
	case a.unseen:
	case m.listening() && m.now-a.since < memory/4:
		m.decision(n, a, f, &v)
	default:
		m.blindDecision(n, a, f, &v)
	}
	if p.Mode == bvr.Flood {
		m.floodMinima(a, f, &v)
	}
	return v
}

func (m *air) firstPass(n *mote, p *bvr.Packet) *frame {
	for _, a := range m.stays(n.id, p) {
		if a.last != nil {
			return a.last
		}
	}
	return nil
}

func header(p *bvr.Packet) string {
	return fmt.Sprintf("payload %d for node %d at %s", p.Payload, p.Dest, p.Target)
}

func (m *air) record(n *mote, a *arrival, f *frame) {
	switch p := &f.Packet; {
	case a.packet.Mode == bvr.Flood:
		if m.counts.relays++; !m.listening() {
			return
		}
	case a.last != nil && hopOf(a.last) == hopOf(f):
		m.counts.retransmissions++
	default:
		m.counts.hops[p.Mode]++
		a.failed, a.tries = a.given(), 0
		if p.Mode == bvr.Flood && m.complete {
			m.rules.Flooded(&n.cache, n.id, p)
		}
		m.doubt(f)
	}
	if m.complete && a.last == nil {
		m.Check(ruleForwards, true)
	}
	a.last, a.closed, f.carries = f, f.dst == spec.Broadcast, a
	a.tries++
}
