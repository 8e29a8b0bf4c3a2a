// Package lfbp is loop-free backpressure, by Rai, Li, Paschos and Modiano:
// backpressure along a DAG whose links reverse towards overloaded nodes.
//
// A Policy holds the rules, which act on one Router. A Network runs routers in
// perfect lockstep, as the paper does; a Node adds packets, frames and a clock.
package lfbp

import (
	"slices"

	"github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

// A Direction is that of a link, as one end sees it.
type Direction int8

// A link's direction is Unknown when it is new, or when the neighbour's mark
// went unheard at the end of a period. Such a link carries nothing.
const (
	Unknown Direction = iota
	Out
	In
)

// A Status is a node's state for one commodity, which it tells its neighbours
// at the start of each slot.
type Status struct {
	Backlog    int
	Overloaded bool
	Label      Label
}

// A Queue is a node's Status, with the backlog that it Told in this slot.
type Queue struct {
	Status
	Told int
}

// A Lane is a link in the DAG of one commodity.
type Lane struct {
	Direction Direction
	Peer      Status
}

// A Link is a working link, as one end sees it.
type Link struct {
	Peer, Capacity int
	// Listening is true if the link was up when the slot began, and Heard once
	// the peer's status for the slot has come.
	Listening, Heard bool
	Lanes            []Lane
}

// A Router is one node's state, with queues as counts.
type Router struct {
	ID     int
	Queues []Queue
	// Links are in rising order of peer.
	Links []Link
	// Open is true from a slot's statuses until its transmissions.
	Open bool
	// Clearing is true while dead ends are being removed (IV-B).
	Clearing bool
}

// Ties says what Algorithm 2 does when two backlogs are equal.
type Ties string

const (
	// Send is Algorithm 2 as printed.
	Send Ties = "send"
	// Hold is what Appendix C assumes.
	Hold Ties = "hold"
)

// A Policy is the rules, with their parameters.
type Policy struct {
	// Dests holds each commodity's destination.
	Dests []int
	// Threshold is R: a longer queue is overloaded.
	Threshold int
	Ties      Ties
	// Undirected gives plain backpressure, which may use a link either way. Bias,
	// by commodity and node, is added to backlogs to give enhanced backpressure.
	Undirected bool
	Bias       [][]int

	fault fault
}

func (p *Policy) params() []spec.Param {
	return []spec.Param{
		spec.EnumParam("ties", &p.Ties, "whether a link is used when the backlogs at its ends are equal", Send, Hold),
	}
}

// Boot returns a router with empty queues and no links. Its label is its ID, so
// the first DAG runs from low IDs to high (III-A).
func (p *Policy) Boot(id int) Router {
	return Router{ID: id, Queues: slices.Repeat([]Queue{{Status: Status{Label: Label{Base: id}}}}, len(p.Dests))}
}

func (r *Router) find(peer int) (int, bool) {
	return slices.BinarySearchFunc(r.Links, peer, func(l Link, peer int) int { return l.Peer - peer })
}

// Link returns the working link to a peer, or nil.
func (r *Router) Link(peer int) *Link {
	if i, linked := r.find(peer); linked {
		return &r.Links[i]
	}
	return nil
}

// Sense sets a link's capacity; 0 takes it down.
func (r *Router) Sense(peer, capacity int) {
	switch i, linked := r.find(peer); {
	case capacity > 0 && linked:
		r.Links[i].Capacity = capacity
	case capacity > 0:
		r.Links = slices.Insert(r.Links, i, Link{Peer: peer, Capacity: capacity, Lanes: make([]Lane, len(r.Queues))})
	case linked:
		r.Links = slices.Delete(r.Links, i, i+1)
	}
}

// Admit queues packets of a commodity, unless they have arrived (II-B).
func (p *Policy) Admit(r *Router, commodity, count int) (arrived bool) {
	if p.Dests[commodity] == r.ID {
		return true
	}
	r.Queues[commodity].Backlog += count
	return false
}

// Begin starts a slot: it marks long queues (Algorithm 3, line 7), and fixes the
// statuses that the node tells.
func (p *Policy) Begin(r *Router) {
	for y := range r.Queues {
		q := &r.Queues[y]
		q.Told, q.Overloaded = q.Backlog, q.Overloaded || q.Backlog > p.Threshold
		if r.Clearing {
			// To mark just the sinks is Gafni and Bertsekas's full reversal.
			q.Overloaded = r.ID != p.Dests[y] && p.deadEnd(r, y)
		}
	}
	r.Open = true
	for i := range r.Links {
		r.Links[i].Listening = true
	}
}

func (p *Policy) deadEnd(r *Router, y int) bool {
	return gafnibertsekas.Sink(r.Links, func(l *Link) bool {
		return l.Lanes[y].Direction == In || p.fault == clearsRelays && l == &r.Links[0]
	})
}

// hear takes a neighbour's status for this slot. A link without a direction gets
// it from the labels (IV-C).
func (p *Policy) hear(r *Router, l *Link, y int, peer *Status) {
	if !l.Listening {
		return
	}
	lane := &l.Lanes[y]
	l.Heard, lane.Peer = true, *peer
	if lane.Direction != Unknown {
		return
	}
	order := r.Queues[y].Label.Compare(peer.Label)
	if p.fault == newLinkByID {
		order = r.ID - l.Peer
	}
	if lane.Direction = In; order < 0 {
		lane.Direction = Out
	}
}

// Reverse ends period k, which counts from 1 (Algorithm 3, lines 14 to 16). Both
// ends of a link decide alike, from the marks that they have just exchanged.
func (p *Policy) Reverse(r *Router, k int) {
	for y := range r.Queues {
		q := &r.Queues[y]
		for i := range r.Links {
			lane := &r.Links[i].Lanes[y]
			switch {
			case !r.Links[i].Heard:
				lane.Direction = Unknown
			case lane.Direction == In && p.reverses(lane.Peer.Overloaded, q.Overloaded):
				lane.Direction = Out
			case lane.Direction == Out && p.reverses(q.Overloaded, lane.Peer.Overloaded) && p.fault != oneSided:
				lane.Direction = In
			}
		}
		if q.Overloaded && (p.fault != labelOnce || q.Label.Falls == "") {
			q.Label = q.Label.Lowered(k)
		}
		q.Overloaded = q.Overloaded && p.fault == stickyMarks
	}
}

func (p *Policy) reverses(tail, head bool) bool {
	if p.fault == proseDirection {
		tail, head = head, tail
	}
	return reversal.Reverses(tail, head)
}
