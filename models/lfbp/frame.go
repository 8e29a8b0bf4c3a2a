package lfbp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// A Frame is either a node's Statuses for a Slot, one a commodity, or some
// Packets of a Commodity. A label's base is not sent: it is the sender's address.
type Frame struct {
	Slot     int
	Statuses []Status

	Commodity int
	Packets   []Packet
}

const (
	amStatus = 0x4C
	amData   = 0x4D

	statusHeader = 4 + 1 + 4
	packetLength = 2 + 4
)

var wire = binary.BigEndian

// Encode implements network.WireRules.
func (r *Rules) Encode(f *Frame) (am int, payload []byte) {
	if len(f.Packets) > 0 {
		payload = wire.AppendUint16(make([]byte, 0, 2+packetLength*len(f.Packets)), uint16(f.Commodity))
		for _, p := range f.Packets {
			payload = wire.AppendUint32(wire.AppendUint16(payload, uint16(p.Origin)), uint32(p.ID))
		}
		return amData, payload
	}
	payload = wire.AppendUint32(make([]byte, 0, 32), uint32(f.Slot))
	for _, s := range f.Statuses {
		var mark byte
		if s.Overloaded {
			mark = 1
		}
		payload = append(wire.AppendUint32(payload, uint32(s.Backlog)), mark)
		payload = append(wire.AppendUint32(payload, uint32(len(s.Label.Falls))), s.Label.Falls...)
	}
	return amStatus, payload
}

// Decode implements network.WireRules.
func (r *Rules) Decode(am int, payload []byte) (Frame, error) {
	switch am {
	case amStatus:
		return r.decodeStatus(payload)
	case amData:
		return r.decodeData(payload)
	}
	return Frame{}, fmt.Errorf("type %d is neither a status (%d) nor data (%d)", am, amStatus, amData)
}

func (r *Rules) decodeStatus(payload []byte) (Frame, error) {
	if len(payload) < 4 {
		return Frame{}, errors.New("the status ends before its slot number")
	}
	f, rest := Frame{Slot: int(wire.Uint32(payload)), Statuses: make([]Status, len(r.Dests))}, payload[4:]
	for y := range f.Statuses {
		if len(rest) < statusHeader || int64(wire.Uint32(rest[5:])) > int64(len(rest)-statusHeader) {
			return Frame{}, fmt.Errorf("the status ends within commodity %d of %d", y+1, len(r.Dests))
		}
		end := statusHeader + int(wire.Uint32(rest[5:]))
		falls := strings.TrimLeft(string(rest[statusHeader:end]), "\x00")
		f.Statuses[y] = Status{Backlog: int(wire.Uint32(rest)), Overloaded: rest[4] != 0, Label: Label{Falls: falls}}
		rest = rest[end:]
	}
	if len(rest) > 0 {
		return Frame{}, fmt.Errorf("the status has %d bytes after its last commodity", len(rest))
	}
	return f, nil
}

func (r *Rules) decodeData(payload []byte) (Frame, error) {
	if len(payload) < 2+packetLength || (len(payload)-2)%packetLength != 0 {
		return Frame{}, fmt.Errorf("%d bytes are not a commodity and one or more packets", len(payload))
	}
	f := Frame{Commodity: int(wire.Uint16(payload)), Packets: make([]Packet, 0, len(payload)/packetLength)}
	if f.Commodity >= len(r.Dests) {
		return Frame{}, fmt.Errorf("there is no commodity %d", f.Commodity)
	}
	for rest := payload[2:]; len(rest) > 0; rest = rest[packetLength:] {
		f.Packets = append(f.Packets, Packet{Origin: int(wire.Uint16(rest)), ID: int(wire.Uint32(rest[2:]))})
	}
	return f, nil
}

func (f *Frame) String() string {
	var parts []string
	for _, p := range f.Packets {
		parts = append(parts, fmt.Sprintf("packet %d", p.ID))
	}
	if parts != nil {
		return strings.Join(parts, ", ")
	}
	for _, s := range f.Statuses {
		part := fmt.Sprintf("backlog %d", s.Backlog)
		if s.Overloaded {
			part += ", overloaded"
		}
		parts = append(parts, part)
	}
	return fmt.Sprintf("status for slot %d (%s)", f.Slot, strings.Join(parts, "; "))
}
