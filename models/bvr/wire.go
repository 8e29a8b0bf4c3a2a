package bvr

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// amPaper is the message type of Data in the paper layout. The other kinds follow.
const amPaper = 80

// ErrForeign is Decode's error for a message type that BVR does not use.
var ErrForeign = errors.New("not a message type of BVR")

var errShort = errors.New("the frame ends early")

// A cursor reads or writes little-endian fields, so that each layout is
// described once for both directions.
type cursor struct {
	bytes   []byte
	read    int
	writing bool
	err     error
}

// field moves a number of 1, 2 or 4 bytes.
func (c *cursor) field(size int, v *int) {
	switch {
	case c.writing:
		c.bytes = binary.LittleEndian.AppendUint32(c.bytes, uint32(*v))[:len(c.bytes)+size]
		return
	case len(c.bytes)-c.read < size:
		c.err = errShort
		return
	case size == 1:
		*v = int(c.bytes[c.read])
	case size == 2:
		*v = int(binary.LittleEndian.Uint16(c.bytes[c.read:]))
	default:
		*v = int(binary.LittleEndian.Uint32(c.bytes[c.read:]))
	}
	c.read += size
}

// optional moves a number whose absence, Unknown or None, is all ones.
func (c *cursor) optional(size int, v *int) {
	if c.field(size, v); !c.writing && *v == 1<<(8*size)-1 {
		*v = Unknown
	}
}

// length moves a list's length, and makes room for the list when reading.
func length[S ~[]T, T any](c *cursor, list *S) {
	n := len(*list)
	switch c.field(2, &n); {
	case c.writing:
	case n > len(c.bytes)-c.read:
		c.err = errShort
	case n > 0:
		*list = make(S, n)
	}
}

func (c *cursor) position(p *Position) {
	length(c, p)
	for slot := range *p {
		c.optional(2, &(*p)[slot])
	}
}

// wired is the rules of nodes that exchange bytes.
type wired struct {
	running
	buffer []byte
	// The last frame decoded is kept, since each neighbour of its sender gets it in turn.
	am      int
	payload []byte
	frame   Frame
}

func (r *wired) Decode(am int, payload []byte) (Frame, error) {
	if len(payload) == 0 || am != r.am || !bytes.Equal(payload, r.payload) {
		f, err := r.Rules.Decode(am, payload)
		if err != nil {
			return f, err
		}
		r.am, r.payload, r.frame = am, append(r.payload[:0], payload...), f
	}
	return r.frame, nil
}

func (r *wired) Encode(f *Frame) (am int, payload []byte) {
	c := cursor{writing: true, bytes: r.buffer[:0]}
	if r.layout == tinyOS {
		am = tinyTypes[f.Kind]
		c.tinyFrame(f, r.slots)
	} else {
		am = amPaper + int(f.Kind)
		c.paperFrame(f)
	}
	r.buffer = c.bytes
	return am, bytes.Clone(c.bytes)
}

// InLayout reports whether a message type that Decode knows is of the layout in force.
func (r *Rules) InLayout(am int) bool {
	_, tiny := tinyKind(am)
	return tiny == (r.layout == tinyOS)
}

// Decode reads a frame of either layout.
func (r *Rules) Decode(am int, payload []byte) (f Frame, err error) {
	c := cursor{bytes: payload}
	if kind, ok := tinyKind(am); ok {
		f.Kind = kind
		c.tinyFrame(&f, r.slots)
	} else if am >= amPaper && am <= amPaper+int(NeighbourList) {
		f.Kind = Kind(am - amPaper)
		c.paperFrame(&f)
	} else {
		return f, ErrForeign
	}
	if c.err != nil {
		return Frame{}, c.err
	}
	return f, nil
}

func (c *cursor) paperFrame(f *Frame) {
	c.field(2, &f.Sender)
	c.field(2, &f.Counter)
	switch f.Kind {
	case Data:
		c.paperPacket(&f.Packet)
	case BeaconFlood:
		if c.field(2, &f.Slot); !c.writing {
			f.Offers = make([]Offer, 1)
		}
		c.paperOffer(&f.Offers[0])
	case Advert:
		length(c, &f.Offers)
		for i := range f.Offers {
			c.paperOffer(&f.Offers[i])
		}
	case LinkReport, NeighbourList:
		length(c, &f.Listed)
		for i := range f.Listed {
			if c.field(2, &f.Listed[i].ID); f.Kind == LinkReport {
				c.field(1, &f.Listed[i].Quality)
			} else {
				c.position(&f.Listed[i].Position)
			}
		}
	case Query:
	}
	if c.err == nil && (f.Slot >= mostBeacons || len(f.Offers) > mostBeacons) {
		c.err = fmt.Errorf("the frame has a slot beyond the %d that are allowed", mostBeacons)
	}
}

func (c *cursor) paperOffer(o *Offer) {
	c.optional(2, &o.Hops)
	c.field(1, &o.Seq)
	c.field(1, &o.Path)
}

func (c *cursor) paperPacket(p *Packet) {
	mode, purpose := int(p.Mode), int(p.Purpose)
	c.field(2, &p.Origin)
	c.field(2, &p.Number)
	c.field(2, &p.Dest)
	c.field(2, &p.Hops)
	c.field(1, &mode)
	c.field(2, &p.Scope)
	c.optional(2, &p.Beyond)
	c.field(1, &purpose)
	c.field(4, &p.Payload)
	length(c, &p.Target)
	beyond := false
	for i := range p.Target {
		c.field(2, &p.Target[i].Slot)
		c.field(2, &p.Target[i].Hops)
		beyond = beyond || p.Target[i].Slot >= mostBeacons
	}
	length(c, &p.Minima)
	for i := range p.Minima {
		c.field(4, &p.Minima[i])
	}
	c.position(&p.Carried)
	p.Mode, p.Purpose = Mode(mode), Purpose(purpose)
	switch {
	case c.err != nil:
	case p.Mode > Flood || p.Purpose > Answer:
		c.err = fmt.Errorf("mode %d with purpose %d is not defined", mode, purpose)
	case beyond:
		c.err = fmt.Errorf("the target has a slot beyond the %d that are allowed", mostBeacons)
	case len(p.Minima) == 0 || len(p.Minima) > len(p.Target):
		c.err = fmt.Errorf("the header has %d minima for %d routing beacons", len(p.Minima), len(p.Target))
	}
}
