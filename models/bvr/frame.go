package bvr

import (
	"fmt"
	"slices"
)

// A Kind is a kind of frame.
type Kind uint8

// The kinds of frame.
const (
	// Data carries a Packet.
	Data Kind = iota
	// Advert gives the sender's position, as an Offer for each slot.
	Advert
	// BeaconFlood carries one Offer, for the beacon in Slot.
	BeaconFlood
	// LinkReport lists the qualities of the links into the sender.
	LinkReport
	// Query asks the neighbours for theirs.
	Query
	// NeighbourList answers a Query with positions.
	NeighbourList
)

// A Frame is what one transmission holds. Its Kind says which fields are set.
type Frame struct {
	Kind Kind
	// Sender and Counter serve the link estimator, which search runs on its own.
	Sender, Counter int `state:"-"`
	Packet          Packet
	Slot            int
	Offers          []Offer
	Listed          []Neighbour
}

// Position returns the position that an advert gives.
func (f *Frame) Position() Position {
	p := make(Position, len(f.Offers))
	for slot, o := range f.Offers {
		p[slot] = o.Hops
	}
	return p
}

// A Mode says how a packet makes its present hop.
type Mode uint8

// The modes, in the order that Algorithm 1 tries them.
const (
	Greedy Mode = iota
	Fallback
	Flood
)

func (m Mode) String() string { return [...]string{"greedy", "fallback", "flood"}[m] }

// A Purpose says who a packet is for at its destination.
type Purpose uint8

// The purposes. All but the first belong to the location service.
const (
	Application Purpose = iota
	Publish
	Lookup
	Answer
)

// A Packet is a routed message with the header of Table 1. Its slices are
// never changed in place.
type Packet struct {
	// Origin and Number name the packet.
	Origin, Number int
	Dest           int
	Target         Target
	Minima         []int
	Mode           Mode
	// Scope is the number of hops that a flood has left, this one included.
	Scope int
	// Beyond is the two-hop neighbour that the receiver is to pass it to, or None.
	Beyond int
	// Hops is 1 on the first hop. No rule reads it.
	Hops int `state:"-"`

	Purpose Purpose
	// Payload is the application's packet, or the node whose position is meant.
	Payload int
	// Carried is the origin's position, or in an answer the one asked for.
	Carried Position
}

// Name returns the packet's name, such as "packet 4.0".
func (p *Packet) Name() string {
	return fmt.Sprintf("%s %d.%d", [...]string{"packet", "publication", "lookup", "answer"}[p.Purpose], p.Origin, p.Number)
}

// Same reports whether two packets agree in all that forwarding leaves alone.
func (p *Packet) Same(q *Packet) bool {
	return p.Origin == q.Origin && p.Number == q.Number && p.Dest == q.Dest && p.Purpose == q.Purpose &&
		p.Payload == q.Payload && slices.Equal(p.Target, q.Target) && slices.Equal(p.Carried, q.Carried)
}

func (f *Frame) String() string {
	switch p := &f.Packet; {
	case f.Kind == Advert:
		return "its position " + f.Position().String()
	case f.Kind == BeaconFlood:
		return fmt.Sprintf("beacon %d's flood at %d hops", f.Slot, f.Offers[0].Hops)
	case f.Kind == LinkReport:
		return "a link report"
	case f.Kind == Query:
		return "a query for two-hop neighbours"
	case f.Kind == NeighbourList:
		return fmt.Sprintf("a list of %d neighbours", len(f.Listed))
	case p.Mode == Flood:
		return fmt.Sprintf("%s (flood, scope %d)", p.Name(), p.Scope)
	default:
		return fmt.Sprintf("%s (%s, minima %v)", p.Name(), p.Mode, p.Minima)
	}
}
