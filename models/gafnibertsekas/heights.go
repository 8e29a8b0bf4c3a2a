package gafnibertsekas

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A History is what the properties need to know of a run.
type History struct {
	// rebooted is true once some height has fallen back to the start.
	rebooted bool
}

type state = network.State[Node, Frame, History]

type heightsBuilder struct {
	common
	env network.Environment
}

func newHeights() spec.Builder[state, network.Action] {
	env := network.OneFault()
	env.Packets, env.AckLosses = 0, 0
	return &heightsBuilder{common: common{method: Full}, env: env}
}

func (b *heightsBuilder) Params() []spec.Param {
	return append(b.params(), slices.DeleteFunc(b.env.Params(), func(p spec.Param) bool {
		return p.Name == "packets" || p.Name == "ack-losses"
	})...)
}

type heights struct {
	*network.Model[Node, Frame, History]
	rules *Rules
}

func (b *heightsBuilder) Build(t *spec.Topology) (spec.Model[state, network.Action], error) {
	dest, err := b.destination(t)
	if err != nil {
		return nil, err
	}
	rules := NewRules()
	rules.Method, rules.Dest, rules.fault = b.method, dest, b.fault
	model, err := network.New[Node, Frame, History](t, b.env, rules)
	if err != nil {
		return nil, err
	}
	m := heights{model, rules}
	m.Layer = network.Layer[Node, Frame, History]{
		Timers: []string{"refresh"}, Unacked: true, Sensing: network.AtOnce,
		Prepare: m.switchOffStrays, Allow: m.allow, Properties: m.properties(),
		Settle: func(s *state, a network.Action) { s.Ghost.rebooted = s.Ghost.rebooted || a.Kind == network.Reboot },
		Frame:  func(f *Frame) string { return "height " + f.Height.String() },
		Tell:   tell, NodeVars: m.nodeVars, Paint: m.paint,
		Vars: func(s *state) []spec.Var { return []spec.Var{{Name: "loop", Value: digraph.Loop(t, m.arcs(s))}} },
	}
	return model, nil
}

// switchOffStrays leaves out the nodes that the topology cuts off, whose
// heights would climb for ever.
func (m heights) switchOffStrays(s *state, _ int) {
	for node, hops := range m.Hops(s, m.rules.Dest) {
		s.Motes[node].Off = hops < 0
	}
}

// allow keeps the states finite: no fault cuts a node off, and a refresh comes
// only when it has something to repair.
func (m heights) allow(s *state, a network.Action) bool {
	switch a.Kind {
	case network.Fire:
		return s.Quiet() && m.misjudged(s, a.Node)
	case network.Kill:
		_, joints := digraph.WeakPoints(len(s.Nodes), m.links(s))
		return a.Node != m.rules.Dest && !joints[a.Node]
	case network.Reboot:
		return !s.Motes[a.Node].Off || slices.ContainsFunc(m.Topology.Neighbours(a.Node), func(peer int) bool {
			link, _ := m.Topology.LinkBetween(a.Node, peer)
			return s.Weights[link] > 0 && !s.Motes[peer].Off
		})
	case network.ChangeLink:
		links := m.links(s)
		i := slices.Index(links, digraph.Arc{Tail: a.Node, Head: a.Peer})
		if i < 0 {
			return true
		}
		bridges, _ := digraph.WeakPoints(len(s.Nodes), links)
		return !bridges[i]
	}
	return true
}

// misjudged reports whether some neighbour does not know a node's height.
func (m heights) misjudged(s *state, node int) bool {
	return slices.ContainsFunc(m.Topology.Neighbours(node), func(peer int) bool {
		i, linked := s.Nodes[peer].find(node)
		return linked && s.Nodes[peer].Neighbours[i] != s.Nodes[node].asHeard()
	})
}

func (n *Node) asHeard() Neighbour { return Neighbour{ID: n.ID, Heard: true, Height: n.Height} }

func (m heights) links(s *state) []digraph.Arc {
	links := make([]digraph.Arc, 0, len(s.Weights))
	for i, l := range m.Topology.Links() {
		if s.Weights[i] > 0 && !s.Motes[l.A].Off && !s.Motes[l.B].Off {
			links = append(links, digraph.Direct(l, true))
		}
	}
	return links
}

