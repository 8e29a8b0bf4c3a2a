package reversal

import (
	"fmt"
	"strings"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

func (m *model) Narrate(before *State, a Action, after *State) string {
	t := m.topology
	switch {
	case a.mismark && after.marked[a.node]:
		return fmt.Sprintf("fault: node %s is wrongly marked overloaded", t.Name(a.node))
	case a.mismark:
		return fmt.Sprintf("fault: node %s's overload goes unnoticed", t.Name(a.node))
	}
	var turned []string
	for _, link := range m.reversing(before) {
		turned = append(turned, digraph.Direct(m.of(before).links[link], before.forward[link]).Text(t))
	}
	if turned == nil {
		turned = []string{"no link"}
	}
	return fmt.Sprintf("marked overloaded: %s; reverse %s", digraph.Names(t, before.marked), strings.Join(turned, ", "))
}

func (m *model) Vars(s *State) []spec.Var {
	t, in := m.topology, m.of(s)
	vars := []spec.Var{
		{Name: "traffic", Value: in.flow.Text(t) + " at rate " + in.demand.RatString()},
		{Name: "network's max-flow", Value: in.maxFlow.RatString()},
		{Name: "bound", Value: in.bound.Iterations.String()},
		{Name: "carried", Value: string(s.carried)},
		{Name: "smallest min-cut", Value: digraph.Names(t, s.cut)},
		{Name: "marked", Value: digraph.Names(t, s.marked)},
	}
	for node, rate := range s.growth {
		vars = append(vars, spec.Var{Name: "node " + t.Name(node) + " overload", Value: string(rate)})
	}
	return append(vars, digraph.Vars(t, in.arcs(s.forward))...)
}

func (m *model) Paint(s *State) *spec.Scene {
	in := m.of(s)
	scene := digraph.Scene(m.topology, in.arcs(s.forward))
	for node := range scene.Nodes {
		scene.Nodes[node].Marked, scene.Nodes[node].Sink = s.marked[node], node == in.dest
		if s.growth[node] != zero {
			scene.Nodes[node].Note = "grows by " + string(s.growth[node])
		}
	}
	for i, l := range in.links {
		link, _ := m.topology.LinkBetween(l.A, l.B)
		scene.Links[link].Label = string(s.flows[i]) + " of " + l.Capacity.RatString()
	}
	return scene
}
