package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/bvr"
)

// lowered returns a packet with the least and with the greatest minima that it
// can have had at a node.
func (m *air) lowered(n *mote, a *arrival) (low, high bvr.Packet) {
	r := m.reach(n, a.packet.Target, a.since)
	low, high = a.packet, a.packet
	low.Minima, high.Minima = a.packet.Lowered(r.near), a.packet.Lowered(r.far)
	return low, high
}

func between(low, minima, high []int) bool {
	if len(minima) != len(low) {
		return false
	}
	for i, least := range minima {
		if least < low[i] || least > high[i] {
			return false
		}
	}
	return true
}

func span(low, high []int) string {
	if slices.Equal(low, high) {
		return fmt.Sprint("minima ", low)
	}
	return fmt.Sprintf("minima from %v to %v", low, high)
}

// decision checks a new hop against what the node had heard.
func (m *air) decision(n *mote, a *arrival, f *frame, v *verdict) {
	p, hop := &f.Packet, hopOf(f)
	low, high := m.lowered(n, a)
	ahead := hop.Mode == bvr.Greedy && m.rules.LowerAhead && hop.To == hop.Towards
	if hop.Mode != bvr.Flood && !ahead {
		if v.fails(ruleMinima, between(low.Minima, p.Minima, high.Minima)) {
			v.blame(breach(ruleMinima, "sends "+p.Name()+" with the wrong minima", span(low.Minima, high.Minima), fmt.Sprint("minima ", p.Minima), a.evidence(), f.evidence()))
			return
		}
		low.Minima, high.Minima = p.Minima, p.Minima
	}
	sure := m.sure(n, a.since)
	switch hop.Mode {
	case bvr.Greedy:
		m.greedy(n, a, f, &low, &high, v)
	case bvr.Fallback:
		m.fallback(n, a, f, v)
	case bvr.Flood:
		m.floodStart(n, a, f, v)
	}
	if hop.Mode != bvr.Greedy && m.rules.TwoHop && m.complete {
		m.fetchedFirst(n, a, f, v)
	}
	if len(sure) > 0 {
		m.bestHop(n, a, f, sure, &low, slices.Equal(low.Minima, high.Minima), v)
	}
}

// greedy looks for a position of the next hop that makes it one.
func (m *air) greedy(n *mote, a *arrival, f *frame, low, high *bvr.Packet, v *verdict) {
	p, hop := &f.Packet, hopOf(f)
	if slices.ContainsFunc(a.given(), func(h bvr.Hop) bool { return h.To == hop.To || h.Mode != bvr.Greedy }) && v.fails(ruleRetries, false) {
		v.blame(breach(ruleRetries, fmt.Sprintf("goes back to node %d with %s", hop.To, p.Name()), "an untried neighbour, before fallback", f.String(), a.last.evidence(), f.evidence()))
		return
	}
	k := n.find(hop.Towards, hop.To)
	if k == nil {
		if n.joined == never && v.fails(ruleProgress, false) {
			v.blame(breach(ruleProgress, fmt.Sprintf("sends %s towards node %d, whose position it has not heard", p.Name(), hop.Towards), "a known neighbour", f.String(), a.evidence(), f.evidence()))
		}
		return
	}
	positions, all := k.since(a.since)
	if !all || n.joined != never && k.earlier == never && k.changed >= a.since {
		return
	}
	improves, stamped := false, false
	var least, most []int
	for _, at := range positions {
		view := bvr.View{Neighbours: []bvr.Neighbour{{ID: k.ID, Via: k.Via, Position: at}}}
		if hops := m.rules.Best(&view, high, nil, nil); len(hops) > 0 {
			least, most = m.rules.Stamp(&view, *low, hop).Minima, m.rules.Stamp(&view, *high, hop).Minima
			improves, stamped = true, stamped || between(least, p.Minima, most)
		}
	}
	if v.fails(ruleProgress, improves) {
		v.blame(breach(ruleProgress, fmt.Sprintf("sends %s greedily towards node %d, which is no closer", p.Name(), k.ID),
			fmt.Sprint("a neighbour that beats ", high.Minima), fmt.Sprint("distance ", p.Target.Distance(k.Position)), k.told.evidence(), a.evidence(), f.evidence()))
	} else if m.rules.LowerAhead && v.fails(ruleMinima, stamped) {
		v.blame(breach(ruleMinima, "sends "+p.Name()+" with the wrong minima", span(least, most), fmt.Sprint("minima ", p.Minima), k.told.evidence(), a.evidence(), f.evidence()))
	}
}

