package ctp

import (
	"fmt"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

func (m *model) packet(p Packet) string {
	return fmt.Sprintf("%s.%d (THL %d)", m.Name(p.Origin), p.Seq, p.THL)
}

func (m *model) describe(f *Frame) string {
	switch {
	case f.Data:
		return fmt.Sprintf("packet %s at cost %d", m.packet(f.Packet), f.Cost)
	case f.Parent == NoParent:
		return f.String()
	}
	return fmt.Sprintf("a beacon with parent %s and cost %d", m.Name(f.Parent), f.Cost)
}

var reportWords = map[string]string{
	EventDuplicate:     "drops it as a duplicate",
	EventInconsistency: "finds the cost inconsistent",
	EventOverflow:      "has no room for it",
	EventDropped:       "gives the packet up",
	EventBusy:          "refuses it, as the last is outstanding",
}

func (m *model) tell(t *turn) string {
	var words []string
	for _, r := range t.Reports {
		switch parent, _ := r.Fields.Int("parent"); {
		case r.Kind != EventParent:
			words = append(words, reportWords[r.Kind])
		case parent == NoParent:
			words = append(words, "loses its route")
		default:
			words = append(words, "takes "+m.Name(parent)+" as its parent")
		}
	}
	if len(t.Delivered) > 0 {
		words = append(words, "delivers it")
	}
	if t.Kind == spec.InputReceive {
		for _, setting := range t.Timers {
			if setting.Timer == beaconTimer {
				words = append(words, "restarts its beacon timer")
				break
			}
		}
	}
	return strings.Join(words, " and ")
}

func (m *model) route(s *state, node int) string {
	switch parent(s, node) {
	case node:
		return "root"
	case NoParent:
		return "none"
	}
	return fmt.Sprintf("via %s at cost %d", m.Name(parent(s, node)), m.cost(s, node))
}

func (m *model) nodeVars(s *state, node int) []spec.Var {
	n := &s.Nodes[node]
	var queue []string
	for _, e := range n.forwarder.Queue {
		queue = append(queue, m.packet(e.Packet))
	}
	vars := []spec.Var{{Name: "route", Value: m.route(s, node)}, {Name: "queue", Value: "[" + strings.Join(queue, ", ") + "]"}}
	if m.levels != 1 {
		vars = append(vars, spec.Var{Name: "interval", Value: n.trickle.Interval.String()})
	}
	return vars
}

func (m *model) paint(s *state, scene *spec.Scene) {
	for node := range s.Nodes {
		if s.Motes[node].Off {
			continue
		}
		drawn, next := &scene.Nodes[node], parent(s, node)
		drawn.Sink, drawn.Marked, drawn.Data = next == node, looping(s, node), len(s.Nodes[node].forwarder.Queue)
		if next == NoParent {
			drawn.Note = "no route"
			continue
		}
		drawn.Note = fmt.Sprintf("cost %d", m.cost(s, node))
		if next != node {
			scene.Links = append(scene.Links, spec.SceneLink{From: node, To: next, Directed: true})
		}
	}
	for _, v := range s.Ghost.Visits {
		if v.ID == 0 {
			scene.Trail = append(scene.Trail, v.Node)
		}
	}
}
