package lfbp

import (
	"math"
	"math/big"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// A Network is routers that share a slot clock and miss no frame. It is the
// system of the paper's analysis and simulations.
type Network struct {
	Routers []Router
	// periods counts those ended since the labels were last rescaled.
	periods int

	grants []Grant `state:"-"`
}

// packetsPerSlot rounds a capacity up to whole packets, few enough for sums not
// to overflow.
func packetsPerSlot(l spec.Link) int {
	whole := new(big.Int).Neg(l.Capacity.Num())
	if whole.Div(whole, l.Capacity.Denom()).Neg(whole); whole.Cmp(big.NewInt(math.MaxInt32)) > 0 {
		return math.MaxInt32
	}
	return int(whole.Int64())
}

// NewNetwork returns a network whose first DAG runs from low ranks to high. If
// ranks is nil they are the nodes' IDs.
func (p *Policy) NewNetwork(t *spec.Topology, ranks []int) Network {
	var n Network
	for node := range t.Len() {
		n.Routers = append(n.Routers, p.Boot(node))
		for y := 0; ranks != nil && y < len(p.Dests); y++ {
			n.Routers[node].Queues[y].Label.Base = ranks[node]
		}
	}
	for _, l := range t.Links() {
		n.SetLink(l.A, l.B, packetsPerSlot(l))
	}
	p.direct(&n)
	return n
}

// SetLink sets a link's capacity; 0 takes it down.
func (n *Network) SetLink(a, b, capacity int) {
	n.Routers[a].Sense(b, capacity)
	n.Routers[b].Sense(a, capacity)
}

// exchange begins a slot everywhere, and lets all hear their neighbours.
func (p *Policy) exchange(n *Network) {
	for node := range n.Routers {
		p.Begin(&n.Routers[node])
	}
	for node := range n.Routers {
		r := &n.Routers[node]
		for i := range r.Links {
			l := &r.Links[i]
			for y := range r.Queues {
				p.hear(r, l, y, &n.Routers[l.Peer].Queues[y].Status)
			}
		}
	}
}

// direct gives new links their directions, in a slot without traffic.
func (p *Policy) direct(n *Network) {
	p.exchange(n)
	for node := range n.Routers {
		n.Routers[node].Close()
	}
}

// rescalePeriod keeps labels short in a long run.
const rescalePeriod = 32

// Slot runs one slot, before which a period may end. It returns the number of
// packets that reached their destinations.
func (p *Policy) Slot(n *Network, periodEnds bool) (delivered int) {
	p.exchange(n)
	if periodEnds {
		n.periods++
		for node := range n.Routers {
			p.Reverse(&n.Routers[node], n.periods)
		}
		if n.periods == rescalePeriod {
			n.rescale(ranked)
		}
	}
	// All transmissions of a slot are decided before any arrives.
	n.grants = n.grants[:0]
	for node := range n.Routers {
		n.grants = append(n.grants, p.Serve(&n.Routers[node], n.grants[len(n.grants):])...)
	}
	for _, g := range n.grants {
		if p.Admit(&n.Routers[g.Peer], g.Commodity, g.Count) {
			delivered += g.Count
		}
	}
	return delivered
}

// rescale replaces all labels at once, and counts periods afresh (IV-C).
func (n *Network) rescale(replace func([]Label) []Label) {
	n.relabel(replace)
	n.periods = 0
}

func (n *Network) relabel(replace func([]Label) []Label) {
	labels := make([]Label, len(n.Routers))
	for y := range n.Routers[0].Queues {
		for node := range labels {
			labels[node] = n.Routers[node].Queues[y].Label
		}
		for node, l := range replace(labels) {
			n.Routers[node].Queues[y].Label = l
		}
	}
}

func (n *Network) view() view {
	return view{len(n.Routers), func(node int) *Router { return &n.Routers[node] }}
}

// LoopFree reports whether no commodity's links form a cycle.
func (n *Network) LoopFree() bool { return n.view().loopFree(len(n.Routers[0].Queues)) }

// LabelsAgree reports whether every link runs from a lower label to a higher.
func (n *Network) LabelsAgree() bool { return n.view().labelsAgree() }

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
