package gafnibertsekas

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Height orders the nodes, with their addresses to break ties. Links run
// downhill.
type Height struct {
	Level int64
	// Order ranks the nodes of one level. Full reversal leaves it at 0.
	Order int64
}

func (h Height) String() string { return fmt.Sprintf("(%d, %d)", h.Level, h.Order) }

// Compare is positive if h is the higher, and 0 if the addresses have to decide.
func (h Height) Compare(other Height) int {
	return cmp.Or(cmp.Compare(h.Level, other.Level), cmp.Compare(h.Order, other.Order))
}

// A Neighbour is what a node knows of the other end of a link.
type Neighbour struct {
	ID int
	// Height is the last that was Heard since the link came up.
	Heard  bool
	Height Height
}

// A Node is one node's state.
type Node struct {
	ID         int
	Height     Height
	Neighbours []Neighbour
}

// Rules are the protocol on heights.
type Rules struct {
	Method Method
	Dest   int
	// Refresh is the longest that a node stays silent. It repairs lost frames.
	Refresh time.Duration
	fault   fault
}

// NewRules returns the rules with their default parameters.
func NewRules() *Rules { return &Rules{Method: Full, Refresh: time.Second} }

// Params returns the parameters of the node protocol.
func (r *Rules) Params() []spec.Param {
	return []spec.Param{
		r.Method.Param(),
		spec.IntParam("dest", &r.Dest, 0, math.MaxInt32, "the destination's address"),
		spec.DurationParam("refresh", &r.Refresh, "the longest time between two broadcasts of a node's height"),
	}
}

// Implementation returns the reference implementation.
func Implementation() spec.Implementation {
	return network.Host(func(set spec.Settings) (network.WireRules[Node, Frame], error) {
		r := NewRules()
		if err := spec.Apply(append(r.Params(), spec.FaultParam(&r.fault, faults)), set); err != nil {
			return nil, err
		}
		if r.Refresh < time.Millisecond {
			return nil, fmt.Errorf("parameter refresh is %v, but must be at least 1ms", r.Refresh)
		}
		return r, nil
	})
}

const refreshTimer = 0

// EventRise is a node's report of a reversal, with its new level and order. It is
// for readers of a trace: the monitor goes by the frames.
const EventRise = "rise"

// Step implements network.Rules.
func (r *Rules) Step(n *Node, t *network.Turn[Frame]) {
	switch {
	case t.Kind == spec.InputPacket:
		r.forward(n, t, Frame{Data: true, Origin: n.ID, Packet: t.Packet.ID})
		return
	case t.Frame.Data:
		r.forward(n, t, t.Frame)
		return
	}
	announce := r.Learn(n, &t.Input, t.Frame.Height)
	if r.Stuck(n) || r.fault == hasty && t.Kind == spec.InputLink && t.Links[0].Weight == 0 && r.mayRise(n) {
		n.Height, announce = r.Risen(n), true
		t.Report(EventRise, spec.Int("level", int(n.Height.Level)), spec.Int("order", int(n.Height.Order)))
	}
	if !announce {
		return
	}
	t.Send(spec.Broadcast, Frame{Height: n.Height})
	if r.fault != noRefresh {
		t.SetTimer(refreshTimer, r.Refresh/2, r.Refresh)
	}
}

// mostHops ends a packet that stale views send round a loop.
const mostHops = 255

// forward sends a packet over any outgoing link, and drops it if there is none.
func (r *Rules) forward(n *Node, t *network.Turn[Frame], f Frame) {
	if n.ID == r.Dest {
		t.Deliver(f.Origin, f.Packet)
		return
	}
	var next []int
	for _, x := range n.Neighbours {
		if r.NextHop(n, x.ID) {
			next = append(next, x.ID)
		}
	}
	if f.Hops++; next != nil && f.Hops <= mostHops {
		t.Send(next[t.Choose(len(next))], f)
	}
}

// NextHop reports whether a node knows its link to a peer to be outgoing.
func (r *Rules) NextHop(n *Node, peer int) bool {
	i, linked := n.find(peer)
	return linked && n.Neighbours[i].Heard && r.Outgoing(n, &n.Neighbours[i])
}

// Learn takes an input into a node's view, and reports whether the node has to
// broadcast its height in any case. The height counts only if one was received.
func (r *Rules) Learn(n *Node, in *spec.Input, heard Height) (announce bool) {
	switch in.Kind {
	case spec.InputInit:
		*n = Node{ID: in.Node}
		r.sense(n, in.Links)
		return true
	case spec.InputLink:
		return r.sense(n, in.Links)
	case spec.InputReceive:
		// Heights do not only rise, since a node may reboot: the latest stands.
		if i, linked := n.find(in.From); linked {
			n.Neighbours[i].Heard, n.Neighbours[i].Height = true, heard
		}
	}
	return in.Kind == spec.InputTimer
}

func (n *Node) find(peer int) (int, bool) {
	return slices.BinarySearchFunc(n.Neighbours, peer, func(x Neighbour, peer int) int { return x.ID - peer })
}

func (r *Rules) sense(n *Node, links []spec.Neighbour) (gained bool) {
	for _, l := range links {
		switch i, linked := n.find(l.Peer); {
		case l.Weight > 0 && !linked:
			n.Neighbours, gained = slices.Insert(n.Neighbours, i, Neighbour{ID: l.Peer}), true
		case l.Weight == 0 && linked && r.fault != keepsDeadLink:
			n.Neighbours = slices.Delete(n.Neighbours, i, i+1)
		}
	}
	return gained
}

// Outgoing reports whether a node's link to a neighbour runs downhill from it.
func (r *Rules) Outgoing(n *Node, x *Neighbour) bool {
	order := n.Height.Compare(x.Height)
	return order > 0 || order == 0 && (n.ID > x.ID || r.fault == noTieBreak)
}

func (r *Rules) mayRise(n *Node) bool {
	return (n.ID != r.Dest || r.fault == destReverses) && len(n.Neighbours) > 0
}

// Stuck reports whether a node has to reverse. It waits for a neighbour that it
// has not heard, which may be its way out.
func (r *Rules) Stuck(n *Node) bool {
	return r.mayRise(n) && Sink(n.Neighbours, func(x *Neighbour) bool {
		return x.Heard && !r.Outgoing(n, x) || !x.Heard && r.fault == guesses
	})
}

// Hurdle returns the level that a sink has to rise above, of its neighbours' levels.
func Hurdle[L cmp.Ordered](m Method, levels []L) L {
	if m == Full {
		return slices.Max(levels)
	}
	return slices.Min(levels)
}

// Risen returns the height that a stuck node takes.
func (r *Rules) Risen(n *Node) Height {
	levels := make([]int64, 0, 8)
	for _, x := range n.Neighbours {
		levels = append(levels, x.Height.Level)
	}
	level := Hurdle(r.Method, levels)
	if r.fault != shortRise {
		level++
	}
	if r.Method == Full {
		return Height{Level: level}
	}
	// Stay below the neighbours of the new level: they have just reversed towards us.
	risen, first := Height{Level: level, Order: n.Height.Order}, true
	for _, x := range n.Neighbours {
		if x.Height.Level == risen.Level && (first || x.Height.Order <= risen.Order) {
			risen.Order, first = x.Height.Order-1, false
		}
	}
	return risen
}
