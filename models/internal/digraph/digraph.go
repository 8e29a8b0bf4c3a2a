// Package digraph answers the questions that link-reversal properties ask in
// every state, without the cost of building a gonum graph each time.
package digraph

import (
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// An Arc is a link with a direction.
type Arc struct{ Tail, Head int }

// Direct returns a link as an arc from A to B if forward, else from B to A.
func Direct(l spec.Link, forward bool) Arc {
	if forward {
		return Arc{l.A, l.B}
	}
	return Arc{l.B, l.A}
}

// incoming threads the arcs into one list for each head. An entry is an arc's
// index plus one, and 0 ends a list.
func incoming(nodes int, arcs []Arc) (first, next []int) {
	lists := make([]int, nodes+len(arcs))
	first, next = lists[:nodes], lists[nodes:]
	for i, a := range arcs {
		first[a.Head], next[i] = i+1, first[a.Head]
	}
	return first, next
}

// Cycle returns the nodes of some cycle in order, or nil if there is none.
func Cycle(nodes int, arcs []Arc) []int {
	first, next := incoming(nodes, arcs)
	out, peeled := make([]int, nodes), make([]int, 0, nodes)
	for _, a := range arcs {
		out[a.Tail]++
	}
	for node := range nodes {
		if out[node] == 0 {
			peeled = append(peeled, node)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for e := first[peeled[i]]; e > 0; e = next[e-1] {
			tail := arcs[e-1].Tail
			if out[tail]--; out[tail] == 0 {
				peeled = append(peeled, tail)
			}
		}
	}
	if len(peeled) == nodes {
		return nil
	}
	// Each node that is left leads to another, so a long walk ends on a cycle.
	onward, start := make([]int, nodes), 0
	for _, a := range arcs {
		if out[a.Head] > 0 {
			onward[a.Tail], start = a.Head, a.Head
		}
	}
	for range nodes {
		start = onward[start]
	}
	cycle := []int{start}
	for node := onward[start]; node != start; node = onward[node] {
		cycle = append(cycle, node)
	}
	least := slices.Index(cycle, slices.Min(cycle))
	return slices.Concat(cycle[least:], cycle[:least])
}

// Reaching marks the nodes that have a path to dest, which has one to itself.
func Reaching(nodes int, arcs []Arc, dest int) []bool {
	first, next := incoming(nodes, arcs)
	reaches, found := make([]bool, nodes), append(make([]int, 0, nodes), dest)
	reaches[dest] = true
	for i := 0; i < len(found); i++ {
		for e := first[found[i]]; e > 0; e = next[e-1] {
			if tail := arcs[e-1].Tail; !reaches[tail] {
				reaches[tail], found = true, append(found, tail)
			}
		}
	}
	return reaches
}

// Joined marks the nodes that the arcs join to dest, whatever their directions.
func Joined(nodes int, arcs []Arc, dest int) []bool {
	both := append(make([]Arc, 0, 2*len(arcs)), arcs...)
	for _, a := range arcs {
		both = append(both, Arc{a.Head, a.Tail})
	}
	return Reaching(nodes, both, dest)
}

// Oriented reports whether every node that is joined to dest has a path to it.
func Oriented(nodes int, arcs []Arc, dest int) bool {
	reaches := Reaching(nodes, arcs, dest)
	return !slices.ContainsFunc(arcs, func(a Arc) bool { return reaches[a.Tail] != reaches[a.Head] })
}

// Text writes an arc as "tail>head".
func (a Arc) Text(t *spec.Topology) string { return t.Name(a.Tail) + ">" + t.Name(a.Head) }

// Loop writes some cycle as "a>b>c>a", or "none".
func Loop(t *spec.Topology, arcs []Arc) string {
	cycle := Cycle(t.Len(), arcs)
	if cycle == nil {
		return "none"
	}
	var text strings.Builder
	for _, node := range cycle {
		text.WriteString(t.Name(node) + ">")
	}
	return text.String() + t.Name(cycle[0])
}

// Names lists the marked nodes, or says "none".
func Names(t *spec.Topology, marked []bool) string {
	var names []string
	for node, is := range marked {
		if is {
			names = append(names, t.Name(node))
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ", ")
}

// Scene draws the arcs on a topology, with a cycle as the trail. Links without
// an arc are drawn as down.
func Scene(t *spec.Topology, arcs []Arc) *spec.Scene {
	scene := &spec.Scene{}
	for node := range t.Len() {
		scene.Nodes = append(scene.Nodes, spec.SceneNode{Name: t.Name(node)})
	}
	for _, l := range t.Links() {
		scene.Links = append(scene.Links, spec.SceneLink{From: l.A, To: l.B, Down: true})
	}
	for _, a := range arcs {
		link, _ := t.LinkBetween(a.Tail, a.Head)
		scene.Links[link] = spec.SceneLink{From: a.Tail, To: a.Head, Directed: true}
	}
	if cycle := Cycle(t.Len(), arcs); cycle != nil {
		scene.Trail = slices.Concat(cycle, cycle[:1])
	}
	return scene
}

// Vars shows each link's direction, and a cycle if there is one.
func Vars(t *spec.Topology, arcs []Arc) []spec.Var {
	var vars []spec.Var
	for _, l := range t.Links() {
		vars = append(vars, spec.Var{Name: "link " + t.Name(l.A) + "-" + t.Name(l.B), Value: "unused"})
	}
	for _, a := range arcs {
		link, _ := t.LinkBetween(a.Tail, a.Head)
		vars[link].Value = a.Text(t)
	}
	return append(vars, spec.Var{Name: "loop", Value: Loop(t, arcs)})
}
