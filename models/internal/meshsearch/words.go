package meshsearch

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

func (m *search) tell(t *turn) string {
	var clauses []string
	say := func(format string, args ...any) { clauses = append(clauses, fmt.Sprintf(format, args...)) }
	for _, r := range t.Reports {
		number := func(name string) int { n, _ := r.Fields.Int(name); return n }
		switch r.Kind {
		case mesh.EventCost:
			say("takes cost %d in round %d", number("cost"), number("round"))
		case mesh.EventBranching:
			say("sets its branching factor to %d", number("value"))
		case mesh.EventAcked:
			say("counts it as an ack")
		case mesh.EventDrop:
			reason, _ := r.Fields.Get("reason")
			say("drops the report (%s)", reason.Text)
		}
	}
	if len(t.Delivered) > 0 {
		say("delivers it")
	}
	if tx := sentData(t); tx != nil {
		verbs := map[spec.InputKind]string{spec.InputPacket: "send", spec.InputReceive: "forward", spec.InputTimer: "resend"}
		say("will %s the report at power %d", verbs[t.Kind], tx.Power)
	}
	if tx := sentKind(t, mesh.Ack); tx != nil {
		say("will send node %s its %s", m.Name(tx.To), tx.Frame)
	}
	return strings.Join(clauses, " and ")
}

func (m *search) nodeVars(s *State, node int) []spec.Var {
	n := &s.Nodes[node]
	var neighbours, waiting []string
	for _, entry := range n.Neighbours {
		neighbours = append(neighbours, fmt.Sprintf("%s (cost %d, power %d)", m.Name(entry.Peer), entry.Cost, entry.Power))
	}
	for _, w := range n.Waiting {
		waiting = append(waiting, w.Frame.Report.String())
	}
	vars := []spec.Var{{Name: "cost", Value: cost(n)}, {Name: "neighbours", Value: listed(neighbours)}}
	if m.rules.Scheme == mesh.M2RC {
		vars = append(vars, spec.Var{Name: "branching", Value: strconv.Itoa(n.Branching)}, spec.Var{Name: "awaits", Value: listed(waiting)})
	}
	return vars
}

func cost(n *mesh.Node) string {
	if n.Round == 0 {
		return "none"
	}
	return strconv.Itoa(n.Cost)
}

func listed(items []string) string {
	if len(items) == 0 {
		return "none"
	}
	return strings.Join(items, ", ")
}

func (m *search) paint(s *State, scene *spec.Scene) {
	for i := range s.Nodes {
		n, drawn := &s.Nodes[i], &scene.Nodes[i]
		drawn.Sink, drawn.Note, drawn.Data = i == m.rules.Sink, "cost "+cost(n), len(n.Waiting)
		drawn.Off = drawn.Off || s.Ghost.Dark == i+1
		for _, entry := range n.Neighbours {
			scene.Links = append(scene.Links, spec.SceneLink{From: i, To: entry.Peer, Directed: true})
		}
	}
	for word := range strings.FieldsFuncSeq(s.Last.Sent.Frame.Trail, func(r rune) bool { return r == '<' || r == '>' }) {
		node, _ := strconv.Atoi(word)
		scene.Trail = append(scene.Trail, node)
	}
}