func (m *air) fallback(n *mote, a *arrival, f *frame, v *verdict) {
	slot := f.Packet.Target[0].Slot
	var parents []int
	var told *frame
	for _, p := range *m.places(n, slot) {
		switch {
		case p.until < a.since:
		case p.wild || p.Parent == anyParent:
			return
		case p.Parent != bvr.None && !slices.Contains(parents, p.Parent):
			parents, told = append(parents, p.Parent), p.told
		}
	}
	if v.fails(ruleFallback, slices.Contains(parents, f.dst)) {
		v.blame(breach(ruleFallback, fmt.Sprintf("falls back with %s to node %d, which is not its parent towards beacon %d", f.Packet.Name(), f.dst, slot),
			fmt.Sprint("one of ", parents), fmt.Sprint("node ", f.dst), told.evidence(), a.evidence(), f.evidence()))
	}
}

func (m *air) floodStart(n *mote, a *arrival, f *frame, v *verdict) {
	p := &f.Packet
	if beacon := m.beacon(p.Target[0].Slot); (beacon != bvr.None || m.complete) && v.fails(ruleFloodStart, beacon == n.id) {
		// A full scope from the wrong node has been reported already.
		if p.Scope != p.Target[0].Hops || beacon == bvr.None {
			v.blame(m.wrongBeacon(a.frame, f))
		}
		return
	}
	if want := m.rules.Stamp(nil, a.packet, hopOf(f)); p.Scope <= want.Scope && v.fails(ruleScope, p.Scope == want.Scope) {
		v.blame(breach(ruleScope, "floods "+p.Name()+" too narrowly", fmt.Sprint("scope ", want.Scope), fmt.Sprint("scope ", p.Scope), a.evidence(), f.evidence()))
	}
}

// floodMinima checks the minima that a flood starts with and keeps, which caches go by.
func (m *air) floodMinima(a *arrival, f *frame, v *verdict) {
	want := m.rules.Stamp(nil, a.packet, hopOf(f))
	if a.packet.Mode == bvr.Flood && !a.unseen {
		want, _ = a.packet.Relayed()
	}
	if p := &f.Packet; v.fails(ruleMinima, slices.Equal(p.Minima, want.Minima)) {
		v.blame(breach(ruleMinima, "floods "+p.Name()+" with the wrong minima", fmt.Sprint("minima ", want.Minima), fmt.Sprint("minima ", p.Minima), a.evidence(), f.evidence()))
	}
}

// bestHop looks for a better hop among the neighbours that the node was sure to have.
func (m *air) bestHop(n *mote, a *arrival, f *frame, sure []bvr.Neighbour, low *bvr.Packet, pinned bool, v *verdict) {
	hop, failed := hopOf(f), a.given()
	best := m.rules.Best(&bvr.View{Neighbours: sure}, low, failed, nil)
	// Ranks can be compared only if all that goes into them is known.
	ranked := pinned && !m.rules.TwoHop && slices.ContainsFunc(sure, func(s bvr.Neighbour) bool { return s.ID == hop.To }) &&
		(m.exact && n.requalified < a.since || m.rules.Choice == bvr.ByDistance && len(failed) == 0)
	ok := len(best) == 0 || slices.Contains(best, hop)
	if !ok && hop.Mode == bvr.Greedy {
		first, direct := best[0], m.rules.Direct && hop.To == low.Dest
		named := first.To == first.Towards && (m.rules.Direct && first.To == low.Dest || first.To == low.Beyond)
		if ok = direct || !named && !ranked; ok && !direct {
			return
		}
	}
	if v.fails(ruleBest, ok) {
		better := n.find(best[0].Towards, best[0].To)
		v.blame(breach(ruleBest, fmt.Sprintf("passes over node %d with %s", better.ID, f.Packet.Name()),
			fmt.Sprintf("a greedy hop towards node %d, at distance %d against minima %v", better.ID, low.Target.Distance(better.Position), low.Minima),
			f.String(), better.told.evidence(), a.evidence(), f.evidence()))
	}
}
