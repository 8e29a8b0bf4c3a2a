package gafnibertsekas

import (
	"encoding/binary"
	"fmt"
)

// A Frame is its sender's Height or, if Data, a packet for the destination.
type Frame struct {
	Height Height

	Data                 bool
	Origin, Packet, Hops int
}

const (
	amHeight, heightLength = 0x47, 8 + 8
	amData, dataLength     = 0x48, 2 + 4 + 1
)

var wire = binary.BigEndian

// Encode implements network.WireRules.
func (r *Rules) Encode(f *Frame) (am int, payload []byte) {
	payload = make([]byte, 0, heightLength)
	if f.Data {
		return amData, append(wire.AppendUint32(wire.AppendUint16(payload, uint16(f.Origin)), uint32(f.Packet)), byte(f.Hops))
	}
	return amHeight, wire.AppendUint64(wire.AppendUint64(payload, uint64(f.Height.Level)), uint64(f.Height.Order))
}

// Decode implements network.WireRules.
func (r *Rules) Decode(am int, payload []byte) (Frame, error) {
	switch {
	case am == amHeight && len(payload) == heightLength:
		return Frame{Height: Height{Level: int64(wire.Uint64(payload)), Order: int64(wire.Uint64(payload[8:]))}}, nil
	case am == amData && len(payload) == dataLength:
		return Frame{Data: true, Origin: int(wire.Uint16(payload)), Packet: int(wire.Uint32(payload[2:])), Hops: int(payload[6])}, nil
	}
	return Frame{}, fmt.Errorf("type %d with %d bytes is neither a height (type %d, %d bytes) nor data (type %d, %d bytes)",
		am, len(payload), amHeight, heightLength, amData, dataLength)
}
