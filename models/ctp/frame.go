package ctp

import (
	"encoding/binary"
	"fmt"
)

const (
	amBeacon = 0x70
	amData   = 0x71
	pullBit  = 0x80

	beaconLength = 7
	footerEntry  = 3
	dataHeader   = 8
	idLength     = 4
)

const (
	// NoParent is the parent of a node that has no route.
	NoParent = 0xFFFF
	// Infinite is the cost of no route, and of a link that is not rated.
	Infinite = 0xFFFF
	// PerfectLink is the cost of a link that loses nothing.
	PerfectLink = 10
)

// A Packet is what stays the same in a data frame from one try to the next.
type Packet struct {
	Origin int
	// Payload is the first four bytes of the application's data.
	Payload           int
	Seq, THL, Collect uint8
}

// Same reports whether two packets have the same signature, by which duplicates
// are told (section 5.4).
func (p Packet) Same(q Packet) bool {
	return p.Origin == q.Origin && p.Seq == q.Seq && p.THL == q.THL && p.Collect == q.Collect
}

func (p Packet) String() string {
	return fmt.Sprintf("packet %d.%d with THL %d", p.Origin, p.Seq, p.THL)
}

// A Frame is a beacon or, if Data, a data frame.
type Frame struct {
	Data, Pull bool
	// Seq and Parent belong to a beacon, and Packet to a data frame.
	Seq    uint8
	Parent int
	Cost   int
	Packet Packet
}

func (f Frame) String() string {
	switch {
	case f.Data:
		return fmt.Sprintf("%v and cost %d", f.Packet, f.Cost)
	case f.Parent != NoParent:
		return fmt.Sprintf("a beacon with parent %d and cost %d", f.Parent, f.Cost)
	case f.Pull:
		return "a beacon with no route and P set"
	}
	return "a beacon with no route"
}

func (f *Frame) encode() (am int, payload []byte) {
	var options byte
	if f.Pull {
		options = pullBit
	}
	be := binary.BigEndian
	payload = make([]byte, 0, dataHeader+idLength)
	if !f.Data {
		return amBeacon, be.AppendUint16(be.AppendUint16(append(payload, 0, f.Seq, options), uint16(f.Parent)), uint16(f.Cost))
	}
	p := &f.Packet
	payload = be.AppendUint16(be.AppendUint16(append(payload, options, p.THL), uint16(f.Cost)), uint16(p.Origin))
	return amData, be.AppendUint32(append(payload, p.Seq, p.Collect), uint32(p.Payload))
}

// Carries reports whether a TinyOS message type is one of CTP's.
func Carries(am int) bool { return am == amBeacon || am == amData }

// Decode reads a frame in TinyOS's layout.
func Decode(am int, payload []byte) (Frame, error) {
	be := binary.BigEndian
	switch am {
	case amBeacon:
		if len(payload) < beaconLength || len(payload) < beaconLength+footerEntry*int(payload[0]&0x0F) {
			return Frame{}, fmt.Errorf("a beacon of %d bytes is too short for its header and footer", len(payload))
		}
		return Frame{
			Seq: payload[1], Pull: payload[2]&pullBit != 0, Parent: int(be.Uint16(payload[3:])), Cost: int(be.Uint16(payload[5:])),
		}, nil
	case amData:
		if len(payload) < dataHeader {
			return Frame{}, fmt.Errorf("a data frame of %d bytes is too short for its header", len(payload))
		}
		var id [idLength]byte
		copy(id[:], payload[dataHeader:])
		return Frame{Data: true, Pull: payload[0]&pullBit != 0, Cost: int(be.Uint16(payload[2:])), Packet: Packet{
			THL: payload[1], Origin: int(be.Uint16(payload[4:])), Seq: payload[6], Collect: payload[7], Payload: int(be.Uint32(id[:])),
		}}, nil
	}
	return Frame{}, fmt.Errorf("message type %#x is not CTP's", am)
}
