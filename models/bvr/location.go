package bvr

import "slices"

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

// toHome sends the node's position to the beacon in a slot. That the beacon is
// no hops from itself is all that the sender knows of its position.
func (r *Rules) toHome(n *node, t *turn, slot int, purpose Purpose, subject int) {
	p := r.Start(n.Beacons[slot], Target{{Slot: slot}})
	p.Purpose, p.Payload, p.Carried = purpose, subject, n.position()
	r.originate(n, t, p)
}

func (r *Rules) publish(n *node, t *turn) {
	slot := Home(t.Node, n.Beacons)
	if r.fault == wrongHome {
		slot = (slot + 1) % len(n.Beacons)
	}
	r.toHome(n, t, slot, Publish, t.Node)
}

func (r *Rules) lookUp(n *node, t *turn) {
	n.Waiting = append(n.Waiting, waiting{ID: t.Packet.ID, Dest: t.Packet.Dest})
	r.toHome(n, t, Home(t.Packet.Dest, n.Beacons), Lookup, t.Packet.Dest)
}

// arrive handles a packet at its destination.
func (r *Rules) arrive(n *node, t *turn, p *Packet) {
	i, stored := slices.BinarySearchFunc(n.Directory, p.Payload, func(e Neighbour, id int) int { return e.ID - id })
	switch p.Purpose {
	case Application:
		t.Deliver(p.Origin, p.Payload)
	case Publish:
		if !stored {
			n.Directory = slices.Insert(n.Directory, i, Neighbour{ID: p.Payload})
		}
		n.Directory[i].Position = p.Carried
	case Lookup:
		answer := r.Start(p.Origin, p.Carried.Closest(r.K))
		if answer.Purpose, answer.Payload = Answer, p.Payload; stored {
			answer.Carried = n.Directory[i].Position
		}
		r.originate(n, t, answer)
	case Answer:
		// An empty answer gives no target, so the packets are dropped.
		for _, w := range n.Waiting {
			if w.Dest == p.Payload {
				r.route(n, t, w.Dest, p.Carried, w.ID)
			}
		}
		n.Waiting = slices.DeleteFunc(n.Waiting, func(w waiting) bool { return w.Dest == p.Payload })
	}
}
