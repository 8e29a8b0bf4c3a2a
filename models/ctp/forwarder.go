package ctp

import "slices"

// A Forwarder is a node's send queue and transmit cache (section 5).
type Forwarder struct {
	// Queue holds the client's packet and those to forward, oldest first.
	Queue []Entry
	// Failures counts the unacked transmissions of the first.
	Failures int

	cache []Packet
	// seq is the number of the client's next packet.
	seq uint8
}

// An Entry is a packet in the send queue.
type Entry struct {
	Packet Packet
	Own    bool
}

// A Fate is what becomes of a packet that arrives, or that has been transmitted.
type Fate uint8

// The fates. The first four are those of an arrival.
const (
	Queued Fate = iota
	Delivered
	Duplicate
	Overflow
	Sent
	Retry
	GivenUp
)

func (f *Forwarder) own() (count int) {
	for i := range f.Queue {
		if f.Queue[i].Own {
			count++
		}
	}
	return count
}

// Submit queues the client's packet, unless its last is outstanding (section 5.1).
func (r *Rules) Submit(f *Forwarder, p Packet) bool {
	if f.own() > 0 && r.fault != noGuard {
		return false
	}
	f.Queue = append(f.Queue, Entry{Packet: p, Own: true})
	return true
}

// Originate makes a packet of the client's data, and submits it. Its fate is
// Overflow if it is refused, and then it uses up no sequence number.
func (r *Rules) Originate(f *Forwarder, self, payload int, root bool) (Packet, Fate) {
	p := Packet{Origin: self, Seq: f.seq, Payload: payload}
	switch {
	case root:
		return p, Delivered
	case !r.Submit(f, p):
		return p, Overflow
	}
	f.seq++
	return p, Queued
}

// Hop returns a packet as its receiver holds it, one hop older.
func (r *Rules) Hop(p Packet) Packet {
	if r.fault != noTHL {
		p.THL = uint8((int(p.THL) + 1) % r.thlPeriod)
	}
	return p
}

// Admit takes a packet that has made its Hop (sections 5.2 and 5.4).
func (r *Rules) Admit(f *Forwarder, p Packet, root bool) Fate {
	switch {
	case r.cached(f, p) || slices.ContainsFunc(f.Queue, func(e Entry) bool { return e.Packet.Same(p) }):
		return Duplicate
	case root:
		r.remember(f, p)
		return Delivered
	case len(f.Queue)-f.own() >= r.Pool:
		return Overflow
	}
	f.Queue = append(f.Queue, Entry{Packet: p})
	return Queued
}

// Transmitted ends one transmission of the first packet in the queue.
func (r *Rules) Transmitted(f *Forwarder, acked bool) Fate {
	limit := r.Tries
	if r.fault == extraTry {
		limit++
	}
	if !acked {
		if f.Failures++; f.Failures < limit {
			return Retry
		}
	}
	head := f.Queue[0]
	f.Queue, f.Failures = slices.Delete(f.Queue, 0, 1), 0
	if !acked {
		return GivenUp
	}
	if !head.Own {
		r.remember(f, head.Packet)
	}
	return Sent
}

func (r *Rules) cached(f *Forwarder, p Packet) bool {
	return r.fault != noCache && slices.ContainsFunc(f.cache, func(q Packet) bool {
		if r.fault == cacheIgnoresTHL {
			q.THL = p.THL
		}
		return q.Same(p)
	})
}

func (r *Rules) remember(f *Forwarder, p Packet) {
	if f.cache = append(f.cache, p); len(f.cache) > r.Cache {
		f.cache = slices.Delete(f.cache, 0, 1)
	}
}
