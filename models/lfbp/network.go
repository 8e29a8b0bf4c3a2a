package lfbp

import (
	"math"
	"math/big"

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
