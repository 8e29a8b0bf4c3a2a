package lfbp

import "slices"

// A Grant is one transmission of a slot.
type Grant struct {
	Peer, Commodity, Count int

	link, weight int
}

func (p *Policy) lead(r *Router, l *Link, y, backlog int) int {
	lead := backlog - l.Lanes[y].Peer.Backlog
	if p.Bias != nil {
		lead += p.Bias[y][r.ID] - p.Bias[y][l.Peer]
	}
	return lead
}

// bid returns the backlog difference with which a commodity asks for a link, out
// of the node or into it. It reads only what both ends were told.
func (p *Policy) bid(r *Router, l *Link, y int, way Direction) (weight int, bids bool) {
	lane, told := &l.Lanes[y], r.Queues[y].Told
	if lane.Direction != way && !p.Undirected && p.fault != ignoresDirection {
		return 0, false
	}
	weight = p.lead(r, l, y, told)
	if p.fault == smallestWins {
		weight = -weight
	}
	if way == In {
		return -weight, lane.Peer.Backlog > 0
	}
	return weight, told > 0
}

// Wins reports whether a link may carry a commodity out of the node in this
// slot. A link serves one commodity, one way: one with the largest difference
// (Algorithm 4). If that is so both ways, the lower ID sends.
func (p *Policy) Wins(r *Router, l *Link, y int) bool {
	if !l.Heard {
		return false
	}
	weight, bids := p.bid(r, l, y, Out)
	for z := 0; bids && z < len(r.Queues); z++ {
		if rival, ok := p.bid(r, l, z, Out); ok && rival > weight {
			return false
		}
		if rival, ok := p.bid(r, l, z, In); ok && (rival > weight || rival == weight && l.Peer < r.ID) {
			return false
		}
	}
	return bids
}

// Quota returns how many packets Algorithm 2 sends over a link that a commodity
// has won, given what is left in its queue.
func (p *Policy) Quota(r *Router, l *Link, y int) int {
	backlog := r.Queues[y].Backlog
	if lead := p.lead(r, l, y, backlog); (lead < 0 || lead == 0 && p.Ties == Hold) && p.fault != uphill {
		return 0
	}
	return min(l.Capacity, backlog)
}

// Serve is Algorithm 2, and ends the slot. It returns the transmissions in a
// buffer that it reuses. The paper leaves the order of the links open; here the
// largest difference goes first.
func (p *Policy) Serve(r *Router, buffer []Grant) []Grant {
	won := buffer[:0]
	for i := range r.Links {
		l := &r.Links[i]
		for y := range r.Queues {
			if r.Queues[y].Told > 0 && p.Wins(r, l, y) {
				won = append(won, Grant{Peer: l.Peer, Commodity: y, link: i, weight: p.lead(r, l, y, r.Queues[y].Told)})
				break
			}
		}
	}
	if len(won) > 1 {
		slices.SortStableFunc(won, func(a, b Grant) int { return b.weight - a.weight })
	}
	grants := won[:0]
	for _, g := range won {
		if g.Count = p.Quota(r, &r.Links[g.link], g.Commodity); g.Count > 0 {
			r.Queues[g.Commodity].Backlog -= g.Count
			grants = append(grants, g)
		}
	}
	r.Close()
	return grants
}

// Close forgets the slot's statuses.
func (r *Router) Close() {
	r.Open = false
	for y := range r.Queues {
		r.Queues[y].Told = 0
	}
	for i := range r.Links {
		l := &r.Links[i]
		l.Listening, l.Heard = false, false
		for y := range l.Lanes {
			l.Lanes[y].Peer = Status{}
		}
	}
}
