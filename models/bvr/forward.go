package bvr

import "slices"

// A Neighbour is a node whose position can be routed on.
type Neighbour struct {
	ID int
	// Via is the next hop towards it: itself, unless it is two hops away.
	Via int
	// Quality is that of the link to Via, from 0 to Perfect; in a link report,
	// that of the link from ID.
	Quality int
	// Position is empty until the neighbour has advertised one.
	Position Position
}

// A View is what a node knows when it forwards a packet.
type View struct {
	Position   Position
	Neighbours []Neighbour
	// Parents are the next hops towards the beacons, by slot, or None.
	Parents []int
}

// A Hop is one way to pass a packet on.
type Hop struct {
	Mode Mode
	// To is the next hop, unless the mode is Flood. Towards is the neighbour
	// that was chosen, which lies beyond To if it is two hops away.
	To, Towards int
}

// Start returns a packet's header before its origin has lowered the minima.
func (r *Rules) Start(dest int, target Target) Packet {
	minima := 1
	if r.dropBeacons {
		minima = len(target)
	}
	return Packet{Dest: dest, Target: target, Minima: slices.Repeat([]int{Unset}, min(minima, len(target))), Beyond: None}
}

// Best is the rest of Algorithm 1, for a packet whose minima the node has
// lowered. It appends to hops the equally good ways to go on, given those that
// have failed, and none if the packet is stuck.
func (r *Rules) Best(v *View, p *Packet, failed []Hop, hops []Hop) []Hop {
	if slices.ContainsFunc(failed, func(h Hop) bool { return h.Mode != Greedy }) {
		return hops
	}
	if r.NextHops == 0 || len(failed) < r.NextHops {
		if greedy := r.greedy(v, p, failed, hops); len(greedy) > len(hops) {
			return greedy
		}
	}
	return r.fallback(v, p, hops)
}

// A rank orders greedy hops: the greater is the better.
type rank [3]int

func (r *Rules) greedy(v *View, p *Packet, failed []Hop, hops []Hop) []Hop {
	first, best := len(hops), rank{}
	for i := range v.Neighbours {
		n := &v.Neighbours[i]
		if len(failed) > 0 && slices.ContainsFunc(failed, func(h Hop) bool { return h.To == n.Via }) {
			continue
		}
		own := r.rank(n, p, len(failed) > 0)
		if own[0] == 0 {
			continue
		}
		switch slices.Compare(own[:], best[:]) {
		case 1:
			best, hops = own, hops[:first]
			fallthrough
		case 0:
			hops = append(hops, Hop{Greedy, n.Via, n.ID})
		}
	}
	return hops
}

// rank starts with 0 for a neighbour that is no greedy hop.
func (r *Rules) rank(n *Neighbour, p *Packet, retrying bool) rank {
	if len(n.Position) == 0 {
		return rank{}
	}
	switch near, destination := n.ID == n.Via, r.Direct && n.ID == p.Dest; {
	case near && destination:
		return rank{Unset, 2}
	case near && n.ID == p.Beyond:
		return rank{Unset, 1}
	case destination:
		return rank{Unset, 0}
	}
	beacons, distance := r.Improves(p, n.Position)
	switch {
	case beacons == 0:
		return rank{}
	case r.Choice == byProgress:
		least := p.Minima[beacons-1-len(p.Target)+len(p.Minima)]
		return rank{beacons, (least - distance) * n.Quality / Perfect, -distance}
	case retrying:
		// Section 4.4: after a failure, any that improves, by link quality.
		return rank{1, n.Quality}
	}
	return rank{beacons, -distance}
}

func (r *Rules) fallback(v *View, p *Packet, hops []Hop) []Hop {
	if len(p.Target) == 0 {
		return hops
	}
	slot := p.Target[0].Slot
	if r.fault == ownBeacon {
		if own := v.Position.Closest(1); len(own) > 0 {
			slot = own[0].Slot
		}
	}
	switch own := v.Position.At(slot); {
	case own == 0 && p.Target[0].Hops > 0:
		return append(hops, Hop{Flood, None, None})
	case own <= 0:
	case r.anyParent:
		for _, n := range v.Neighbours {
			if n.ID == n.Via && n.Position.At(slot) == own-1 {
				hops = append(hops, Hop{Fallback, n.ID, n.ID})
			}
		}
	case v.Parents[slot] != None:
		return append(hops, Hop{Fallback, v.Parents[slot], v.Parents[slot]})
	}
	return hops
}

// Stamp returns the header with which a packet makes a hop.
func (r *Rules) Stamp(v *View, p Packet, h Hop) Packet {
	p.Mode, p.Beyond = h.Mode, None
	p.Hops++
	switch {
	case h.Mode == Flood:
		p.Minima, p.Scope = make([]int, len(p.Minima)), p.Target[0].Hops
		if r.fault == shortScope {
			p.Scope = max(1, p.Scope-1)
		}
	case h.Towards != h.To:
		p.Beyond = h.Towards
	case h.Mode == Greedy && r.LowerAhead:
		if i := slices.IndexFunc(v.Neighbours, func(n Neighbour) bool { return n.ID == h.To && n.Via == h.To }); i >= 0 {
			p.Minima = p.Lowered(v.Neighbours[i].Position)
		}
	}
	return p
}

// Relayed returns the copy of a flood that a node passes on, and false if the
// scope has run out.
func (p Packet) Relayed() (Packet, bool) {
	p.Scope--
	p.Hops++
	return p, p.Scope > 0
}