// arcs directs the working links by the true heights, as each end would.
func (m heights) arcs(s *state) []digraph.Arc {
	arcs := make([]digraph.Arc, 0, len(s.Weights))
	for _, l := range m.links(s) {
		for _, a := range [...]digraph.Arc{l, {Tail: l.Head, Head: l.Tail}} {
			if head := s.Nodes[a.Head].asHeard(); m.rules.Outgoing(&s.Nodes[a.Tail], &head) {
				arcs = append(arcs, a)
			}
		}
	}
	return arcs
}

// believed gives the links that each node takes to be outgoing.
func (m heights) believed(s *state) (arcs []digraph.Arc) {
	for node := range s.Nodes {
		n := &s.Nodes[node]
		for _, x := range n.Neighbours {
			if m.rules.NextHop(n, x.ID) {
				arcs = append(arcs, digraph.Arc{Tail: node, Head: x.ID})
			}
		}
	}
	return arcs
}

func rose(t *network.Turn[Frame]) bool {
	_, ok := t.Reported(EventRise)
	return ok
}

func (m heights) properties() []spec.Property[state, network.Action] {
	reversal := func(_ *state, _ network.Action, after *state) bool { return after.Last.Any(rose) }
	return []spec.Property[state, network.Action]{
		spec.Always[network.Action]("loop-free", func(s *state) bool { return digraph.Cycle(len(s.Nodes), m.arcs(s)) == nil }),
		spec.Always[network.Action]("views-loop-free", func(s *state) bool { return digraph.Cycle(len(s.Nodes), m.believed(s)) == nil }),
		// After a reboot, a neighbour may be taken for higher than it is.
		spec.AlwaysStep("routed-nodes-stay", func(before *state, a network.Action, after *state) bool {
			return !after.Ghost.rebooted && reversal(before, a, after)
		}, m.onlyUnroutedRose),
		spec.AlwaysStep("reversal-opens-links", reversal, func(_ *state, _ network.Action, after *state) bool {
			return !after.Last.Any(func(t *network.Turn[Frame]) bool { return rose(t) && !m.opened(&after.Nodes[t.Node]) })
		}),
		spec.EventuallyAlways[network.Action]("finds-routes", func(s *state) bool {
			return digraph.Oriented(len(s.Nodes), m.arcs(s), m.rules.Dest)
		}),
		spec.EventuallyAlways[network.Action]("stops", func(s *state) bool { return s.Quiet() }),
		spec.SometimesStep("stale-reversal", func(before *state, _ network.Action, after *state) bool {
			return after.Last.Any(func(t *network.Turn[Frame]) bool { return rose(t) && m.misjudged(before, t.Node) })
		}),
	}
}

// onlyUnroutedRose judges by the heights before the step and the links after it,
// since a link's failure and the reversal that follows are one step.
func (m heights) onlyUnroutedRose(before *state, _ network.Action, after *state) bool {
	between := state{Nodes: before.Nodes, Motes: after.Motes, Weights: after.Weights}
	routed := digraph.Reaching(len(before.Nodes), m.arcs(&between), m.rules.Dest)
	return !after.Last.Any(func(t *network.Turn[Frame]) bool { return rose(t) && routed[t.Node] })
}

func (m heights) opened(n *Node) bool {
	var heard, outgoing int
	for i := range n.Neighbours {
		if x := &n.Neighbours[i]; x.Heard {
			heard++
			if m.rules.Outgoing(n, x) {
				outgoing++
			}
		}
	}
	return outgoing == heard || outgoing > 0 && m.rules.Method == Partial
}

func tell(t *network.Turn[Frame]) string {
	if !rose(t) {
		return ""
	}
	return fmt.Sprintf("reverses, rising to %v", t.Sent[0].Frame.Height)
}

func (m heights) nodeVars(s *state, node int) []spec.Var {
	outgoing := make([]bool, len(s.Nodes))
	for _, a := range m.believed(s) {
		outgoing[a.Head] = outgoing[a.Head] || a.Tail == node
	}
	return []spec.Var{
		{Name: "height", Value: s.Nodes[node].Height.String()},
		{Name: "next hops", Value: digraph.Names(m.Topology, outgoing)},
	}
}

func (m heights) paint(s *state, scene *spec.Scene) {
	directed := digraph.Scene(m.Topology, m.arcs(s))
	scene.Links, scene.Trail = directed.Links, directed.Trail
	for node := range scene.Nodes {
		scene.Nodes[node].Sink, scene.Nodes[node].Note = node == m.rules.Dest, s.Nodes[node].Height.String()
	}
}
