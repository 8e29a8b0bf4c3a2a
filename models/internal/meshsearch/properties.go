package meshsearch

import (
	"slices"
	"strings"

	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

type property = spec.Property[State, action]

// A move is one node's turn, with its state before and after.
type move struct {
	*turn
	was, is *mesh.Node
	before  *State
}

// anyMove reports whether some turn of a step satisfies test. A node has at
// most one turn in a step, so the two states are the turn's own.
func anyMove(test func(move) bool) func(*State, action, *State) bool {
	return func(before *State, _ action, after *State) bool {
		for _, t := range after.Last.Turns {
			if test(move{turn: t, was: &before.Nodes[t.Node], is: &after.Nodes[t.Node], before: before}) {
				return true
			}
		}
		return false
	}
}

// everyMove requires holds of each turn that on selects.
func everyMove(name string, on, holds func(move) bool) property {
	broken := anyMove(func(v move) bool { return on(v) && !holds(v) })
	return spec.AlwaysStep(name, anyMove(on), func(before *State, a action, after *State) bool { return !broken(before, a, after) })
}

func someMove(name string, test func(move) bool) property {
	return spec.SometimesStep(name, anyMove(test))
}

func everyNode(holds func(*mesh.Node) bool) func(*State) bool {
	return func(s *State) bool {
		for i := range s.Nodes {
			if !s.Motes[i].Off && !holds(&s.Nodes[i]) {
				return false
			}
		}
		return true
	}
}

func (v move) hears(kind mesh.Kind) bool { return v.Kind == spec.InputReceive && v.Frame.Kind == kind }

func (v move) sends() bool { return sentData(v.turn) != nil }

func (v move) forwards() bool { return v.hears(mesh.Data) && v.sends() }

func (v move) drops(reason string) bool {
	_, ok := dropped(v.turn, reason)
	return ok
}

func (v move) handled(id int) bool {
	return slices.Contains(v.before.Ghost.Handled, handled{Node: v.Node, ID: id})
}

func (m *search) properties() []property {
	all := slices.Concat(m.fieldProperties(), m.forwardingProperties())
	if m.rules.Scheme == mesh.M2RC {
		return append(all, m.ackProperties()...)
	}
	return append(all, m.grabProperties()...)
}

func (m *search) fieldProperties() []property {
	falls := func(v move) bool {
		return v.hears(mesh.Advertisement) && v.is.Round == v.was.Round && v.is.Cost < v.was.Cost
	}
	return []property{
		spec.EventuallyAlways[action]("costs-settle", func(s *State) bool { return s.Ghost.Disturbed || m.leastCosts(s) }),
		spec.EventuallyAlways[action]("costs-survive-loss", m.leastCosts),
		spec.Always[action]("neighbours-cheaper", neighboursCheaper),
		spec.EventuallyAlways[action]("neighbours-listed", func(s *State) bool { return s.Ghost.Disturbed || m.allListed(s) }),
		spec.AlwaysWhen[action]("closest-is-least-cost", m.leastCosts, everyNode(func(n *mesh.Node) bool {
			return len(n.Neighbours) == 0 || onPath(n, n.Neighbours[0])
		})),
		someMove("cost-improves", falls),
		someMove("list-pruned", func(v move) bool {
			return falls(v) && slices.ContainsFunc(v.was.Neighbours, func(old mesh.Neighbour) bool {
				return old.Peer != v.From && !slices.Contains(v.is.Neighbours, old)
			})
		}),
	}
}

func onPath(n *mesh.Node, m mesh.Neighbour) bool { return m.Cost+m.Power == n.Cost }

// leastCosts checks Bellman's equations, whose only solution is the least-power
// costs, on the nodes that the sink's latest round can reach.
func (m *search) leastCosts(s *State) bool {
	for node := range s.Nodes {
		least := 0
		for _, peer := range m.Topology.Neighbours(node) {
			if power := m.Between(s, node, peer); power > 0 && s.Nodes[peer].Round == s.Ghost.Round {
				if cost := s.Nodes[peer].Cost + power; least == 0 || cost < least {
					least = cost
				}
			}
		}
		switch n := &s.Nodes[node]; {
		case node == m.rules.Sink:
		case n.Round == s.Ghost.Round && n.Cost != least, n.Round != s.Ghost.Round && least > 0:
			return false
		}
	}
	return true
}

// allListed reports whether each node of the latest round lists all its cheaper neighbours.
func (m *search) allListed(s *State) bool {
	for node := range s.Nodes {
		n := &s.Nodes[node]
		for _, peer := range m.Topology.Neighbours(node) {
			cheaper := n.Round == s.Ghost.Round && s.Nodes[peer].Round == n.Round && s.Nodes[peer].Cost < n.Cost
			if cheaper && m.Between(s, node, peer) > 0 && !slices.ContainsFunc(n.Neighbours, func(l mesh.Neighbour) bool { return l.Peer == peer }) {
				return false
			}
		}
	}
	return true
}

// neighboursCheaper goes by the advertised costs, and in an undisturbed round by
// the true ones as well.
func neighboursCheaper(s *State) bool {
	for i := range s.Nodes {
		n := &s.Nodes[i]
		current := !s.Ghost.Disturbed && n.Round == s.Ghost.Round
		for j, m := range n.Neighbours {
			if m.Cost >= n.Cost || current && s.Nodes[m.Peer].Cost >= n.Cost || j > 0 && m.Power < n.Neighbours[j-1].Power {
				return false
			}
		}
	}
	return true
}

func (m *search) forwardingProperties() []property {
	takes := func(v move) bool { _, ok := tookOn(v.turn); return ok }
	return []property{
		everyMove("cost-falls", move.forwards, func(v move) bool { return sentData(v.turn).Frame.Cost < v.Frame.Cost }),
		everyMove("loop-free", func(v move) bool { return m.trails && v.forwards() }, func(v move) bool {
			return !strings.Contains(v.Frame.Trail, mark(v.Node))
		}),
		everyMove("forward-once", func(v move) bool { return m.rules.Cache > 0 && takes(v) }, func(v move) bool {
			id, _ := tookOn(v.turn)
			return !v.handled(id)
		}),
		everyMove("within-budget", move.sends, withinBudget),
		claim.Settles[action]("forwarding-ends", m.env.Packets > 0, idle),
		someMove("relayed", move.forwards),
		someMove("delivered", func(v move) bool { return len(v.Delivered) > 0 && v.From != v.Frame.Report.Origin }),
		someMove("copy-suppressed", func(v move) bool {
			return v.hears(mesh.Data) && v.was.Cost < v.Frame.Cost && v.handled(v.Frame.Report.ID) && !takes(v)
		}),
		someMove("budget-runs-out", func(v move) bool { return v.drops("over budget") }),
	}
}

// withinBudget also requires honest accounts, without which a budget means nothing.
func withinBudget(v move) bool {
	tx := sentData(v.turn)
	earlier := mesh.Frame{Budget: tx.Frame.Budget}
	switch v.Kind {
	case spec.InputTimer:
		earlier = v.was.Waiting[v.was.Awaits(tx.Frame.Report)].Frame
	case spec.InputReceive:
		earlier = v.Frame
	}
	return tx.Frame.Used == earlier.Used+tx.Power && tx.Frame.Budget == earlier.Budget && tx.Frame.Used <= earlier.Budget
}
