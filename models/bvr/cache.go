package bvr

import "slices"

// A Cache remembers the packets that a node last took, oldest first. The paper
// has none, but floods need one, and so does forwarding on stale positions.
type Cache []cached

type cached struct {
	Origin, Number int
	Minima         []int
	// Scope is positive once the packet has come as a flood.
	Scope int
}

// Admit reports whether a received packet is news to a node, and remembers it
// if so. A unicast is news if some minimum has fallen since it was last there,
// since a packet may rightly come back.
func (r *Rules) Admit(c *Cache, self int, p *Packet) bool {
	if r.Cache == 0 || r.fault == noCache {
		return true
	}
	entry := cached{Origin: p.Origin, Number: p.Number, Minima: p.Minima, Scope: p.Scope}
	i := slices.IndexFunc(*c, func(e cached) bool { return e.Origin == p.Origin && e.Number == p.Number })
	if i < 0 {
		if len(*c) == r.Cache {
			*c = slices.Delete(*c, 0, 1)
		}
		*c = append(*c, entry)
		return true
	}
	old := &(*c)[i]
	news := false
	switch {
	case p.Mode != Flood:
		for j := range min(len(p.Minima), len(old.Minima)) {
			news = news || p.Minima[j] < old.Minima[j]
		}
	case r.relay == relayFirst:
		// The authors' code knows a flood only by its minimum of 0.
		news = slices.ContainsFunc(old.Minima, func(m int) bool { return m > 0 })
	default:
		// The first copy may have come a long way round, with too little scope.
		news = p.Scope > old.Scope && p.Dest != self
	}
	if news {
		*old = entry
	}
	return news
}

// Flooded notes a flood that the node starts, so that it ignores the echo. The
// authors' code does not, and relays it.
func (r *Rules) Flooded(c *Cache, self int, p *Packet) {
	if r.relay == relayWider {
		r.Admit(c, self, p)
	}
}
