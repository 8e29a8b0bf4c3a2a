package lfbp

import (
	"github.com/motecheck/motecheck/models/internal/digraph"
)

// A view lets the properties read routers wherever a model keeps them.
type view struct {
	nodes  int
	router func(node int) *Router
}

// arcs lists the links that nodes hold to be outgoing. If just one end has ended
// the slot, its word stands.
func (v view) arcs(y int) []digraph.Arc {
	arcs := make([]digraph.Arc, 0, 2*v.nodes)
	for node := range v.nodes {
		r := v.router(node)
		for i := range r.Links {
			l := &r.Links[i]
			switch peerOpen := v.router(l.Peer).Open; {
			case l.Lanes[y].Direction == Out && (!r.Open || peerOpen):
				arcs = append(arcs, digraph.Arc{Tail: node, Head: l.Peer})
			case l.Lanes[y].Direction == In && !r.Open && peerOpen:
				arcs = append(arcs, digraph.Arc{Tail: l.Peer, Head: node})
			}
		}
	}
	return arcs
}

func (v view) loopFree(commodities int) bool {
	for y := range commodities {
		if digraph.Cycle(v.nodes, v.arcs(y)) != nil {
			return false
		}
	}
	return true
}

func (v view) labelsAgree() bool {
	for node := range v.nodes {
		r := v.router(node)
		for _, l := range r.Links {
			for y, lane := range l.Lanes {
				order := r.Queues[y].Label.Compare(v.router(l.Peer).Queues[y].Label)
				if lane.Direction == Out && order >= 0 || lane.Direction == In && order <= 0 {
					return false
				}
			}
		}
	}
	return true
}

// marks returns the nodes that are marked overloaded for the first commodity.
func (v view) marks() []bool {
	marks := make([]bool, v.nodes)
	for node := range marks {
		queues := v.router(node).Queues
		marks[node] = len(queues) > 0 && queues[0].Overloaded
	}
	return marks
}

func (n *Network) view() view {
	return view{len(n.Routers), func(node int) *Router { return &n.Routers[node] }}
}

// LoopFree reports whether no commodity's links form a cycle.
func (n *Network) LoopFree() bool { return n.view().loopFree(len(n.Routers[0].Queues)) }

// LabelsAgree reports whether every link runs from a lower label to a higher.
func (n *Network) LabelsAgree() bool { return n.view().labelsAgree() }
