package reversal

import (
	"math/big"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

func (m *model) Properties() []spec.Property[State, Action] {
	trusted := func(s *State) bool { return !s.misled }
	counted := func(s *State) bool { return s.wrong == 0 }
	iteration := func(before *State, a Action, _ *State) bool { return !a.mismark && !before.misled }
	return []spec.Property[State, Action]{
		spec.Always[Action]("acyclic", func(s *State) bool { return m.of(s).Cycle(s.forward) == nil }),
		spec.Always[Action]("least-overload", m.leastOverload),
		spec.AlwaysWhen[Action]("smallest-min-cut", trusted, func(s *State) bool { return slices.Equal(s.marked, s.cut) }),
		spec.AlwaysWhen[Action]("link-to-reverse", func(s *State) bool { return !m.optimal(s) }, m.linkIntoOverload),
		spec.AlwaysStep("overload-falls", iteration, func(before *State, _ Action, after *State) bool {
			return slices.CompareFunc(descending(after.growth), descending(before.growth), (*big.Rat).Cmp) < 0
		}),
		spec.AlwaysStep("progress", iteration, func(before *State, _ Action, after *State) bool {
			return rise(before, after) > 0 || cutGrows(before, after)
		}),
		spec.AlwaysStep("capacity-falls", iteration, func(before *State, _ Action, after *State) bool {
			return rise(before, after) < 0 || cutGrows(before, after)
		}),
		spec.EventuallyAlways[Action]("carries-demand", func(s *State) bool { return m.stopped(s) && m.optimal(s) }),
		spec.AlwaysWhen[Action]("within-bound", counted, func(s *State) bool { return !exceeds(s.iterations, m.of(s).bound.Iterations) }),
		spec.Always[Action]("stops-within-bound", func(s *State) bool { return !exceeds(s.rounds, m.of(s).bound.Iterations) }),
		spec.AlwaysWhen[Action]("within-rational-bound", counted, func(s *State) bool { return !exceeds(s.iterations, m.of(s).rationalBound) }),
		spec.AlwaysWhen[Action]("within-unit-bound", func(s *State) bool { return counted(s) && m.of(s).unitLinks }, func(s *State) bool {
			return s.iterations <= len(s.marked)*len(s.forward)
		}),

		spec.Sometimes[Action]("several-iterations", func(s *State) bool { return s.iterations > 1 }),
		spec.Sometimes[Action]("uneven-overload", func(s *State) bool {
			first := slices.IndexFunc(s.growth, func(x exact) bool { return x != zero })
			return slices.ContainsFunc(s.growth, func(x exact) bool { return x != zero && x != s.growth[first] })
		}),
		spec.SometimesStep("plateau", func(before *State, a Action, after *State) bool {
			return iteration(before, a, after) && cutGrows(before, after)
		}),
		spec.SometimesStep("wrong-reversal", func(before *State, a Action, after *State) bool {
			return !a.mismark && before.misled && !slices.Equal(before.forward, after.forward)
		}),
		spec.Sometimes[Action]("stops-overloaded", func(s *State) bool {
			return s.iterations > 0 && m.stopped(s) && slices.Contains(s.cut, true)
		}),
	}
}

func (m *model) stopped(s *State) bool { return !s.misled && len(m.reversing(s)) == 0 }

// leastOverload checks equations (4), (5), (8) and (9), which by Lemma 1 prove
// the vector to be the least however it was found, and that the throughput is
// the DAG's max-flow.
func (m *model) leastOverload(s *State) bool {
	in := m.of(s)
	growth, net := make([]*big.Rat, len(s.growth)), make([]big.Rat, len(s.growth))
	for node := range growth {
		growth[node] = s.growth[node].rat()
		net[node].SetFrac(in.rates[node], in.unit)
	}
	for i, a := range in.arcs(s.forward) {
		flow, slope := s.flows[i].rat(), growth[a.Tail].Cmp(growth[a.Head])
		spare := in.links[i].Capacity.Cmp(flow)
		if flow.Sign() < 0 || spare < 0 || slope < 0 && flow.Sign() > 0 || slope > 0 && spare > 0 {
			return false
		}
		net[a.Tail].Sub(&net[a.Tail], flow)
		net[a.Head].Add(&net[a.Head], flow)
	}
	for node, rate := range growth {
		if rate.Sign() < 0 || node != in.dest && rate.Cmp(&net[node]) != 0 {
			return false
		}
	}
	return s.growth[in.dest] == zero && net[in.dest].Cmp(s.carried.rat()) == 0
}

// linkIntoOverload does not call Reverses, so that a mistake there cannot hide in the claim.
func (m *model) linkIntoOverload(s *State) bool {
	return slices.ContainsFunc(m.of(s).arcs(s.forward), func(a digraph.Arc) bool {
		return s.growth[a.Tail] == zero && s.growth[a.Head] != zero
	})
}

func descending(vector []exact) []*big.Rat {
	sorted := make([]*big.Rat, len(vector))
	for i, x := range vector {
		sorted[i] = x.rat()
	}
	slices.SortFunc(sorted, func(a, b *big.Rat) int { return b.Cmp(a) })
	return sorted
}

func rise(before, after *State) int { return after.carried.rat().Cmp(before.carried.rat()) }

// cutGrows is the second case of Lemma 8: the same capacity, and more nodes.
func cutGrows(before, after *State) bool {
	grown := 0
	for node := range before.cut {
		if after.cut[node] {
			grown++
		}
		if before.cut[node] {
			grown--
		}
	}
	return before.carried == after.carried && grown > 0
}
