// Package gafnibertsekas is full and partial link reversal, which keep a
// loop-free route from every node to a destination.
//
// Each method has two forms. A Graph holds the directions themselves, and a
// node acts on the true state. A Node holds a height, and acts on the heights
// that it last heard from its neighbours.
package gafnibertsekas

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// A Method says which links a node reverses once it has none going out.
type Method string

const (
	// Full reverses all of them.
	Full Method = "full"
	// Partial spares those just reversed towards the node, unless that is all.
	Partial Method = "partial"
)

// Param binds the parameter "method".
func (m *Method) Param() spec.Param {
	return spec.EnumParam("method", m, "which links a node without an outgoing one reverses", Full, Partial)
}

// Sink reports whether a node has links, all of them incoming. Any such node but
// the destination has to reverse.
func Sink[L any](links []L, incoming func(*L) bool) bool {
	for i := range links {
		if !incoming(&links[i]) {
			return false
		}
	}
	return len(links) > 0
}

// An End is a link as one of its nodes sees it.
type End struct {
	Peer     int
	Incoming bool
	// Listed is true if the peer has reversed the link since the node's last step.
	Listed bool
}

// A Graph holds each node's links, in rising order of peer.
type Graph [][]End

func (g Graph) find(node, peer int) (int, bool) {
	return slices.BinarySearchFunc(g[node], peer, func(e End, peer int) int { return e.Peer - peer })
}

// End returns a node's end of its link to a peer, or nil if there is none.
func (g Graph) End(node, peer int) *End {
	if i, linked := g.find(node, peer); linked {
		return &g[node][i]
	}
	return nil
}

// Link directs a link from tail to head, in place of any that joins them.
func (g Graph) Link(tail, head int) {
	g.Unlink(tail, head)
	i, _ := g.find(tail, head)
	g[tail] = slices.Insert(g[tail], i, End{Peer: head})
	i, _ = g.find(head, tail)
	g[head] = slices.Insert(g[head], i, End{Peer: tail, Incoming: true})
}

// Unlink takes away the link between two nodes, if there is one.
func (g Graph) Unlink(a, b int) {
	g[a] = slices.DeleteFunc(g[a], func(e End) bool { return e.Peer == b })
	g[b] = slices.DeleteFunc(g[b], func(e End) bool { return e.Peer == a })
}

// Sink reports whether a node has links, all of them incoming.
func (g Graph) Sink(node int) bool { return Sink(g[node], func(e *End) bool { return e.Incoming }) }

// Due appends the peers whose links a sink has to reverse.
func (g Graph) Due(m Method, node int, peers []int) []int {
	all := m == Full || !slices.ContainsFunc(g[node], func(e End) bool { return !e.Listed })
	for _, e := range g[node] {
		if all || !e.Listed {
			peers = append(peers, e.Peer)
		}
	}
	return peers
}

// Reverse is a node's step: it turns its links to some peers outwards, and
// empties its list.
func (g Graph) Reverse(m Method, node int, peers []int) {
	for i := range g[node] {
		g[node][i].Listed = false
	}
	for _, peer := range peers {
		g.End(node, peer).Incoming = false
		*g.End(peer, node) = End{Peer: node, Incoming: true, Listed: m == Partial}
	}
}

func (g Graph) arcs() (arcs []digraph.Arc) {
	for node, ends := range g {
		for _, e := range ends {
			if !e.Incoming {
				arcs = append(arcs, digraph.Arc{Tail: node, Head: e.Peer})
			}
		}
	}
	return arcs
}

// Cycle returns the nodes of some cycle in order, or nil if there is none.
func (g Graph) Cycle() []int { return digraph.Cycle(len(g), g.arcs()) }

// Joined marks the nodes that are not cut off from dest.
func (g Graph) Joined(dest int) []bool { return digraph.Joined(len(g), g.arcs(), dest) }
