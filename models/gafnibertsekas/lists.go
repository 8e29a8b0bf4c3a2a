package gafnibertsekas

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// A State is the directions of all links, with each node's list.
type State struct {
	dest   int
	graph  Graph
	failed int
}

// An Action is one sink's reversal, or the failure of a link.
type Action struct {
	fail       bool
	node, peer int
}

type lists struct {
	common
	failures   int
	partitions bool

	topology *spec.Topology
	dests    []int
}

func newLists() spec.Builder[State, Action] { return &lists{common: common{method: Full}, failures: 1} }

func (m *lists) Params() []spec.Param {
	return append(m.params(),
		spec.IntParam("faults", &m.failures, 0, 1_000_000, "faults of all kinds together in one run"),
		spec.BoolParam("partitions", &m.partitions, "let a failure cut nodes off from the destination (lists only)"),
	)
}

func (m *lists) Build(t *spec.Topology) (spec.Model[State, Action], error) {
	dest, err := m.destination(t)
	if err != nil {
		return nil, err
	}
	built := *m
	built.topology, built.dests = t, []int{dest}
	// With every destination, all:N gives every first DAG.
	for other := 0; m.dest == "" && t.Len() <= mostTried && other < dest; other++ {
		built.dests = append(built.dests, other)
	}
	return &built, nil
}

// Init directs each link from the higher ID to the lower, as equal heights do.
func (m *lists) Init() (states []State) {
	for _, dest := range m.dests {
		s := State{dest: dest, graph: make(Graph, m.topology.Len())}
		for _, l := range m.topology.Links() {
			s.graph.Link(l.B, l.A)
		}
		states = append(states, s)
	}
	return states
}

// sinks appends the reversals that are due. Unless partitions are wanted, nodes
// that the topology itself cuts off stand still.
func (m *lists) sinks(s *State, enabled []Action) []Action {
	joined := s.graph.Joined(s.dest)
	for node := range s.graph {
		if s.graph.Sink(node) && (node != s.dest || m.fault == destReverses) && (joined[node] || m.partitions) {
			enabled = append(enabled, Action{node: node})
		}
	}
	return enabled
}

func (m *lists) Actions(s *State, enabled []Action) []Action {
	enabled = m.sinks(s, enabled)
	if s.failed == m.failures {
		return enabled
	}
	arcs := s.graph.arcs()
	var bridges []bool
	if !m.partitions {
		bridges, _ = digraph.WeakPoints(len(s.graph), arcs)
	}
	for i, a := range arcs {
		if m.partitions || !bridges[i] {
			enabled = append(enabled, Action{fail: true, node: a.Tail, peer: a.Head})
		}
	}
	return enabled
}

func (m *lists) due(s *State, node int) []int {
	peers := s.graph.Due(m.method, node, nil)
	if m.fault == shortRise {
		return peers[len(peers)-1:]
	}
	return peers
}

func (m *lists) Next(s *State, a Action) {
	if a.fail {
		s.graph.Unlink(a.node, a.peer)
		s.failed++
		return
	}
	s.graph.Reverse(m.method, a.node, m.due(s, a.node))
}

func (m *lists) Task(a Action) spec.Task {
	if a.fail {
		return spec.Task{}
	}
	return spec.Task{ID: 1 + a.node}
}

func (m *lists) Kinds() []string { return []string{"reverse", "fail link"}[:1+min(1, m.failures)] }

func (m *lists) Kind(a Action) int {
	if a.fail {
		return 1
	}
	return 0
}

func (m *lists) Properties() []spec.Property[State, Action] {
	reversal := func(_ *State, a Action, _ *State) bool { return !a.fail }
	return []spec.Property[State, Action]{
		spec.Always[Action]("loop-free", func(s *State) bool { return s.graph.Cycle() == nil }),
		spec.AlwaysStep("routed-nodes-stay", reversal, func(before *State, a Action, _ *State) bool {
			return !digraph.Reaching(len(before.graph), before.graph.arcs(), before.dest)[a.node]
		}),
		spec.EventuallyAlways[Action]("finds-routes", func(s *State) bool { return digraph.Oriented(len(s.graph), s.graph.arcs(), s.dest) }),
		spec.EventuallyAlways[Action]("stops", func(s *State) bool { return len(m.sinks(s, nil)) == 0 }),
		spec.SometimesStep("repair", func(before *State, a Action, after *State) bool {
			return !a.fail && before.failed > 0 && digraph.Oriented(len(after.graph), after.graph.arcs(), after.dest)
		}),
		spec.SometimesStep("spared-link", func(_ *State, a Action, after *State) bool {
			return !a.fail && slices.ContainsFunc(after.graph[a.node], func(e End) bool { return e.Incoming })
		}),
	}
}

func (m *lists) Narrate(before *State, a Action, _ *State) string {
	t := m.topology
	if a.fail {
		return fmt.Sprintf("fault: link %s-%s goes down", t.Name(a.node), t.Name(a.peer))
	}
	var turned []string
	for _, peer := range m.due(before, a.node) {
		turned = append(turned, digraph.Arc{Tail: peer, Head: a.node}.Text(t))
	}
	return fmt.Sprintf("node %s has no outgoing link, and reverses %s", t.Name(a.node), strings.Join(turned, ", "))
}

func (m *lists) Vars(s *State) []spec.Var {
	t := m.topology
	vars := append([]spec.Var{{Name: "destination", Value: t.Name(s.dest)}}, digraph.Vars(t, s.graph.arcs())...)
	for node := 0; node < t.Len() && m.method == Partial; node++ {
		listed := make([]bool, t.Len())
		for _, e := range s.graph[node] {
			listed[e.Peer] = e.Listed
		}
		vars = append(vars, spec.Var{Name: "node " + t.Name(node) + " list", Value: digraph.Names(t, listed)})
	}
	return vars
}

func (m *lists) Paint(s *State) *spec.Scene {
	scene := digraph.Scene(m.topology, s.graph.arcs())
	for node := range scene.Nodes {
		scene.Nodes[node].Sink, scene.Nodes[node].Marked = node == s.dest, node != s.dest && s.graph.Sink(node)
	}
	return scene
}
