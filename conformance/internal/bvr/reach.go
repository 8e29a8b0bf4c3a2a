package bvr

import (
	"github.com/motecheck/motecheck/models/bvr"
)

// A reach is the positions that a node may have had that are nearest to a target
// and farthest from it, slot by slot.
type reach struct{ near, far bvr.Position }

func (m *air) reach(n *mote, t bvr.Target, since float64) reach {
	size := 0
	for _, c := range t {
		size = max(size, c.Slot+1)
	}
	r := reach{make(bvr.Position, size), make(bvr.Position, size)}
	// So far that it lowers no minimum that a header can hold.
	const remote = 1 << 16
	for _, c := range t {
		near, far := remote, c.Hops
		for _, p := range *m.places(n, c.Slot) {
			switch {
			case p.until < since:
			case p.wild || p.Hops == bvr.Unknown && !m.complete:
				near, far = c.Hops, remote
			default:
				if c.Cost(p.Hops) < c.Cost(near) {
					near = p.Hops
				}
				if c.Cost(p.Hops) > c.Cost(far) {
					far = p.Hops
				}
			}
		}
		r.near[c.Slot], r.far[c.Slot] = near, far
	}
	return r
}
