package lfbp

import (
	"strings"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// scene draws the first commodity.
func (v view) scene(t *spec.Topology, dest int) *spec.Scene {
	scene := digraph.Scene(t, v.arcs(0))
	for node := range scene.Nodes {
		drawn := &scene.Nodes[node]
		drawn.Sink = node == dest
		if queues := v.router(node).Queues; len(queues) > 0 {
			drawn.Data, drawn.Marked, drawn.Note = queues[0].Backlog, queues[0].Overloaded, "label "+queues[0].Label.String()
		} else {
			drawn.Off = true
		}
	}
	return scene
}

// reversals words the changes of direction between two states.
func reversals(t *spec.Topology, before, after view) string {
	var turned []string
	had := map[digraph.Arc]bool{}
	for _, a := range before.arcs(0) {
		had[a] = true
	}
	for _, a := range after.arcs(0) {
		if old := (digraph.Arc{Tail: a.Head, Head: a.Tail}); had[old] && !had[a] {
			turned = append(turned, old.Text(t)+" becomes "+a.Text(t))
		}
	}
	if turned == nil {
		return "no link reverses"
	}
	return strings.Join(turned, ", ")
}
