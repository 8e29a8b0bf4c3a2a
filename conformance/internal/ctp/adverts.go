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
	const remembered = 16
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
		r.rootCost(at)
	} else {
		r.childCost(own, of(r.node(f.Parent)), at)
	}
}

func (r *run) rootCost(at *sighting) {
	if cost := at.frame.Cost; !r.Check(costSum, cost == 0) {
		r.report(charge{rule: costSum, expected: "0", seen: fmt.Sprint(cost), because: because(*at)}, "is a root, but advertises cost %d", cost)
	}
}

// childCost holds a beacon to its parent's. What stays undecided counts as no check.
func (r *run) childCost(own, parent *adverts, at *sighting) {
	const mostDoubts = 8
	cost, least := at.frame.Cost, r.rules.Add(parent.cheapest.frame.Cost, model.PerfectLink)
	extreme := cost < model.PerfectLink || cost == model.Infinite
	if !extreme && cost >= least {
		r.Check(costSum, true)
		return
	}
	c := charge{rule: costSum, seen: fmt.Sprint(cost), because: because(parent.cheapest, *at)}
	switch wrapped := parent.recent.find(func(s *sighting) bool { return r.wraps(s.frame.Cost, cost) }); {
	case wrapped != nil:
		r.wrapped(wrapped.frame.Cost, cost, *wrapped, *at)
	case cost < model.PerfectLink && !r.rules.WrapCost:
		r.tooCheap(0, cost, *at)
	case cost == model.Infinite && !r.rules.WrapCost:
		if !r.rules.KeepParent {
			r.report(c, "names parent %d, but gives the cost of no route", at.frame.Parent)
		}
	case own.whole && parent.whole && cost < least && len(parent.doubts) < mostDoubts && at.Timed && !at.Source.Skewed:
		parent.doubts = append(parent.doubts, *at)
	case extreme:
		c.severity = spec.Suspect
		r.report(c, "has cost %d, which only a sum that wraps can give, but no beacon of parent %d in sight leads to it", cost, at.frame.Parent)
	default:
		r.Note("a beacon costs too little for its parent's beacons in sight; that is not judged, since one of those may be missing")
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
