package ctp

import (
	"fmt"

	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// adverts are a node's beacons, as far as they bound its children's costs. A
// child may hold any of them, since no recording of this kind shows who heard which.
type adverts struct {
	// whole is true while every beacon since the node's boot has been seen.
	whole, any bool
	cheapest   sighting
	recent     last[sighting]
	// doubts are children's beacons that only a beacon missed since the last could explain.
	doubts []sighting
}

// advertise takes a beacon. It follows the one before, or is the first after a boot.
func (r *run) advertise(own *adverts, of func(*node) *adverts, at *sighting, follows, first bool) {
	const remembered, mostDoubts = 16, 8
	own.whole = own.whole && follows || first && !own.any
	own.any = true
	defer r.settleDoubts(own)
	f := &at.frame
	if f.Parent == model.NoParent {
		return
	}
	own.recent.add(*at, remembered)
	if own.cheapest.verb == "" || f.Cost < own.cheapest.frame.Cost {
		own.cheapest = *at
	}
	if f.Parent == at.Node {
		if !r.Check(costSum, f.Cost == 0) {
			r.report(charge{rule: costSum, expected: "0", seen: fmt.Sprint(f.Cost), because: because(*at)}, "is a root, but advertises cost %d", f.Cost)
		}
		return
	}
	parent := of(r.node(f.Parent))
	least := r.rules.Add(parent.cheapest.frame.Cost, model.PerfectLink)
	if r.Check(costSum, f.Cost >= max(least, model.PerfectLink) && f.Cost < model.Infinite) {
		return
	}
	switch wrapped := parent.recent.find(func(s *sighting) bool { return r.wraps(s.frame.Cost, f.Cost) }); {
	case wrapped != nil:
		r.wrapped(wrapped.frame.Cost, f.Cost, *wrapped, *at)
	case f.Cost < model.PerfectLink && !r.rules.WrapCost:
		r.tooCheap(0, f.Cost, *at)
	case own.whole && parent.whole && f.Cost < least && len(parent.doubts) < mostDoubts && at.Timed && !at.Source.Skewed:
		parent.doubts = append(parent.doubts, *at)
	}
}

func (r *run) settleDoubts(parent *adverts) {
	for _, child := range parent.doubts {
		least := parent.cheapest.frame.Cost
		if parent.whole && parent.cheapest.Source == child.Source && child.frame.Cost < r.rules.Add(least, model.PerfectLink) {
			r.tooCheap(least, child.frame.Cost, parent.cheapest, child)
		}
	}
	parent.doubts = nil
}

// wraps reports whether a cost is a parent's plus that of an unrated link, in 16 bits.
func (r *run) wraps(parent, cost int) bool {
	return r.rules.WrapCost && cost == r.rules.Add(parent, model.Infinite)
}

func (r *run) wrapped(parent, cost int, evidence ...sighting) {
	r.report(charge{
		rule: costSum, severity: spec.Known, defect: costWrap, because: evidence,
		expected: "no route over an unrated link", seen: fmt.Sprintf("cost %d", cost),
	}, "has cost %d under a parent at %d: the sum with an unrated link wraps", cost, parent)
}

func (r *run) tooCheap(parent, cost int, evidence ...sighting) {
	r.report(charge{
		rule: costSum, because: evidence,
		expected: fmt.Sprintf("at least %d", parent+model.PerfectLink), seen: fmt.Sprint(cost),
	}, "has cost %d, but its parent never advertised less than %d and a link costs at least %d", cost, parent, model.PerfectLink)
}
