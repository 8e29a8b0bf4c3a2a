package bcp

import (
	"cmp"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// A ghost is the history that properties need. It is kept from the nodes'
// inputs and outputs, and never copied from their queues.
type ghost struct {
	Books []book
	// Closed marks each packet that was delivered, discarded or lost in a crash.
	Closed []bool
	// Absorbed counts the packets and nulls that have reached a sink.
	Absorbed int
	Moves    int
	Visits   []visit
}

// A book is the specification that one node's floating queue refines.
type book struct {
	// Unbounded is the backlog of a queue that never discards.
	Unbounded int
	// Owed is the node's discards less its nulls.
	Owed int
	// Frames counts those that the node has sent of the packet in flight.
	Frames int
}

// A visit is a packet's arrival at a node, after so many hops.
type visit struct{ Packet, Hops, Node, From int }

func compareVisits(a, b visit) int {
	return cmp.Or(a.Packet-b.Packet, a.Hops-b.Hops, a.Node-b.Node)
}

func (m *search) prepare(s *state, _ int) { s.Ghost.Books = make([]book, len(s.Nodes)) }

func (m *search) observe(s *state, t *turn) {
	g, n := &s.Ghost, &s.Nodes[t.Node]
	b := &g.Books[t.Node]
	arrived := m.arrival(t)
	if t.Kind == spec.InputPacket {
		g.Closed = append(g.Closed, false)
	}
	for _, r := range t.Reports {
		id, data := r.Fields.Int("packet")
		switch r.Kind {
		case reportDiscard:
			b.Owed += count(arrived || t.Kind == spec.InputDone)
			if data {
				g.Closed[id] = true
			}
		case reportNull:
			b.Owed--
		case ReportFiltered:
			g.Absorbed++
		}
	}
	for _, d := range t.Delivered {
		g.Closed[d.Packet] = true
		g.Absorbed++
	}
	switch {
	case n.Sink:
		b.Unbounded, b.Owed = count(n.Radio == sendingData), 0
	case arrived:
		b.Unbounded++
	case t.Kind == spec.InputDone && t.Acked:
		b.Unbounded--
	}
	for i := range t.Sent {
		b.Frames += count(!t.Sent[i].Frame.Beacon)
	}
	if !n.Sending {
		b.Frames = 0
	}
	if m.trails && arrived && t.Kind == spec.InputReceive && !t.Frame.Packet.Null {
		v := visit{Packet: t.Frame.Packet.ID, Hops: t.Frame.Packet.Hops + 1, Node: t.Node, From: t.From}
		if i, known := slices.BinarySearchFunc(g.Visits, v, compareVisits); !known {
			g.Visits = slices.Insert(g.Visits, i, v)
		}
	}
}

// arrival reports whether a turn brings a node a packet that it has to keep.
func (m *search) arrival(t *turn) bool {
	if t.Kind != spec.InputReceive {
		return t.Kind == spec.InputPacket
	}
	_, duplicate := t.Reported(reportDuplicate)
	return addressed(t) && !duplicate && !m.rules.Spent(t.Frame.Packet.Relayed())
}

func addressed(t *turn) bool { return t.Kind == spec.InputReceive && t.Dst == t.Node }

// erase writes off what a node that has died or restarted took with it.
func (m *search) erase(s *state, node int) {
	s.Ghost.Books[node] = book{}
	for id := range s.Ghost.Closed {
		s.Ghost.Closed[id] = s.Ghost.Closed[id] || !anyCopy(s, id, 0)
	}
}

// anyCopy reports whether a packet that has made at least so many hops is
// queued, in flight or delayed anywhere.
func anyCopy(s *state, id, hops int) (found bool) {
	eachCopy(s, func(p *Packet) { found = found || p.ID == id && p.Hops >= hops })
	return found
}

func eachCopy(s *state, see func(p *Packet)) {
	data := func(p *Packet) {
		if !p.Null {
			see(p)
		}
	}
	for i := range s.Nodes {
		n := &s.Nodes[i]
		for j := range n.Data {
			data(&n.Data[j])
		}
		if n.Sending {
			data(&n.Flight)
		}
	}
	for i := range s.Delayed {
		if d := &s.Delayed[i]; d.To == d.Node {
			data(&d.Frame.Packet)
		}
	}
}

// trail lists the nodes that the packet of a received frame has been at, from
// its origin to the receiver.
func (g *ghost) trail(t *turn) []int {
	nodes := []int{t.Node, t.From}
	for hops := t.Frame.Packet.Hops; hops > 0; hops-- {
		v := visit{Packet: t.Frame.Packet.ID, Hops: hops, Node: nodes[len(nodes)-1]}
		i, known := slices.BinarySearchFunc(g.Visits, v, compareVisits)
		if !known {
			break
		}
		nodes = append(nodes, g.Visits[i].From)
	}
	slices.Reverse(nodes)
	return nodes
}
