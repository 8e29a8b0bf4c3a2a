package ctp

import (
	"fmt"
	"slices"
	"strings"

	model "github.com/motecheck/motecheck/models/ctp"
)

// A candidate is a state in which a node may have built a frame.
type candidate struct {
	possibility
	// shows is the parent and cost that the frame would then have.
	shows model.Frame
	// timer is the schedule under which a beacon is built, and timely whether it is due.
	timer  schedule
	timely bool
	// before is the routing state before the beacon's route computation.
	before model.Routing
}

// narrow keeps the candidates that pass a test, unless none does.
func narrow(all *[]candidate, passes func(*candidate) bool) bool {
	// Going by index keeps each candidate off the heap.
	kept := 0
	for i := range *all {
		if passes(&(*all)[i]) {
			(*all)[kept] = (*all)[i]
			kept++
		}
	}
	if kept == 0 {
		return false
	}
	*all = (*all)[:kept]
	return true
}

// candidates takes the place of a node's possibilities. Each has a table of its
// own, and all last until the next call.
func (r *run) candidates(n *node, at *sighting, built model.Window, beacon bool) []candidate {
	inputs, all := len(n.radio.belief.inputs), r.shortlist[:0]
	ended, ok := r.walk(n, inputs, built.Most, func(p *possibility, during model.Window) {
		during = model.Window{Least: max(during.Least, built.Least), Most: min(during.Most, built.Most)}
		if during.Least > during.Most || n.radio.sends && p.next < inputs {
			return
		}
		c := candidate{possibility: p.clone(), timer: p.schedule, timely: p.missed == nil}
		if c.before, c.since = c.routing, during.Least; !beacon {
			c.shows = r.rules.Beacon(&c.routing)
			all = append(all, c)
			return
		}
		due := p.schedule.due()
		if due = (model.Window{Least: max(due.Least, during.Least), Most: min(due.Most, during.Most)}); due.Least <= due.Most {
			c.schedule, c.since, during = r.beaconed(p.schedule, due, at), due.Least, due
		} else {
			c.schedule, c.timely = schedule{}, false
		}
		for _, q := range r.compute(&c.possibility, during, at) {
			d := c
			d.possibility, d.shows = q.clone(), r.rules.Beacon(&q.routing)
			d.advertised = d.computed
			all = append(all, d)
		}
	})
	if !ok {
		return nil
	}
	n.radio.belief.possible, r.shortlist = ended[:0], all
	return all
}

// route holds a frame's parent, cost and time to the possibilities, and keeps those that fit.
func (r *run) route(n *node, at *sighting, built model.Window) {
	v, f, kept := &n.radio, at.frame, *at
	if f.Data {
		f.Parent = at.to
	} else if !r.complete && v.belief.possible[0].routing.Root() != n.root {
		if r.crown(n); !v.belief.known() {
			return
		}
	}
	all := r.candidates(n, &kept, built, !f.Data)
	if len(all) == 0 || !v.hears && !n.root && f.Parent != model.NoParent {
		r.lose(n, "the trace lacks receptions")
		return
	}
	// With three frames at the radio, they need not leave in the order in which they were built.
	crowded := !v.sends && len(v.sent.items) == queuedAhead && v.sent.items[0] >= built.Least
	r.parentAndCost(n, &all, &f, at, crowded)
	v.shown = f.Parent
	switch timely := narrow(&all, func(c *candidate) bool { return c.timely }); {
	case f.Data:
		r.paused(&all, at)
	case timely:
		r.onTime(&all[0].timer)
	case v.hears && !crowded:
		r.untimely(all, at)
	}
	possible := v.belief.possible
	for i := range all {
		if !f.Data {
			all[i].missed = nil
		}
		if crowded && !f.Data {
			all[i].schedule = schedule{}
		}
		if !merge(possible, &all[i].possibility) {
			possible = append(possible, all[i].possibility)
		}
	}
	v.belief.keep(possible)
}

// crown follows an application that makes its node a root, or an ordinary node, after the boot.
func (r *run) crown(n *node) {
	if !n.root {
		r.lose(n, "a root became an ordinary node")
		return
	}
	for i := range n.radio.belief.possible {
		p := &n.radio.belief.possible[i]
		p.routing, p.computed, p.advertised = model.NewRouting(n.id, true), 0, 0
	}
}

