package bvr

import (
	"cmp"
	"slices"
)

// A Fetch is how far a node has got with its two-hop neighbours (section 3.3).
// The zero value has none.
type Fetch struct{ waiting, done bool }

// Ask notes a query.
func (f *Fetch) Ask() { f.waiting = true }

// EndWait ends the wait for the answers, if there is one.
func (f *Fetch) EndWait() { f.waiting, f.done = false, f.done || f.waiting }

// Lapse is for each advert of the node, and reports whether the answers go with it.
// Nothing refreshes two-hop positions, so they last for one interval.
func (f *Fetch) Lapse() (lapsed bool) {
	lapsed, f.done = f.done, false
	return lapsed
}

// Keeps reports whether the node keeps the answers that it gets.
func (f Fetch) Keeps() bool { return f.waiting || f.done }

// MustFetch reports whether a node needs two-hop neighbours before it settles for
// the hops that Best gave it.
func (r *Rules) MustFetch(f Fetch, best []Hop) bool {
	return r.TwoHop && !f.done && (len(best) == 0 || best[0].Mode != Greedy)
}

// takeList keeps a neighbour's neighbours.
func (n *node) takeList(t *turn) {
	if !n.Fetch.Keeps() {
		return
	}
	n.Far = slices.DeleteFunc(n.Far, func(far Neighbour) bool { return far.Via == t.From })
	for _, listed := range t.Frame.Listed {
		if listed.ID != t.Node {
			n.Far = append(n.Far, Neighbour{ID: listed.ID, Via: t.From, Position: listed.Position})
		}
	}
	slices.SortStableFunc(n.Far, func(a, b Neighbour) int { return cmp.Compare(a.Via, b.Via) })
}
