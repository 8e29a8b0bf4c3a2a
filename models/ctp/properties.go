package ctp

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A turnTest is a condition on one node's turn within a step.
type turnTest func(before *state, t *turn, after *state) bool

func (test turnTest) some(before *state, _ action, after *state) bool {
	for _, t := range after.Last.Turns {
		if test(before, t, after) {
			return true
		}
	}
	return false
}

// alwaysTurn requires holds of each turn that on selects.
func alwaysTurn(name string, on, holds turnTest) property {
	broken := turnTest(func(before *state, t *turn, after *state) bool {
		return on(before, t, after) && !holds(before, t, after)
	})
	return spec.AlwaysStep(name, on.some, func(before *state, a action, after *state) bool { return !broken.some(before, a, after) })
}

// everyTurn is alwaysTurn with a witness that there is such a turn.
func everyTurn(name, witness string, on, holds turnTest) []property {
	return []property{alwaysTurn(name, on, holds), spec.SometimesStep(witness, on.some)}
}

func sent(t *turn, data bool) *network.Transmission[Frame] {
	for i := range t.Sent {
		if t.Sent[i].Frame.Data == data {
			return &t.Sent[i]
		}
	}
	return nil
}

func parent(s *state, node int) int {
	if s.Motes[node].Off {
		return NoParent
	}
	return s.Nodes[node].routing.Parent
}

