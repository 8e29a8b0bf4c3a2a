package ctp

import (
	"cmp"
	"slices"
	"time"

	model "github.com/motecheck/motecheck/models/ctp"
)

// mostPossibilities is the budget for one node. Past it, its routing goes unjudged.
const mostPossibilities = 512

// A belief is every state that a node's routing may be in. Two things are unseen:
// when the node refreshes its route, and how long before a frame's start it built it.
// So inputs wait in a log, and each possibility has its own place in it.
type belief struct {
	possible []possibility
	inputs   []input
	// last is the last input that has left the log, or the boot.
	last  *sighting
	spare []possibility
}

func (b *belief) known() bool { return len(b.possible) > 0 }

type possibility struct {
	routing  model.Routing
	schedule schedule
	// next is the first input still to come, and since the time of its last frame.
	next  int
	since time.Duration
	// computed and advertised are the cost at the last computation and the last beacon.
	computed, advertised int
	// paused is the inconsistency for which forwarding waits.
	paused *sighting
	// missed is the schedule whose beacon did not come, if this is the node's state.
	missed *schedule
}

func (p *possibility) same(q *possibility) bool {
	return p.next == q.next && p.computed == q.computed && p.paused == q.paused && (p.missed == nil) == (q.missed == nil) &&
		p.schedule.same(&q.schedule) && p.routing.Equal(&q.routing)
}

func (p *possibility) clone() possibility {
	c := *p
	c.routing = p.routing.Clone()
	return c
}

// merge reports whether a possibility is among others, where it then counts from the earlier time.
func merge(all []possibility, p *possibility) bool {
	for i := range all {
		if all[i].same(p) {
			all[i].since = min(all[i].since, p.since)
			return true
		}
	}
	return false
}

type inputKind uint8

const (
	heardBeacon inputKind = iota
	heardPull
	queuedData
	wasAcked
	wasNotAcked
	sensed
)

// tabled reports whether the input is one for the neighbour table.
func (k inputKind) tabled() bool { return k != heardPull && k != queuedData }

type input struct {
	kind   inputKind
	at     *sighting
	weight int
}

// apply gives one possibility an input. It reports whether the neighbour table overflowed.
func (r *run) apply(p *possibility, in *input) (full bool) {
	f, now := &in.at.frame, instant(in.at.when())
	switch in.kind {
	case heardBeacon:
		full = r.rules.Hear(&p.routing, in.at.from, f)
	case heardPull:
		p.schedule = r.reset(p.schedule, now, resetOnPull, in.at)
	case queuedData:
		if r.rules.Inconsistent(&p.routing, f.Cost) {
			if p.schedule = r.reset(p.schedule, now, resetOnLoop, in.at); r.complete {
				p.paused = in.at
			}
		}
	case wasAcked, wasNotAcked:
		r.rules.Count(&p.routing, in.at.to, in.kind == wasAcked)
	case sensed:
		r.rules.Sense(&p.routing, in.at.from, in.weight)
	}
	return full
}

// compute returns the outcomes of a route computation within a window, until the
// next call. An outcome may share its table with p.
func (r *run) compute(p *possibility, within model.Window, cause *sighting) []possibility {
	var ties [8]int
	r.outcomes = r.outcomes[:0]
	for _, parent := range r.rules.Parents(&p.routing, ties[:0]) {
		q := *p
		if parent != p.routing.Parent {
			q = p.clone()
		}
		fell := r.rules.Adopt(&q.routing, parent, p.computed)
		q.computed = r.rules.Cost(&q.routing)
		// The paper does not say whether small falls add up.
		if !fell && !r.rules.ResetOnSwitch && r.rules.Falls(p.advertised, q.computed) && q.computed < p.computed {
			r.outcomes, fell = append(r.outcomes, q), true
		}
		if fell {
			q.schedule = r.reset(q.schedule, within, resetOnFall, cause)
		}
		r.outcomes = append(r.outcomes, q)
	}
	return r.outcomes
}

// A visit sees one possibility, with the time for which it may have been the node's state.
type visit func(p *possibility, during model.Window)

// walk takes all possibilities through the first count inputs, until a time, and
// shows every state on the way. It uses up the belief's possibilities.
func (r *run) walk(n *node, count int, until time.Duration, see visit) (ended []possibility, ok bool) {
	b := &n.radio.belief
	waiting, now := b.possible, b.spare[:0]
	for i := 0; ; i++ {
		waiting = slices.DeleteFunc(waiting, func(p possibility) bool {
			if p.next == i {
				now = append(now, p)
			}
			return p.next == i
		})
		during, cause := model.Window{Least: b.last.when(), Most: until}, b.last
		if i > 0 {
			during.Least, cause = b.inputs[i-1].at.when(), b.inputs[i-1].at
		}
		if i < count {
			during.Most = b.inputs[i].at.when()
		}
		now = r.linger(now, during, cause, see)
		for k := range now {
			if p := &now[k]; p.schedule.due().Most < during.Most {
				missed := p.schedule
				p.missed, p.schedule = cmp.Or(p.missed, &missed), schedule{}
			}
		}
		if i == count {
			b.possible, b.spare = nil, waiting[:0]
			return append(now, waiting...), true
		}
		if len(now) > mostPossibilities {
			r.lose(n, "too many states were possible")
			return nil, false
		}
		if now, ok = r.step(now, &b.inputs[i]); !ok {
			r.lose(n, "a neighbour table filled up, and implementations differ in whom they evict")
			return nil, false
		}
	}
}

// linger adds what route computations between two inputs may lead to, and shows all.
func (r *run) linger(now []possibility, during model.Window, cause *sighting, see visit) []possibility {
	// Where each change brings a computation, a further one finds nothing new.
	for i, count := 0, len(now); i < count && !r.rules.Reroutes(false); i++ {
		p := now[i]
		within := model.Window{Least: max(during.Least, p.since), Most: min(during.Most, p.schedule.due().Most)}
		if within.Least <= within.Most {
			for _, q := range r.compute(&p, within, cause) {
				if !merge(now, &q) {
					now = append(now, q.clone())
				}
			}
		}
	}
	for i := 0; see != nil && i < len(now); i++ {
		p := &now[i]
		see(p, model.Window{Least: max(during.Least, p.since), Most: during.Most})
	}
	return now
}

func (r *run) step(now []possibility, in *input) (next []possibility, ok bool) {
	for i := range now {
		now[i].next++
		if r.apply(&now[i], in) {
			return nil, false
		}
	}
	if in.kind.tabled() && r.rules.Reroutes(in.kind == wasNotAcked) {
		now = r.reroute(now, in.at)
	}
	next = now[:0]
	for i := range now {
		if !merge(next, &now[i]) {
			next = append(next, now[i])
		}
	}
	return next, true
}

// reroute replaces each possibility with the outcomes of a route computation.
func (r *run) reroute(now []possibility, cause *sighting) []possibility {
	for i := range len(now) {
		outcomes := r.compute(&now[i], instant(cause.when()), cause)
		now[i] = outcomes[0]
		for k := 1; k < len(outcomes); k++ {
			now = append(now, outcomes[k].clone())
		}
	}
	return now
}

// keep makes these the possibilities, and drops the inputs that all have had.
func (b *belief) keep(possible []possibility) {
	b.possible = possible
	had := len(b.inputs)
	for i := range possible {
		had = min(had, possible[i].next)
	}
	if had == 0 {
		return
	}
	b.last = b.inputs[had-1].at
	b.inputs = slices.Delete(b.inputs, 0, had)
	for i := range possible {
		possible[i].next -= had
	}
}
