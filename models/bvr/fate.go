package bvr

import "github.com/motecheck/motecheck/spec"

// A Fate is what a node does with a packet that it starts, or that is news to it.
type Fate uint8

// The fates.
const (
	// Dropped is a packet with no target, or a flood whose scope has run out.
	Dropped Fate = iota
	// Delivered goes to the application, and Served to the location service.
	Delivered
	Served
	// Routed waits for a hop. Rebroadcast is a flood that goes on as Relayed gives it.
	Routed
	Rebroadcast
)

// Fate returns what a node does with the packet.
func (p *Packet) Fate(self int) Fate {
	switch {
	case p.Dest == self && p.Purpose == Application:
		return Delivered
	case p.Dest == self:
		return Served
	case len(p.Target) == 0:
		return Dropped
	case p.Mode != Flood:
		return Routed
	}
	if _, goes := p.Relayed(); goes {
		return Rebroadcast
	}
	return Dropped
}

// Submitted returns the errand that an application's packet calls for: the packet
// itself, or a lookup if it comes with no position and the service can find one.
func (r *Rules) Submitted(s *Service, beacons []int, self int, p spec.Packet, own Position) Errand {
	if r.Location && p.Dest != self && len(p.Args) == 0 {
		return s.lookUp(beacons, p.Dest, p.ID, own)
	}
	return Errand{Packet{Dest: p.Dest, Payload: p.ID}, p.Args}
}

// MayRetry reports whether a next hop gets another try after some that failed (section 4.4).
func (r *Rules) MayRetry(tries int) bool {
	return tries == 0 || tries <= r.Retries && r.fault != noRetry
}
