// Package meshsearch fits the rules of package mesh to search, and states the
// properties that M2RC and GRAB share or have alone.
package meshsearch

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type (
	// State is a network of mesh nodes.
	State  = network.State[mesh.Node, mesh.Frame, ghost]
	action = network.Action
	turn   = network.Turn[mesh.Frame]

	transmission = network.Transmission[mesh.Frame]
)

// A builder holds the parameters of a search.
type builder struct {
	rules  *mesh.Rules
	faults []spec.Fault
	env    network.Environment

	sink, powers, field, sources string
	rounds, blackouts            int
	endless, trails              bool
}

// Part returns the checkable model of some rules.
func Part(rules func() *mesh.Rules, faults []spec.Fault, scenarios []spec.Scenario) spec.Part[State, action] {
	return spec.Part[State, action]{Scenarios: scenarios, New: func() spec.Builder[State, action] {
		return &builder{
			rules: rules(), faults: faults, env: network.OneFault(),
			sink: "first", powers: "1", field: "settled", sources: "all", rounds: 1,
		}
	}}
}

func (b *builder) Params() []spec.Param {
	// A search knows its nodes by name, and the rules know them by address.
	rules := slices.DeleteFunc(b.rules.FaultyParams(b.faults), func(p spec.Param) bool { return p.Name == "sink" })
	return slices.Concat([]spec.Param{spec.TextParam("sink", &b.sink, "first, or a node", "the sink")}, rules, []spec.Param{
		spec.TextParam("powers", &b.powers, "whole numbers separated by commas", "the links' powers, dealt in turn, if the topology has no weights"),
		spec.EnumParam("field", &b.field, "whether the cost field stands at the start", "settled", "forming"),
		spec.EnumParam("sources", &b.sources, "where reports start: anywhere, or at the costliest node", "all", "far"),
		spec.IntParam("rounds", &b.rounds, 1, 1_000_000, "rounds of advertisements that the sink may start"),
		spec.IntParam("blackouts", &b.blackouts, 0, 1_000_000, "times that a node falls silent and deaf but keeps its state, besides the faults"),
		spec.BoolParam("endless", &b.endless, "whether every source keeps reporting, one report at a time"),
		spec.BoolParam("trails", &b.trails, "whether each copy's path is kept, as loop-free needs"),
	}, b.env.Params())
}

// A search is the network model with what its layer needs.
type search struct {
	*network.Model[mesh.Node, mesh.Frame, ghost]
	builder
	power []int
	// byCost lists the nodes that can reach the sink, cheapest first.
	byCost []int
}

func (b *builder) Build(t *spec.Topology) (spec.Model[State, action], error) {
	rules := *b.rules
	m := &search{builder: *b}
	m.rules = &rules
	var err error
	if b.sink != "first" {
		if rules.Sink, err = t.Node(b.sink); err != nil {
			return nil, fmt.Errorf("parameter sink: %w", err)
		}
	}
	if m.power, err = linkPowers(t, b.powers); err != nil {
		return nil, err
	}
	m.byCost = orderByCost(t, m.power, rules.Sink)
	if m.endless {
		m.env.Packets = 1
	}
	if m.Model, err = network.New[mesh.Node, mesh.Frame, ghost](t, m.env, m); err != nil {
		return nil, err
	}
	m.Layer = m.layer()
	return m.Model, nil
}

// Step runs the rules, and signs the trail of each report that they send.
func (m *search) Step(n *mesh.Node, t *turn) {
	m.rules.Step(n, t)
	if tx := sentData(t); tx != nil && m.trails {
		tx.Frame.Trail += mark(t.Node)
	}
}

func mark(node int) string { return fmt.Sprintf("<%d>", node) }

func (m *search) layer() network.Layer[mesh.Node, mesh.Frame, ghost] {
	l := network.Layer[mesh.Node, mesh.Frame, ghost]{
		Timers: m.timers(), Unacked: true, Weight: func(link int) int { return m.power[link] },
		Weights: []int{1},
		Start:   m.start, Offers: m.offers, Allow: m.allow, Task: m.task, Observe: m.observe, Settle: m.settle,
		Properties: m.properties(),
		Frame:      func(f *mesh.Frame) string { return f.String() },
		Tell:       m.tell, NodeVars: m.nodeVars, Paint: m.paint,
	}
	if m.blackouts > 0 {
		l.Own = append(l.Own, m.blackout(), m.recovery())
	}
	if m.rounds > 1 && m.rules.Scheme != mesh.GRAB {
		l.Own = append(l.Own, m.newRound())
	}
	return l
}

