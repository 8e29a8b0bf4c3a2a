package network

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// Name returns the user's name for a node, "all" for spec.Broadcast, and "none"
// for any other number that is no node.
func (m *Model[N, F, G]) Name(node int) string {
	switch {
	case node == spec.Broadcast:
		return "all"
	case node < 0 || node >= m.Topology.Len():
		return "none"
	}
	return m.Topology.Name(node)
}

// Narrate implements spec.Narrator.
func (m *Model[N, F, G]) Narrate(before *State[N, F, G], a Action, after *State[N, F, G]) string {
	clauses := []string{m.headline(before, a, &after.Last)}
	for _, t := range after.Last.Turns {
		if reaction := m.reaction(t); reaction != "" {
			clauses = append(clauses, "node "+m.Name(t.Node)+" "+reaction)
		}
	}
	text := strings.Join(clauses, "; ")
	if after.Last.combinations() > 1 {
		text += fmt.Sprintf(" (choice %d)", a.Choice%after.Last.combinations()+1)
	}
	return text
}

func (m *Model[N, F, G]) headline(before *State[N, F, G], a Action, last *Record[F]) string {
	node, peer := m.Name(a.Node), m.Name(a.Peer)
	switch a.Kind {
	case Lose:
		return fmt.Sprintf("fault: node %s will miss node %s's next frame", peer, node)
	case Delay:
		return fmt.Sprintf("fault: node %s will get node %s's next frame late", peer, node)
	case Duplicate:
		return fmt.Sprintf("fault: node %s will get node %s's next frame twice", peer, node)
	case LoseAck:
		return fmt.Sprintf("fault: node %s will miss node %s's next ack", node, peer)
	case ChangeLink:
		return fmt.Sprintf("fault: link %s-%s %s", node, peer, change(a.Index))
	case Kill:
		return fmt.Sprintf("fault: node %s dies", node)
	case Reboot:
		return fmt.Sprintf("fault: node %s reboots", node)
	case Transmit:
		return m.transmission(a.Node, last)
	case Arrive:
		return fmt.Sprintf("node %s gets node %s's late %s", node, peer, m.frame(&before.Delayed[a.Index].Frame))
	case Notice:
		return fmt.Sprintf("node %s notices that its link to %s %s", node, peer, change(before.news[a.Index].Link.Weight))
	case Submit:
		text := fmt.Sprintf("node %s's application offers packet %d", node, before.Submitted)
		if m.Address != nil {
			text += " for node " + m.Name(last.Turns[0].Packet.Dest)
		}
		return text
	case Fire:
		return fmt.Sprintf("node %s's %s timer fires", node, m.Timers[a.Index])
	}
	return m.Own[a.Peer].Narrate(before, a.Index)
}

func change(weight int) string {
	if weight == 0 {
		return "goes down"
	}
	return fmt.Sprintf("gets weight %d", weight)
}

func (m *Model[N, F, G]) transmission(node int, last *Record[F]) string {
	frame := m.frame(&last.Sent.Frame)
	if last.Sent.To != spec.Broadcast {
		text := fmt.Sprintf("node %s sends %s to %s", m.Name(node), frame, m.Name(last.Sent.To))
		if !last.Acked && !m.Unacked {
			text += " and hears no ack"
		}
		return text
	}
	var hearers []string
	for _, t := range last.Turns {
		if t.Kind == spec.InputReceive {
			hearers = append(hearers, m.Name(t.Node))
		}
	}
	if hearers == nil {
		hearers = []string{"nobody"}
	}
	return fmt.Sprintf("node %s broadcasts %s, heard by %s", m.Name(node), frame, strings.Join(hearers, ", "))
}

func (m *Model[N, F, G]) frame(f *F) string {
	if m.Frame != nil {
		return m.Frame(f)
	}
	return fmt.Sprintf("%+v", *f)
}

func (m *Model[N, F, G]) reaction(t *Turn[F]) string {
	if m.Tell != nil {
		return m.Tell(t)
	}
	var words []string
	for _, r := range t.Reports {
		words = append(words, "reports "+r.Kind)
	}
	for _, d := range t.Delivered {
		words = append(words, fmt.Sprintf("delivers packet %d", d.Packet))
	}
	return strings.Join(words, " and ")
}

// Vars implements spec.Viewer.
func (m *Model[N, F, G]) Vars(s *State[N, F, G]) []spec.Var {
	var vars []spec.Var
	for node := range s.Nodes {
		for _, v := range m.nodeVars(s, node) {
			if s.Motes[node].Off {
				v.Value = "off"
			}
			vars = append(vars, spec.Var{Name: "node " + m.Name(node) + " " + v.Name, Value: v.Value})
		}
	}
	for link, l := range m.Topology.Links() {
		weight := "down"
		if s.Weights[link] > 0 {
			weight = strconv.Itoa(s.Weights[link])
		}
		vars = append(vars, spec.Var{Name: "link " + m.Name(l.A) + "-" + m.Name(l.B), Value: weight})
	}
	if m.Layer.Vars != nil {
		vars = append(vars, m.Layer.Vars(s)...)
	}
	return vars
}

func (m *Model[N, F, G]) nodeVars(s *State[N, F, G], node int) []spec.Var {
	if m.NodeVars != nil {
		return m.NodeVars(s, node)
	}
	return []spec.Var{{Name: "state", Value: fmt.Sprintf("%+v", s.Nodes[node])}}
}

// Paint implements spec.Painter.
func (m *Model[N, F, G]) Paint(s *State[N, F, G]) *spec.Scene {
	scene := &spec.Scene{}
	for node := range s.Nodes {
		scene.Nodes = append(scene.Nodes, spec.SceneNode{Name: m.Name(node), Off: s.Motes[node].Off})
	}
	for link, l := range m.Topology.Links() {
		scene.Links = append(scene.Links, spec.SceneLink{From: l.A, To: l.B, Down: s.Weights[link] == 0})
	}
	scene.Messages = m.messages(&s.Last)
	if m.Layer.Paint != nil {
		m.Layer.Paint(s, scene)
	}
	return scene
}

// messages lists who got, or missed, a frame that was meant for them.
func (m *Model[N, F, G]) messages(last *Record[F]) (messages []spec.SceneMessage) {
	for _, t := range last.Turns {
		if t.Kind == spec.InputReceive && (t.Dst == t.Node || t.Dst == spec.Broadcast) {
			messages = append(messages, spec.SceneMessage{From: t.From, To: t.Node, Label: m.frame(&t.Frame)})
		}
	}
	if last.action.Kind != Transmit {
		return messages
	}
	missed := last.Missed
	if to := last.Sent.To; to != spec.Broadcast {
		missed = nil
		if to >= 0 && to < m.Topology.Len() && !slices.ContainsFunc(messages, func(x spec.SceneMessage) bool { return x.To == to }) {
			missed = []int{to}
		}
	}
	for _, peer := range missed {
		messages = append(messages, spec.SceneMessage{From: last.action.Node, To: peer, Label: m.frame(&last.Sent.Frame), Lost: true})
	}
	return messages
}
