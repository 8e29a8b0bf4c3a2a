package bvr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

func (x *search) tell(t *turn) string {
	var clauses []string
	for _, r := range t.Reports {
		switch r.Kind {
		case reportDuplicate:
			clauses = append(clauses, "drops it as a repeat")
		case reportStuck:
			clauses = append(clauses, "has no way left, and drops the packet")
		case EventCoordinates:
			hops, _ := r.Fields.Get("coords")
			clauses = append(clauses, fmt.Sprintf("takes %s as parent, at %s", x.Name(t.From), Position(hops.List)))
		}
	}
	if len(t.Delivered) > 0 {
		clauses = append(clauses, "delivers it")
	}
	for _, tx := range t.Sent {
		switch p := &tx.Frame.Packet; {
		case tx.Frame.Kind == Query:
			clauses = append(clauses, "finds no greedy hop, and asks for two-hop neighbours")
		case tx.Frame.Kind != Data:
		case p.Mode == Greedy:
			clauses = append(clauses, "picks "+x.Name(tx.To)+" greedily")
		case p.Mode == Fallback:
			clauses = append(clauses, "falls back to its parent "+x.Name(tx.To))
		default:
			clauses = append(clauses, fmt.Sprintf("will flood with scope %d", p.Scope))
		}
	}
	return strings.Join(clauses, " and ")
}

func (x *search) nodeVars(s *state, id int) []spec.Var {
	n := &s.Nodes[id]
	vars := []spec.Var{{Name: "position", Value: n.position().String()}}
	if !x.rules.anyParent {
		vars = append(vars, spec.Var{Name: "parents", Value: x.names(n.parents())})
	}
	return vars
}

func (x *search) names(ids []int) string {
	words := make([]string, len(ids))
	for i, id := range ids {
		words[i] = x.Name(id)
	}
	return "[" + strings.Join(words, " ") + "]"
}

func (x *search) vars(s *state) []spec.Var {
	vars := []spec.Var{{Name: "beacons", Value: x.names(s.Ghost.Beacons)}}
	for i, r := range s.Ghost.Routes {
		value := "has visited " + x.names(r.Trail)
		if r.Delivered {
			value = "delivered"
		} else if r.Revisited {
			value += ", one of them twice"
		}
		vars = append(vars, spec.Var{Name: fmt.Sprintf("packet %d", i), Value: value})
	}
	return vars
}

func (x *search) paint(s *state, scene *spec.Scene) {
	for id := range s.Nodes {
		n, drawn := &s.Nodes[id], &scene.Nodes[id]
		drawn.Note, drawn.Data, drawn.Sink = n.position().String(), len(n.Queue), slices.Contains(s.Ghost.Beacons, id)
		if len(n.Trees) > 0 && n.Trees[0].Parent != None && !x.rules.anyParent {
			scene.Links = append(scene.Links, spec.SceneLink{From: id, To: n.Trees[0].Parent, Directed: true})
		}
	}
	if last := len(s.Ghost.Routes) - 1; last >= 0 && !s.Ghost.Routes[last].Delivered {
		scene.Trail = slices.Clone(s.Ghost.Routes[last].Trail)
		scene.Nodes[s.Ghost.Routes[last].Dest].Marked = true
	}
}
