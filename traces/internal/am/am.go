// Package am tells from a TinyOS active message which protocol sent it.
package am

import "github.com/motecheck/motecheck/spec"

// The message types of the protocols that have a published frame layout.
const (
	CTPBeacon = 0x70
	CTPData   = 0x71
	BCPBeacon = 0x90
	BCPData   = 0x91
	BVRData   = 55
	BVRAdvert = 56
	BVRLinks  = 59
)

// Protocol returns the protocol that uses a frame's message type, if any, and
// whether the frame has the shape that the protocol gives it. A type alone is
// weak evidence: the same byte begins frames of 6LoWPAN.
func Protocol(sender int, f *spec.Radio) (name string, fits bool) {
	p, broadcast := f.Payload, f.Dst == spec.Broadcast
	switch f.AM {
	case CTPBeacon:
		return "ctp", len(p) >= 7 && len(p) == 7+3*int(p[0]&0x0f) && broadcast
	case CTPData:
		return "ctp", len(p) >= 8 && p[0]&0x3f == 0 && !broadcast
	case BCPBeacon:
		return "bcp", len(p) == 2 && broadcast
	case BCPData:
		return "bcp", len(p) >= 20 && (p[16] == 1 || p[16] == 2) && !broadcast
	case BVRData, BVRAdvert, BVRLinks:
		return "bvr", len(p) >= 6 && int(p[0])|int(p[1])<<8 == sender
	}
	return "", false
}

// RimeData is the channel on which BCP for Contiki sends data.
const RimeData = 140

// Packet returns the origin and sequence number in a data frame.
func Packet(f *spec.Radio) (origin, seq int, ok bool) {
	switch p := f.Payload; {
	case f.AM == CTPData && len(p) >= 8:
		return int(p[4])<<8 | int(p[5]), int(p[6]), true
	case f.AM == BCPData && len(p) >= 20:
		return int(p[12])<<8 | int(p[13]), int(p[15]), true
	case f.AM == BVRData && len(p) >= 22:
		return int(p[16])<<8 | int(p[15]), int(p[21])<<8 | int(p[20]), true
	case f.AM == RimeData && len(p) >= 16:
		return int(p[11])<<8 | int(p[10]), int(p[15])<<8 | int(p[14]), true
	}
	return 0, 0, false
}
