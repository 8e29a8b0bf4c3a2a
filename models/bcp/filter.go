package bcp

import "slices"

// recentPackets is how many packets the Recent filter remembers.
const recentPackets = 30

// Taken is what a node remembers of the packets that it has accepted.
type Taken struct{ entries []taken }

type taken struct {
	From   int
	Packet Packet
}

// Duplicate reports whether a packet from a neighbour repeats one that the node
// took, as happens when an ack is lost. If not, it is remembered.
func (r *Rules) Duplicate(t *Taken, from int, p Packet) bool {
	switch {
	case r.fault == noFilter:
		return false
	case r.Filter == Recent:
		return t.among(taken{Packet: Packet{Origin: p.Origin, Seq: p.Seq}})
	case r.Filter == LastHeader:
		p.Null, p.ID = false, 0
	}
	i, known := slices.BinarySearchFunc(t.entries, from, func(e taken, from int) int { return e.From - from })
	if !known {
		t.entries = slices.Insert(t.entries, i, taken{From: from, Packet: p})
		return false
	}
	last := t.entries[i].Packet
	t.entries[i].Packet = p
	return last == p
}

func (t *Taken) among(e taken) bool {
	if slices.Contains(t.entries, e) {
		return true
	}
	if t.entries = append(t.entries, e); len(t.entries) > recentPackets {
		t.entries = slices.Delete(t.entries, 0, 1)
	}
	return false
}
