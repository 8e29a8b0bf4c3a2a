package ctp

import "slices"

// Routing is a node's neighbour table and its route (sections 3.1 and 4.1).
type Routing struct {
	// Parent is NoParent without a route. A root is its own parent.
	Parent int

	self int
	// through is the parent's cost as of the last route computation.
	through int
	// table is sorted by address, so that equal knowledge is an equal state.
	table []neighbour
}

type neighbour struct {
	ID   int
	Link int
	// Cost is Infinite unless the neighbour has a route that avoids this node.
	Cost int
	// Listed is false until a beacon has come over a link within the limit.
	Listed   bool
	Estimate estimate
}

// NewRouting returns the routing state of a node that has just booted.
func NewRouting(self int, root bool) Routing {
	if root {
		return Routing{self: self, Parent: self}
	}
	return Routing{self: self, Parent: NoParent}
}

// Root reports whether the node is a root.
func (rt *Routing) Root() bool { return rt.Parent == rt.self }

// Clone returns a copy that shares nothing with rt.
func (rt *Routing) Clone() Routing {
	c := *rt
	c.table = slices.Clone(rt.table)
	return c
}

// Equal reports whether two states are the same.
func (rt *Routing) Equal(other *Routing) bool {
	return rt.Parent == other.Parent && rt.through == other.through && slices.Equal(rt.table, other.table)
}

// Via returns the two parts of the route through a neighbour: the cost that it
// last advertised and that of the link. What is not known is Infinite.
func (rt *Routing) Via(peer int) (cost, link int) {
	if n := rt.find(peer); n != nil {
		return n.Cost, n.Link
	}
	return Infinite, Infinite
}

func (rt *Routing) find(peer int) *neighbour {
	for i := range rt.table {
		if rt.table[i].ID == peer {
			return &rt.table[i]
		}
	}
	return nil
}

func (rt *Routing) insert(peer int) *neighbour {
	at, _ := slices.BinarySearchFunc(rt.table, peer, func(n neighbour, id int) int { return n.ID - id })
	rt.table = slices.Insert(rt.table, at, neighbour{ID: peer, Link: Infinite, Cost: Infinite})
	return &rt.table[at]
}

func (rt *Routing) remove(peer int) {
	rt.table = slices.DeleteFunc(rt.table, func(n neighbour) bool { return n.ID == peer })
	if rt.Parent == peer {
		rt.Parent, rt.through = NoParent, 0
	}
}

// Add returns the cost of a route from that of its next hop and the link to it.
func (r *Rules) Add(cost, link int) int {
	switch {
	case r.fault == linkCostOnly:
		return link
	case r.WrapCost:
		return int(uint16(cost + link))
	}
	return min(cost+link, Infinite)
}

// Cost returns a node's own cost, which is Infinite without a route.
func (r *Rules) Cost(rt *Routing) int {
	switch {
	case rt.Root():
		return 0
	case rt.Parent == NoParent:
		return Infinite
	}
	_, link := rt.Via(rt.Parent)
	return r.Add(rt.through, link)
}

// Beacon returns what the node advertises, without a sequence number.
func (r *Rules) Beacon(rt *Routing) Frame {
	if rt.Parent == NoParent {
		return Frame{Parent: NoParent, Pull: r.fault != noPullBit}
	}
	return Frame{Parent: rt.Parent, Cost: r.Cost(rt)}
}

// Sense takes a link's cost from the environment; 0 is a link that is down.
func (r *Rules) Sense(rt *Routing, peer, link int) {
	switch {
	case r.Estimator != Sensed || rt.Root():
	case link > 0:
		n := rt.find(peer)
		if n == nil {
			n = rt.insert(peer)
		}
		n.Link = min(link, Infinite)
	case r.fault != keepDeadParent:
		rt.remove(peer)
	}
}

// Hear enters a beacon in the table. It reports whether the sender found the
// table full, where implementations differ in whom they evict.
func (r *Rules) Hear(rt *Routing, from int, beacon *Frame) (full bool) {
	if rt.Root() {
		return false
	}
	n := rt.find(from)
	if n == nil && r.Estimator == FourBit {
		full = r.Neighbours > 0 && len(rt.table) >= r.Neighbours
		if !full || r.evict(rt, beacon) {
			n = rt.insert(from)
		}
	}
	if n == nil {
		return full
	}
	if r.Estimator == FourBit {
		n.Estimate.beacon(beacon.Seq)
		n.Link = n.Estimate.link()
	}
	r.note(rt, n, beacon)
	return full
}

