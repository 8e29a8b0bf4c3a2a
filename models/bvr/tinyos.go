package bvr

import (
	"errors"
	"slices"
)

// The layout of the authors' TinyOS code.
const (
	tinyFallback      = 0x80
	tinyReportEntries = 7
)

var tinyTypes = [...]int{Data: 55, Advert: 56, LinkReport: 59}

func tinyKind(am int) (Kind, bool) {
	i := slices.Index(tinyTypes[:], am)
	return Kind(i), am != 0 && i >= 0
}

func (c *cursor) tinyFrame(f *Frame, slots int) {
	c.field(2, &f.Sender)
	c.field(2, &f.Counter)
	switch f.Kind {
	case Data:
		c.tinyPacket(&f.Packet, slots)
	case Advert:
		// No rule reads the advert's own number. Unused slots are all zero.
		number, offers := f.Counter, make([]Offer, slots)
		copy(offers, f.Offers)
		c.field(2, &number)
		for i := range offers {
			c.optional(1, &offers[i].Hops)
			c.field(1, &offers[i].Seq)
			c.field(1, &offers[i].Path)
		}
		if !c.writing {
			f.Offers = offers
		}
	default:
		count, size := len(f.Listed), len(f.Listed)
		c.field(1, &count)
		c.field(1, &size)
		entries := make([]Neighbour, count, max(count, tinyReportEntries))
		if copy(entries, f.Listed); c.writing {
			entries = entries[:cap(entries)]
		}
		for i := range entries {
			c.field(2, &entries[i].ID)
			c.field(1, &entries[i].Quality)
		}
		f.Listed = entries[:count]
	}
}

func (c *cursor) tinyPacket(p *Packet, slots int) {
	at, mode, least := slices.Repeat(Position{Unknown}, slots), p.Scope, 0
	if c.writing {
		for _, coordinate := range p.Target {
			if coordinate.Slot < slots {
				at[coordinate.Slot] = coordinate.Hops
			}
		}
		if least = min(p.Minima[0], 0xFFFF); p.Mode == Fallback {
			mode = tinyFallback
		}
	}
	c.field(1, &p.Hops)
	for slot := range at {
		c.optional(1, &at[slot])
	}
	c.field(2, &p.Dest)
	c.field(2, &p.Origin)
	c.field(1, &mode)
	c.field(2, &least)
	c.field(2, &p.Number)
	if c.writing || len(c.bytes)-c.read >= 2 {
		c.field(2, &p.Payload)
	}
	if c.writing || c.err != nil {
		return
	}
	p.Target, p.Minima, p.Beyond = at.Closest(slots), []int{least}, None
	switch {
	case mode == tinyFallback:
		p.Mode = Fallback
	case mode != 0:
		p.Mode, p.Scope = Flood, mode
	}
	if len(p.Target) == 0 {
		c.err = ErrNoTarget
	}
}

// ErrNoTarget is Decode's error for a packet whose destination has no known
// coordinate. The authors' code sends one if its application asks it to.
var ErrNoTarget = errors.New("the destination has no known coordinate")