func (m *search) timers() []string {
	names := []string{mesh.AdvertiseTimer: "advertisement"}
	if m.rules.Scheme == mesh.GRAB {
		return append(names, "window")
	}
	for i := range min(m.rules.Waits, m.env.Packets) {
		names = append(names, fmt.Sprintf("ack %d", i+1))
	}
	return names
}

// start lets each node advertise in the order of the costs, as the backoff would.
func (m *search) start(s *State, _ int) {
	if m.field == "forming" {
		return
	}
	for _, node := range m.byCost {
		if s.Motes[node].Running(mesh.AdvertiseTimer) {
			m.Next(s, action{Kind: network.Fire, Node: node, Index: mesh.AdvertiseTimer})
			m.Next(s, action{Kind: network.Transmit, Node: node})
		}
	}
}

func (m *search) offers(_ *State, node int) int {
	if node == m.rules.Sink || m.sources == "far" && node != m.byCost[len(m.byCost)-1] {
		return 0
	}
	return 1
}

func (m *search) endsWindow(a action) bool {
	return a.Kind == network.Fire && m.rules.Scheme == mesh.GRAB && a.Index == mesh.WindowTimer
}

func (m *search) allow(s *State, a action) bool {
	return !m.endsWindow(a) || s.Nodes[a.Node].Round < m.rounds
}

func (m *search) task(a action, usual spec.Task) spec.Task {
	if a.Kind == network.Submit && m.endless {
		// The usual tasks have smaller numbers than this on any topology.
		const first = 1 << 24
		return spec.Task{ID: first + a.Node, Strong: true}
	}
	return usual
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

type own = network.OwnAction[mesh.Node, mesh.Frame, ghost]

func (m *search) newRound() own {
	sink := m.rules.Sink
	return own{
		Name:     "new round",
		Variants: func(s *State) int { return count(!s.Motes[sink].Off && s.Nodes[sink].Round < m.rounds) },
		Do: func(s *State, _ int) {
			m.Give(s, spec.Input{Kind: spec.InputCommand, Node: sink, Name: mesh.CommandAdvertise})
		},
		Narrate: func(*State, int) string { return "the sink is told to advertise" },
	}
}

// blackout takes down all links of one node at a time (section 4).
func (m *search) blackout() own {
	return own{
		Name:     "blackout",
		Variants: func(s *State) int { return len(s.Nodes) * count(s.Ghost.Dark == 0 && s.Ghost.Blackouts < m.blackouts) },
		Do: func(s *State, node int) {
			s.Ghost.Blackouts++
			s.Ghost.Dark = node + 1
			m.scaleLinks(s, node, 0)
		},
		Narrate: func(_ *State, node int) string { return fmt.Sprintf("fault: node %s blacks out", m.Name(node)) },
	}
}

func (m *search) recovery() own {
	return own{
		Name:     "end blackout",
		Variants: func(s *State) int { return count(s.Ghost.Dark > 0) },
		Do: func(s *State, _ int) {
			m.scaleLinks(s, s.Ghost.Dark-1, 1)
			s.Ghost.Dark = 0
		},
		Narrate: func(s *State, _ int) string { return fmt.Sprintf("node %s's blackout ends", m.Name(s.Ghost.Dark-1)) },
	}
}

func (m *search) scaleLinks(s *State, node, factor int) {
	s.Ghost.Disturbed = true
	for _, peer := range m.Topology.Neighbours(node) {
		link, _ := m.Topology.LinkBetween(node, peer)
		s.Weights[link] = factor * m.power[link]
	}
}

func sentKind(t *turn, kind mesh.Kind) *transmission {
	for i := range t.Sent {
		if t.Sent[i].Frame.Kind == kind {
			return &t.Sent[i]
		}
	}
	return nil
}

func sentData(t *turn) *transmission { return sentKind(t, mesh.Data) }