func (r *run) parentAndCost(n *node, all *[]candidate, f *model.Frame, at *sighting, crowded bool) {
	switched := n.radio.parent != model.NoParent && f.Parent != model.NoParent && f.Parent != n.radio.parent
	n.radio.parent = f.Parent
	if !r.Check(bestParent, narrow(all, func(c *candidate) bool { return c.shows.Parent == f.Parent })) {
		if !crowded {
			r.wrongParent(n, *all, f, at)
		}
		for i := range *all {
			c := &(*all)[i]
			r.rules.Adopt(&c.routing, f.Parent, c.computed)
			c.computed, c.schedule = r.rules.Cost(&c.routing), schedule{}
		}
		return
	}
	if switched {
		r.Check(hysteresis, true)
	}
	if f.Parent == model.NoParent {
		return
	}
	fits := r.Check(costSum, narrow(all, func(c *candidate) bool { return c.shows.Cost == f.Cost }))
	through, link := (*all)[0].routing.Via(f.Parent)
	switch heard := r.node(f.Parent).air.beacon; {
	case fits && link == model.Infinite && !n.root && r.wraps(through, f.Cost):
		r.wrapped(through, f.Cost, heard, *at)
	case !fits && !crowded:
		r.hold(charge{
			rule: costSum, because: because(heard, *at), seen: fmt.Sprint(f.Cost),
			expected: either(*all, func(c *candidate) string { return fmt.Sprint(c.shows.Cost) }),
		}, "gives its cost as %d, but its parent %d advertised %d and the link costs %d", f.Cost, f.Parent, through, link)
	}
}

func either(all []candidate, word func(*candidate) string) string {
	const most = 4
	var words []string
	for i := range all {
		if w := word(&all[i]); len(words) < most && !slices.Contains(words, w) {
			words = append(words, w)
		}
	}
	return strings.Join(words, " or ")
}

func (r *run) wrongParent(n *node, all []candidate, f *model.Frame, at *sighting) {
	latest := &all[len(all)-1]
	c := charge{
		seen: parentName(f.Parent), expected: either(all, func(c *candidate) string { return parentName(c.shows.Parent) }),
		because: because(n.radio.route),
	}
	for _, parent := range []int{latest.shows.Parent, f.Parent} {
		if other := r.nodes[parent]; other != nil && other != n {
			c.because = append(c.because, other.air.beacon)
		}
	}
	c.because = append(c.because, *at)
	r.misroute(c, &latest.before, n.radio.shown, latest.shows.Parent, f.Parent)
}

// misroute explains why a node with some table, last seen to have one parent, should not have taken another.
func (r *run) misroute(c charge, rt *model.Routing, had, right, taken int) {
	through := func(parent int) int { return r.rules.Through(rt, parent) }
	switch c.rule = bestParent; {
	case taken == model.NoParent:
		r.hold(c, "has no route, though it has one of cost %d through node %d", through(right), right)
	case through(taken) == model.Infinite:
		r.hold(c, "routes through node %d, from which it has no usable route", taken)
	case right == had && right != model.NoParent:
		c.rule = hysteresis
		r.hold(c, "leaves parent %d at cost %d for node %d at cost %d, which is not cheaper by %d",
			right, through(right), taken, through(taken), r.rules.Hysteresis)
	case right == model.NoParent:
		r.hold(c, "routes through node %d, whose link or route is too dear to use", taken)
	default:
		r.hold(c, "routes through node %d at cost %d, though node %d gives %d", taken, through(taken), right, through(right))
	}
}

func (r *run) untimely(all []candidate, at *sighting) {
	var late *schedule
	for i := range all {
		s := &all[i].timer
		if all[i].missed != nil {
			s = all[i].missed
		} else if s.due().Least > at.when() {
			r.early(s, at)
			return
		}
		if s.known() && (late == nil || s.due().Most > late.due().Most) {
			late = s
		}
	}
	if late != nil {
		r.late(late, at)
	}
}

func (r *run) paused(all *[]candidate, at *sighting) {
	cause := (*all)[0].paused
	waited := func(c *candidate) bool {
		return c.paused == nil || at.when()+tick >= c.paused.when()+r.rules.Pause.Least
	}
	if cause != nil && !r.Check(loopPause, narrow(all, waited)) {
		wait := at.when() - cause.when()
		r.hold(charge{rule: loopPause, expected: "at least " + r.rules.Pause.Least.String(), seen: wait.String(), because: because(*cause, *at)},
			"sends data %v after an inconsistency, before its beacon can have gone out", wait)
	}
	for i := range *all {
		(*all)[i].paused = nil
	}
}