func (r *Rules) note(rt *Routing, n *neighbour, beacon *Frame) {
	if beacon.Parent == NoParent && r.KeepParent {
		return
	}
	if r.linkLimit > 0 {
		if n.Listed = n.Listed || n.Link < r.linkLimit; !n.Listed {
			return
		}
	}
	cost := beacon.Cost
	if beacon.Parent == NoParent || beacon.Parent == rt.self {
		cost = Infinite
	}
	if r.fault != goodNewsOnly || cost < n.Cost {
		n.Cost = cost
	}
}

// evict makes room for a newcomer that could beat the dearest rated neighbour.
func (r *Rules) evict(rt *Routing, beacon *Frame) bool {
	worst, dearest := NoParent, beacon.Cost+PerfectLink
	for i := range rt.table {
		if n := &rt.table[i]; n.Estimate.Rated && n.ID != rt.Parent && n.Cost+n.Link > dearest {
			worst, dearest = n.ID, n.Cost+n.Link
		}
	}
	if worst == NoParent || beacon.Parent == NoParent {
		return false
	}
	rt.remove(worst)
	return true
}

// Count tells the estimator how a data transmission ended.
func (r *Rules) Count(rt *Routing, to int, acked bool) {
	if n := rt.find(to); n != nil && r.Estimator == FourBit {
		n.Estimate.data(acked)
		n.Link = n.Estimate.link()
	}
}

// Through returns the cost through a neighbour, or Infinite if it cannot be used.
func (r *Rules) Through(rt *Routing, peer int) int { return r.path(rt.find(peer)) }

func (r *Rules) path(n *neighbour) int {
	if n == nil || n.Cost == Infinite {
		return Infinite
	}
	if cost := r.Add(n.Cost, n.Link); cost <= r.maxCost {
		return cost
	}
	return Infinite
}

// gains reports whether a route of cost best is worth leaving one of cost
// current for (section 4.1).
func (r *Rules) gains(current, best int) bool {
	if r.fault == noHysteresis {
		return best < current
	}
	return best < Infinite && (current == Infinite || current-best >= r.Hysteresis)
}

// Parents appends the parents that a route computation may choose. There is at
// least one, perhaps NoParent, and there are several only in a tie.
func (r *Rules) Parents(rt *Routing, parents []int) []int {
	if rt.Root() {
		return append(parents, rt.Parent)
	}
	start, best, current := len(parents), Infinite, Infinite
	for i := range rt.table {
		n := &rt.table[i]
		cost := r.path(n)
		switch {
		case n.ID == rt.Parent:
			current = cost
		case r.linkLimit > 0 && n.Link >= r.linkLimit:
		case r.fault == firstUsable && best < Infinite:
		case cost < best:
			best, parents = cost, append(parents[:start], n.ID)
		case cost == best:
			parents = append(parents, n.ID)
		}
	}
	switch {
	case r.gains(current, best):
		return parents
	case current == Infinite && !r.KeepParent:
		return append(parents[:start], NoParent)
	}
	return append(parents[:start], rt.Parent)
}

// Adopt ends a route computation with one of Parents. It reports whether the
// node's cost has fallen enough to reset the beacon interval; before is its cost
// before the input that led to the computation.
func (r *Rules) Adopt(rt *Routing, parent, before int) (fell bool) {
	if rt.Root() {
		return false
	}
	switched := parent != rt.Parent
	if r.ResetOnSwitch {
		before = r.Through(rt, rt.Parent)
	}
	rt.Parent = parent
	n := rt.find(parent)
	if n == nil {
		rt.through = 0
		return false
	}
	if r.path(n) < Infinite || r.WrapCost && n.Cost == 0 {
		rt.through = n.Cost
	}
	if switched {
		n.Estimate.Sent, n.Estimate.Acked = 0, 0
	}
	return (switched || !r.ResetOnSwitch) && r.Falls(before, r.Cost(rt))
}

// Falls reports whether a change of cost is a significant fall (section 3.2).
func (r *Rules) Falls(before, after int) bool {
	return r.fault != noFallReset && before-after >= r.resetGain
}

// Inconsistent is the cost test of a data frame that is to be forwarded (section 3.1).
func (r *Rules) Inconsistent(rt *Routing, senderCost int) bool {
	switch {
	case rt.Parent == NoParent:
		return r.testRouteless
	case r.fault == strictCostTest:
		return senderCost < r.Cost(rt)
	}
	return Stale(senderCost, r.Cost(rt))
}

// Stale reports whether a data frame's cost fails to fall toward its receiver.
func Stale(senderCost, receiverCost int) bool { return senderCost <= receiverCost }

// Reroutes reports whether a node computes its route after a change to its
// table. It always does before a beacon, and every Refresh.
func (r *Rules) Reroutes(unacked bool) bool { return r.Refresh == 0 || unacked }
