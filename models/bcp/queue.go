package bcp

import "slices"

// A Packet is a unit of backlog that can travel.
type Packet struct {
	Origin int
	// Seq counts an origin's packets, and apart from them its nulls.
	Seq int
	// Hops counts the links that the packet has crossed.
	Hops int
	Null bool
	// ID is the application's payload.
	ID int
}

// wrap is where the one-byte counters of the header return to 0.
const wrap = 256

// Relayed returns the packet as the next hop holds it.
func (p Packet) Relayed() Packet {
	p.Hops = (p.Hops + 1) % wrap
	return p
}

// A Queue is a floating queue (section 4.5).
type Queue struct {
	// Data holds the waiting packets, oldest first.
	Data    []Packet
	Virtual int
	// Flight is the packet being sent, if Sending. It is backlog until it is acked.
	Flight  Packet
	Sending bool
}

// Held counts the packets that take up memory.
func (q *Queue) Held() int {
	if q.Sending {
		return len(q.Data) + 1
	}
	return len(q.Data)
}

// Backlog is what weights are computed on, and what frames advertise.
func (q *Queue) Backlog() int { return q.Held() + q.Virtual }

// Depart ends the flight of a packet.
func (q *Queue) Depart() { q.Flight, q.Sending = Packet{}, false }

// Occupancy counts the packets that Size limits.
func (r *Rules) Occupancy(q *Queue) int {
	if r.FlightSlot {
		return len(q.Data)
	}
	return q.Held()
}

// Capacity is the most packets that a node may hold, with or without one in flight.
func (r *Rules) Capacity(sending bool) int {
	q := Queue{Sending: sending}
	return r.Size + q.Held() - r.Occupancy(&q)
}

// Admit adds an arrival. If the queue was full, it returns what it discarded.
func (r *Rules) Admit(q *Queue, p Packet) (discarded Packet, overflow bool) {
	q.Data = append(q.Data, p)
	return r.trim(q)
}

// Requeue puts the packet in flight back at the head of the line, as Admit does.
func (r *Rules) Requeue(q *Queue) (discarded Packet, overflow bool) {
	p := q.Flight
	q.Depart()
	switch {
	case r.fault == loseOnGiveUp:
	case r.Service == FIFO:
		q.Data = slices.Insert(q.Data, 0, p)
	default:
		q.Data = append(q.Data, p)
	}
	return r.trim(q)
}

func (r *Rules) trim(q *Queue) (discarded Packet, overflow bool) {
	size, victim := r.Size, 0
	if r.fault == oversize {
		size++
	}
	if r.Occupancy(q) <= size {
		return Packet{}, false
	}
	if r.fault == dropNewest {
		victim = len(q.Data) - 1
	}
	discarded = q.Data[victim]
	q.Data = slices.Delete(q.Data, victim, victim+1)
	if r.Floating && r.fault != noVirtual {
		q.Virtual++
	}
	return discarded, true
}

// Serve puts the head of the line in flight. If no data waits, null takes the
// place of a virtual packet, and Serve returns true. The backlog must be positive.
func (r *Rules) Serve(q *Queue, null Packet) (underflow bool) {
	q.Sending = true
	if len(q.Data) == 0 || r.fault == eagerNull && q.Virtual > 0 {
		q.Flight = null
		if r.fault != freeNull {
			q.Virtual--
		}
		return true
	}
	head := len(q.Data) - 1
	if (r.Service == FIFO) != (r.fault == wrongEnd) {
		head = 0
	}
	q.Flight = q.Data[head]
	q.Data = slices.Delete(q.Data, head, head+1)
	return false
}

// Spent reports whether a relay discards a packet for its hop count.
func (r *Rules) Spent(p Packet) bool { return r.HopLimit > 0 && p.Hops >= r.HopLimit }
