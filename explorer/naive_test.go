package explorer_test

import (
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// naive is the explorer's twin: maps, no reductions, and liveness by brute force.
type naive struct {
	*toy
	states []toyState
	depth  map[toyState]int
	edges  map[toyState][]naiveEdge
}

type naiveEdge struct {
	action toyAction
	to     toyState
}

func explore(m *toy) *naive {
	n := &naive{toy: m, edges: map[toyState][]naiveEdge{}}
	n.states, n.depth = distances(m.Init(), func(s toyState) (next []toyState) {
		for _, a := range m.Actions(&s, nil) {
			to := s
			m.Next(&to, a)
			n.edges[s], next = append(n.edges[s], naiveEdge{a, to}), append(next, to)
		}
		return next
	})
	return n
}

func distances[T comparable](from []T, next func(T) []T) (order []T, depth map[T]int) {
	depth = map[T]int{}
	visit := func(all []T, d int) {
		for _, x := range all {
			if _, seen := depth[x]; !seen {
				depth[x], order = d, append(order, x)
			}
		}
	}
	visit(from, 0)
	for i := 0; i < len(order); i++ {
		visit(next(order[i]), depth[order[i]]+1)
	}
	return order, depth
}

func (n *naive) transitions() (count int64) {
	for _, edges := range n.edges {
		count += int64(len(edges))
	}
	return count
}

// A truth is a property's status, its checks, and the length of its shortest
// counterexample, or of the shortest way to the loop of one.
type truth struct {
	status spec.Status
	checks int64
	length int
}

func (n *naive) judge(p spec.Property[toyState, toyAction]) truth {
	t := truth{length: -1}
	note := func(applies, ok bool, length int) {
		if applies {
			t.checks++
		}
		if applies && !ok && (t.length < 0 || length < t.length) {
			t.length = length
		}
	}
	for _, s := range n.states {
		switch p.Mode {
		case spec.ModeAlways:
			note(p.When == nil || p.When(&s), p.State(&s), n.depth[s])
		case spec.ModeSometimes:
			note(p.State(&s), true, 0)
		case spec.ModeNoDeadlock:
			note(true, len(n.edges[s]) > 0 || p.State(&s), n.depth[s])
		case spec.ModeAlwaysStep, spec.ModeSometimesStep:
			for _, e := range n.edges[s] {
				holds := p.Step(&s, e.action, &e.to)
				note(p.On == nil && holds || p.On != nil && p.On(&s, e.action, &e.to), holds, n.depth[s]+1)
			}
		default:
			note(p.When == nil || p.When(&s), true, 0)
		}
	}
	if p.Mode.Liveness() {
		t.length = n.wayToLoop(p)
	}
	switch {
	case t.length >= 0 || t.checks == 0 && p.Mode.Existential():
		t.status = spec.Violated
	case t.checks == 0:
		t.status = spec.Unchecked
	default:
		t.status = spec.Held
	}
	return t
}

func (n *naive) wayToLoop(p spec.Property[toyState, toyAction]) int {
	type point struct {
		toyState
		waiting bool
	}
	stable := p.Mode == spec.ModeEventuallyAlways
	arrive := func(s toyState, waiting bool) point {
		return point{s, !p.State(&s) && (waiting || stable || p.When != nil && p.When(&s))}
	}
	var starts []point
	for _, s := range n.Init() {
		starts = append(starts, arrive(s, p.Mode == spec.ModeEventually))
	}
	order, depth := distances(starts, func(at point) (next []point) {
		for _, e := range n.edges[at.toyState] {
			next = append(next, arrive(e.to, at.waiting))
		}
		return next
	})
	recurring := n.recurring(func(s toyState) bool { return stable || !p.State(&s) })
	for _, at := range order {
		if at.waiting && recurring[at.toyState] {
			return depth[at]
		}
	}
	return -1
}

// recurring returns the states that a fair run can meet again and again while it
// stays within some states. It guesses which strong tasks the run keeps disabled.
func (n *naive) recurring(within func(toyState) bool) map[toyState]bool {
	found := map[toyState]bool{}
	for disabled := range 1 << n.Processes {
		allowed := func(s toyState) bool {
			return within(s) && !slices.ContainsFunc(n.edges[s], func(e naiveEdge) bool {
				return n.Task(e.action).Strong && disabled>>e.action.Process&1 == 1
			})
		}
		reach := map[toyState]map[toyState]int{}
		for _, s := range slices.DeleteFunc(slices.Clone(n.states), func(s toyState) bool { return !allowed(s) }) {
			_, reach[s] = distances([]toyState{s}, func(s toyState) (next []toyState) {
				for _, e := range n.edges[s] {
					if allowed(e.to) {
						next = append(next, e.to)
					}
				}
				return next
			})
		}
		for s, ahead := range reach {
			var component []toyState
			for other := range ahead {
				if _, back := reach[other][s]; back {
					component = append(component, other)
				}
			}
			found[s] = found[s] || n.fair(component)
		}
	}
	return found
}

func (n *naive) fair(component []toyState) bool {
	enabledIn, taken := map[spec.Task]map[toyState]bool{}, map[spec.Task]bool{{}: true}
	for _, s := range component {
		for _, e := range n.edges[s] {
			task := n.Task(e.action)
			if enabledIn[task] == nil {
				enabledIn[task] = map[toyState]bool{}
			}
			enabledIn[task][s], taken[task] = true, taken[task] || slices.Contains(component, e.to)
		}
	}
	for task, states := range enabledIn {
		if !taken[task] && (task.Strong || len(states) == len(component)) {
			return false
		}
	}
	return true
}