// looping reports whether a node's parents lead round in a circle.
func looping(s *state, node int) bool {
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
func (m *model) routed(s *state, node int) bool {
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
func (m *model) connected(s *state, test func(node int) bool) bool {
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

func everyNode(s *state, test func(node int) bool) bool {
	for node := range s.Nodes {
		if !s.Motes[node].Off && !test(node) {
			return false
		}
	}
	return true
}

func (m *model) routingProperties() []property {
	whole := func(s *state) bool { return m.connected(s, func(n int) bool { return m.routed(s, n) }) }
	untangled := func(s *state) bool { return m.connected(s, func(n int) bool { return !looping(s, n) }) }
	bereaved := func(s *state) bool {
		return slices.ContainsFunc(s.Motes, func(x network.Mote[Frame]) bool { return x.Off }) && !whole(s)
	}
	through := func(s *state, node, peer int) int {
		cost, link := s.Nodes[node].routing.Via(peer)
		return cost + link
	}
	return slices.Concat([]property{
		spec.Always[action]("loop-free", func(s *state) bool { return everyNode(s, func(n int) bool { return !looping(s, n) }) }),
		spec.Always[action]("cost-bounded", func(s *state) bool {
			return everyNode(s, func(n int) bool { return parent(s, n) == NoParent || m.cost(s, n) < max(m.rules.maxCost, m.dearest+1) })
		}),
		spec.EventuallyAlways[action]("converges", whole),
		spec.Sometimes[action]("connected-loop", func(s *state) bool { return !untangled(s) }),
		spec.LeadsTo[action]("heals", bereaved, whole),
		spec.Sometimes[action]("tree-broken", bereaved),
	},
		everyTurn("cost-sum", "route-advertised",
			func(_ *state, t *turn, _ *state) bool {
				b := sent(t, false)
				return b != nil && b.Frame.Parent != NoParent && b.Frame.Parent != t.Node
			},
			func(_ *state, t *turn, after *state) bool {
				b := &sent(t, false).Frame
				return b.Cost == through(after, t.Node, b.Parent)
			}),
		everyTurn("hysteresis", "parent-switched",
			func(before *state, t *turn, after *state) bool {
				old, now := parent(before, t.Node), parent(after, t.Node)
				return old != now && now != NoParent && through(after, t.Node, old) <= m.rules.maxCost
			},
			func(before *state, t *turn, after *state) bool {
				// Neighbours of a node that reboots take two turns in one step, and lose the link between them.
				return after.Last.Any(boots) ||
					through(after, t.Node, parent(before, t.Node))-through(after, t.Node, parent(after, t.Node)) >= m.rules.Hysteresis
			}),
		everyTurn("pull-bit", "routeless-beacon",
			func(_ *state, t *turn, after *state) bool {
				return sent(t, false) != nil && parent(after, t.Node) == NoParent
			},
			func(_ *state, t *turn, _ *state) bool { return sent(t, false).Frame.Pull }),
	)
}

// offers returns the cost of a node's route, and the least and greatest among
// the other routes that it may take. It reads the table, and calls no rule.
func (m *model) offers(s *state, node int) (own, least, most int) {
	rt := &s.Nodes[node].routing
	own, least = Infinite, Infinite
	for _, n := range rt.table {
		switch cost := n.Cost + n.Link; {
		case cost > m.rules.maxCost:
		case n.ID == rt.Parent:
			own = cost
		case m.rules.linkLimit == 0 || n.Link < m.rules.linkLimit:
			least, most = min(least, cost), max(most, cost)
		}
	}
	return own, least, most
}

func (m *model) parentProperties() []property {
	switches := func(before *state, t *turn, after *state) bool {
		return parent(before, t.Node) != parent(after, t.Node)
	}
	contested := func(before *state, t *turn, after *state) bool {
		_, least, _ := m.offers(after, t.Node)
		return least < Infinite && (m.rules.Refresh == 0 || sent(t, false) != nil || switches(before, t, after))
	}
	cheapest := func(before *state, t *turn, after *state) bool {
		own, least, _ := m.offers(after, t.Node)
		return own <= least || own < Infinite && own-least < m.rules.Hysteresis && !switches(before, t, after)
	}
	refuses := turnTest(func(before *state, t *turn, after *state) bool {
		own, _, most := m.offers(after, t.Node)
		// The parent that was left does not count, or each switch would do.
		cost, link := after.Nodes[t.Node].routing.Via(parent(before, t.Node))
		return switches(before, t, after) && own < most && most != cost+link
	})
	return []property{alwaysTurn("best-parent", contested, cheapest), spec.SometimesStep("dearer-route-refused", refuses.some)}
}

func boots(t *turn) bool { return t.Kind == spec.InputInit }

func (m *model) trickleProperties() []property {
	r := m.rules
	// resets is checked where the interval is long, since only there a reset shows.
	resets := func(name, witness string, cause turnTest) []property {
		return everyTurn(name, witness,
			func(before *state, t *turn, after *state) bool {
				return before.Nodes[t.Node].trickle.Interval > r.BeaconMin && cause(before, t, after)
			},
			func(_ *state, t *turn, after *state) bool { return after.Nodes[t.Node].trickle.Interval == r.BeaconMin })
	}
	falls := func(before *state, t *turn, after *state) bool {
		return m.cost(before, t.Node)-m.cost(after, t.Node) >= r.resetGain
	}
	return slices.Concat([]property{
		spec.Always[action]("interval-range", func(s *state) bool {
			return everyNode(s, func(n int) bool {
				interval := s.Nodes[n].trickle.Interval
				return r.BeaconMin <= interval && interval <= r.BeaconMax
			})
		}),
		spec.SometimesStep("longest-interval", turnTest(func(before *state, t *turn, _ *state) bool {
			return sent(t, false) != nil && before.Nodes[t.Node].trickle.Interval == r.BeaconMax
		}).some),
	},
		everyTurn("interval-doubles", "interval-ends",
			func(before *state, t *turn, after *state) bool {
				return sent(t, false) != nil && parent(before, t.Node) == parent(after, t.Node)
			},
			func(before *state, t *turn, after *state) bool {
				return after.Nodes[t.Node].trickle.Interval == min(2*before.Nodes[t.Node].trickle.Interval, r.BeaconMax)
			}),
		resets("reset-on-pull", "pull-heard", func(_ *state, t *turn, _ *state) bool { return t.Kind == spec.InputReceive && t.Frame.Pull }),
		resets("reset-on-fall", "cost-falls", falls),
		resets("reset-on-inconsistency", "inconsistency-found", func(before *state, t *turn, _ *state) bool {
			return m.fresh(before, t) && parent(before, t.Node) != NoParent && t.Frame.Cost <= m.cost(before, t.Node)
		}),
	)
}
