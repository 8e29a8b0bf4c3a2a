package bvr

import (
	"slices"

	"github.com/motecheck/motecheck/models/bvr"
)

// fetches bound the life of a node's two-hop lists, since the recording may not
// show whether an advert came during the wait for them or after it.
type fetches struct{ shortest, longest bvr.Fetch }

func (f *fetches) ask() {
	f.shortest.Ask()
	f.longest.Ask()
}

// lapse follows an advert.
func (m *air) lapse(n *mote, advert *frame) {
	if query := n.last[bvr.Query]; query != nil && advert.built > query.at.Time+m.rules.Wait.Seconds()+tick {
		n.longest.EndWait()
	}
	n.shortest.EndWait()
	n.shortest.Lapse()
	n.longest.Lapse()
}

// fetched reports whether a two-hop neighbour came in good time for the node's
// latest query, and cannot have lapsed since.
func (m *air) fetched(n *mote, k *known) bool {
	query := n.last[bvr.Query]
	return n.shortest.Keeps() && k.ID != n.id && n.table.Find(k.ID) == nil &&
		k.heard > query.at.Time && k.heard < query.at.Time+m.rules.Wait.Seconds()-tick
}

// fetchedFirst checks that a node has two-hop lists when it gives up greedy forwarding.
func (m *air) fetchedFirst(n *mote, a *arrival, f *frame, v *verdict) {
	fetch, query := n.longest, n.last[bvr.Query]
	if query != nil && m.now >= query.built+m.rules.Wait.Seconds()-tick {
		fetch.EndWait()
	}
	if v.fails(ruleTwoHop, !m.rules.MustFetch(fetch, []bvr.Hop{hopOf(f)})) {
		v.blame(breach(ruleTwoHop, "gives up greedy forwarding of "+f.Packet.Name()+" without fresh two-hop neighbours",
			"a query and the wait for its answers, which last until the next advert", f.String(),
			query.evidence(), n.last[bvr.Advert].evidence(), a.evidence(), f.evidence()))
	}
}

// query checks that some packet at the node has no greedy hop (section 3.3).
func (m *air) query(n *mote, f *frame) {
	if n.active = m.now; !m.complete {
		return
	}
	stuck := func(a *arrival) bool {
		if a.closed || a.packet.Fate(n.id) != bvr.Routed {
			return false
		}
		low, _ := m.lowered(n, a)
		best := m.rules.Best(&bvr.View{Neighbours: near(m.sure(n, a.since))}, &low, a.given(), nil)
		return m.rules.TwoHop && m.now-a.since >= memory/4 || m.rules.MustFetch(bvr.Fetch{}, best)
	}
	// A publication is not seen until it is sent, so one that could be stuck explains any query.
	if m.rules.Location && stuck(m.unseenPublication(n)) {
		return
	}
	if !m.Check(ruleTwoHop, slices.ContainsFunc(n.held, stuck) || slices.ContainsFunc(n.unsent, stuck)) {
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
