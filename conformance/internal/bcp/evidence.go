package bcp

import (
	"fmt"
	"strconv"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// unknown stands for any value that a recording does not show.
const unknown = -1

// anything is a packet of which nothing is known. With unknown hops, it is not
// known either whether a packet is a null.
var anything = model.Packet{Origin: unknown, Seq: unknown, Hops: unknown, ID: unknown}

func named(origin, seq int) model.Packet {
	return model.Packet{Origin: origin, Seq: seq, Hops: unknown, ID: unknown}
}

func agree(a, b int) bool { return a == b || a == unknown || b == unknown }

// alike reports whether two descriptions can be of one packet.
func alike(a, b model.Packet) bool {
	return agree(a.Origin, b.Origin) && agree(a.Seq, b.Seq) && agree(a.Hops, b.Hops) && agree(a.ID, b.ID) &&
		(a.Null == b.Null || a.Hops == unknown || b.Hops == unknown)
}

func words(p model.Packet) string {
	kind := "packet"
	if p.Null {
		kind = "null"
	}
	switch {
	case p.Origin == unknown:
		return "a " + kind
	case p.Seq == unknown:
		return fmt.Sprintf("a %s of node %d", kind, p.Origin)
	}
	return fmt.Sprintf("%s %d.%d", kind, p.Origin, p.Seq)
}

func field(e *spec.Event, name string) int {
	if value, ok := e.Fields.Int(name); ok && value >= 0 {
		return value
	}
	return unknown
}

type deed uint8

const (
	tookPacket deed = iota + 1
	sentPacket
	sentBeacon
	gotAck
	gotNoAck
	droppedDuplicate
)

// A memo is something that a node did, kept unworded until a finding needs it.
type memo struct {
	at            monitor.Place
	deed          deed
	packet        model.Packet
	peer, backlog int
}

// memos holds a node's latest few.
type memos struct {
	ring [5]memo
	next int
}

func (n *node) remember(at monitor.Place, d deed, p model.Packet, peer, backlog int) {
	n.memos.ring[n.memos.next] = memo{at, d, p, peer, backlog}
	n.memos.next = (n.memos.next + 1) % len(n.memos.ring)
}

func (m *memo) evidence() monitor.Evidence {
	e := monitor.Evidence{Place: m.at}
	packet, preposition := words(m.packet), ""
	switch m.deed {
	case tookPacket:
		e.Text, preposition = "takes "+packet, " from"
	case droppedDuplicate:
		e.Text, preposition = "gets "+packet+" again", " from"
	case sentPacket:
		e.Text, preposition = "sends "+packet, " to"
	case sentBeacon:
		e.Text = "sends a beacon"
	case gotAck:
		e.Text = "hears the ack of " + packet
	case gotNoAck:
		e.Text = "hears no ack of " + packet
	}
	if e.Text = fmt.Sprintf("node %d %s", m.at.Node, e.Text); m.peer != unknown && preposition != "" {
		e.Text += preposition + " node " + strconv.Itoa(m.peer)
		if e.Message = (&spec.SceneMessage{From: m.peer, To: m.at.Node, Label: packet}); m.deed == sentPacket {
			e.Message.From, e.Message.To = m.at.Node, m.peer
		}
	}
	if m.backlog != unknown {
		e.Text += fmt.Sprintf("; its backlog is %d", m.backlog)
	}
	return e
}

// A charge is what a finding says.
type charge struct {
	// does continues a sentence that starts with the node.
	does           string
	expected, seen any
	// also is evidence from beyond the node's latest deeds.
	also []monitor.Evidence
}

// accuse reports what follows from the node's history, and so is only suspect
// if part of that may be missing.
func (n *node) accuse(r *monitor.Rule, at monitor.Place, c charge) {
	severity := spec.Violation
	if n.events < n.doubtUntil || n.crowded() {
		severity = spec.Suspect
	}
	n.report(r, severity, "", at, c)
}

// defect reports a documented defect of one profile's code. In any other it is a violation.
func (n *node) defect(name, profile string, r *monitor.Rule, at monitor.Place, c charge) {
	if n.Profile == profile {
		n.report(r, spec.Known, name, at, c)
	} else {
		n.report(r, spec.Violation, "", at, c)
	}
}

func (n *node) report(r *monitor.Rule, severity spec.Severity, defect string, at monitor.Place, c charge) {
	at.Node = n.id
	f := monitor.Finding{Rule: r, Severity: severity, Defect: defect, At: at, Message: fmt.Sprintf("node %d %s", n.id, c.does), Because: c.also}
	if c.expected != nil {
		f.Expected, f.Seen = fmt.Sprint(c.expected), fmt.Sprint(c.seen)
	}
	for i := range n.memos.ring {
		m := &n.memos.ring[(n.memos.next+i)%len(n.memos.ring)]
		if m.deed != 0 && (m.at.Source != at.Source || m.at.Line < at.Line) {
			f.Because = append(f.Because, m.evidence())
		}
	}
	f.Because = append(f.Because, monitor.Evidence{Place: at, Text: f.Message})
	f.Scene = n.scene()
	n.Report(f)
}

// scene draws the node with its queue, among the neighbours that it has heard.
func (n *node) scene() *spec.Scene {
	s := &spec.Scene{Nodes: []spec.SceneNode{{Name: strconv.Itoa(n.id), Sink: n.sink, Marked: true}}}
	if n.counted && n.split {
		s.Nodes[0].Data, s.Nodes[0].Virtual = n.q.Held(), max(0, n.q.Virtual)
	}
	for i := range n.links[:min(len(n.links), tableSize)] {
		l := &n.links[i]
		s.Nodes = append(s.Nodes, spec.SceneNode{Name: strconv.Itoa(l.best.Peer)})
		if l.current {
			s.Nodes[i+1].Note = fmt.Sprintf("heard at %d", l.best.Backlog)
		}
		s.Links = append(s.Links, spec.SceneLink{To: i + 1})
	}
	return s
}
