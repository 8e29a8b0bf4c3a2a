package ctp

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A turnTest is a condition on one node's turn within a step.
type turnTest func(before *State, t *turn, after *State) bool

func (test turnTest) some(before *State, _ action, after *State) bool {
	for _, t := range after.Last.Turns {
		if test(before, t, after) {
			return true
		}
	}
	return false
}

// everyTurn requires holds of each turn that on selects, and names a witness
// that there is such a turn.
func everyTurn(name, witness string, on, holds turnTest) []property {
	broken := turnTest(func(before *State, t *turn, after *State) bool {
		return on(before, t, after) && !holds(before, t, after)
	})
	return []property{
		spec.AlwaysStep(name, on.some, func(before *State, a action, after *State) bool { return !broken.some(before, a, after) }),
		spec.SometimesStep(witness, on.some),
	}
}

func sent(t *turn, data bool) *network.Transmission[Frame] {
	for i := range t.Sent {
		if t.Sent[i].Frame.Data == data {
			return &t.Sent[i]
		}
	}
	return nil
}

func parent(s *State, node int) int {
	if s.Motes[node].Off {
		return NoParent
	}
	return s.Nodes[node].routing.Parent
}

// looping reports whether a node's parents lead round in a circle.
func looping(s *State, node int) bool {
	for range len(s.Nodes) {
		next := parent(s, node)
		if next == NoParent || next == node {
			return false
		}
		node = next
	}
	return true
}

// routed reports whether a node's parents lead to a root over working links.
func (m *model) routed(s *State, node int) bool {
	for range len(s.Nodes) {
		next := parent(s, node)
		if next == node {
			return true
		}
		if next == NoParent || m.Between(s, node, next) == 0 {
			return false
		}
		node = next
	}
	return false
}

// connected reports whether a test is true of every node that can reach a root.
func (m *model) connected(s *State, test func(node int) bool) bool {
	var hops []int
	for node := range s.Nodes {
		if test(node) {
			continue
		}
		if hops == nil {
			hops = m.Hops(s, m.rules.roots...)
		}
		if hops[node] >= 0 {
			return false
		}
	}
	return true
}

func everyNode(s *State, test func(node int) bool) bool {
	for node := range s.Nodes {
		if !s.Motes[node].Off && !test(node) {
			return false
		}
	}
	return true
}

func (m *model) routingProperties() []property {
	whole := func(s *State) bool { return m.connected(s, func(n int) bool { return m.routed(s, n) }) }
	untangled := func(s *State) bool { return m.connected(s, func(n int) bool { return !looping(s, n) }) }
	bereaved := func(s *State) bool {
		return slices.ContainsFunc(s.Motes, func(x network.Mote[Frame]) bool { return x.Off }) && !whole(s)
	}
	through := func(s *State, node, peer int) int {
		cost, link := s.Nodes[node].routing.Via(peer)
		return cost + link
	}
	return slices.Concat([]property{
		spec.Always[action]("loop-free", func(s *State) bool { return everyNode(s, func(n int) bool { return !looping(s, n) }) }),
		spec.Always[action]("cost-bounded", func(s *State) bool {
			return everyNode(s, func(n int) bool { return parent(s, n) == NoParent || m.cost(s, n) < max(m.rules.maxCost, m.dearest+1) })
		}),
		spec.EventuallyAlways[action]("converges", whole),
		spec.Sometimes[action]("connected-loop", func(s *State) bool { return !untangled(s) }),
		spec.LeadsTo[action]("heals", bereaved, whole),
		spec.Sometimes[action]("tree-broken", bereaved),
	},
		everyTurn("cost-sum", "route-advertised",
			func(_ *State, t *turn, _ *State) bool {
				b := sent(t, false)
				return b != nil && b.Frame.Parent != NoParent && b.Frame.Parent != t.Node
			},
			func(_ *State, t *turn, after *State) bool {
				b := &sent(t, false).Frame
				return b.Cost == through(after, t.Node, b.Parent)
			}),
		everyTurn("hysteresis", "parent-switched",
			func(before *State, t *turn, after *State) bool {
				old, now := parent(before, t.Node), parent(after, t.Node)
				return old != now && now != NoParent && through(after, t.Node, old) <= m.rules.maxCost
			},
			func(before *State, t *turn, after *State) bool {
				// Neighbours of a node that reboots take two turns in one step, and lose the link between them.
				return after.Last.Any(boots) ||
					through(after, t.Node, parent(before, t.Node))-through(after, t.Node, parent(after, t.Node)) >= m.rules.Hysteresis
			}),
		everyTurn("pull-bit", "routeless-beacon",
			func(_ *State, t *turn, after *State) bool {
				return sent(t, false) != nil && parent(after, t.Node) == NoParent
			},
			func(_ *State, t *turn, _ *State) bool { return sent(t, false).Frame.Pull }),
	)
}

func boots(t *turn) bool { return t.Kind == spec.InputInit }

func (m *model) trickleProperties() []property {
	r := m.rules
	// resets is checked where the interval is long, since only there a reset shows.
	resets := func(name, witness string, cause turnTest) []property {
		return everyTurn(name, witness,
			func(before *State, t *turn, after *State) bool {
				return before.Nodes[t.Node].trickle.Interval > r.BeaconMin && cause(before, t, after)
			},
			func(_ *State, t *turn, after *State) bool { return after.Nodes[t.Node].trickle.Interval == r.BeaconMin })
	}
	falls := func(before *State, t *turn, after *State) bool {
		return m.cost(before, t.Node)-m.cost(after, t.Node) >= r.resetGain
	}
	return slices.Concat([]property{
		spec.Always[action]("interval-range", func(s *State) bool {
			return everyNode(s, func(n int) bool {
				interval := s.Nodes[n].trickle.Interval
				return r.BeaconMin <= interval && interval <= r.BeaconMax
			})
		}),
		spec.SometimesStep("longest-interval", turnTest(func(before *State, t *turn, _ *State) bool {
			return sent(t, false) != nil && before.Nodes[t.Node].trickle.Interval == r.BeaconMax
		}).some),
	},
		everyTurn("interval-doubles", "interval-ends",
			func(before *State, t *turn, after *State) bool {
				return sent(t, false) != nil && parent(before, t.Node) == parent(after, t.Node)
			},
			func(before *State, t *turn, after *State) bool {
				return after.Nodes[t.Node].trickle.Interval == min(2*before.Nodes[t.Node].trickle.Interval, r.BeaconMax)
			}),
		resets("reset-on-pull", "pull-heard", func(_ *State, t *turn, _ *State) bool { return t.Kind == spec.InputReceive && t.Frame.Pull }),
		resets("reset-on-fall", "cost-falls", falls),
		resets("reset-on-inconsistency", "inconsistency-found", func(before *State, t *turn, _ *State) bool {
			return m.fresh(before, t) && parent(before, t.Node) != NoParent && t.Frame.Cost <= m.cost(before, t.Node)
		}),
	)
}
