package bvr

import "slices"

// A Service is one node's part in the location service (section 2).
type Service struct {
	directory []Neighbour
	waiting   []waiting
}

// An Errand is a packet that a node is to start, towards the position At. The
// packet has only its destination, purpose and contents.
type Errand struct {
	Packet Packet
	At     Position
}

// A waiting packet needs its destination's position.
type waiting struct{ ID, Dest int }

// Home returns the slot of the beacon that stores a node's position (section
// 2). The highest hash wins, so a new beacon moves only the nodes that it gains.
func Home(node int, beacons []int) (slot int) {
	hash := func(beacon int) uint32 {
		x := uint32(node<<16|beacon) * 0x9E3779B1
		return (x ^ x>>15) * 0x85EBCA6B
	}
	for i, beacon := range beacons {
		if hash(beacon) > hash(beacons[slot]) {
			slot = i
		}
	}
	return slot
}

// toBeacon carries a node's own position to the beacon in a slot. That the beacon
// is no hops from itself is all that the sender knows of its position.
func toBeacon(beacons []int, slot int, purpose Purpose, subject int, own Position) Errand {
	at := slices.Repeat(Position{Unknown}, slot+1)
	at[slot] = 0
	return Errand{Packet{Dest: beacons[slot], Purpose: purpose, Payload: subject, Carried: own}, at}
}

// Publication is the errand by which a node makes its position known.
func (r *Rules) Publication(beacons []int, self int, own Position) Errand {
	slot := Home(self, beacons)
	if r.fault == wrongHome {
		slot = (slot + 1) % len(beacons)
	}
	return toBeacon(beacons, slot, Publish, self, own)
}

// lookUp holds an application's packet back, and asks where its destination is.
func (s *Service) lookUp(beacons []int, dest, id int, own Position) Errand {
	s.waiting = append(s.waiting, waiting{ID: id, Dest: dest})
	return toBeacon(beacons, Home(dest, beacons), Lookup, dest, own)
}

// Serve takes a message of the service at its destination, and returns what it calls for.
func (s *Service) Serve(p *Packet) (errands []Errand) {
	i, stored := slices.BinarySearchFunc(s.directory, p.Payload, func(e Neighbour, id int) int { return e.ID - id })
	switch p.Purpose {
	case Application:
	case Publish:
		if !stored {
			s.directory = slices.Insert(s.directory, i, Neighbour{ID: p.Payload})
		}
		s.directory[i].Position = p.Carried
	case Lookup:
		answer := Packet{Dest: p.Origin, Purpose: Answer, Payload: p.Payload}
		if stored {
			answer.Carried = s.directory[i].Position
		}
		errands = append(errands, Errand{answer, p.Carried})
	case Answer:
		// An empty answer gives no target, so the packets are dropped.
		for _, w := range s.waiting {
			if w.Dest == p.Payload {
				errands = append(errands, Errand{Packet{Dest: w.Dest, Payload: w.ID}, p.Carried})
			}
		}
		s.waiting = slices.DeleteFunc(s.waiting, func(w waiting) bool { return w.Dest == p.Payload })
	}
	return errands
}

// Address returns an errand's packet with the header that it starts with.
func (r *Rules) Address(self int, e Errand) Packet {
	p := r.Start(e.Packet.Dest, e.At.Closest(r.K))
	p.Origin, p.Purpose, p.Payload, p.Carried = self, e.Packet.Purpose, e.Packet.Payload, e.Packet.Carried
	return p
}
