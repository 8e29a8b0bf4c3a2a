package bcp

import (
	"encoding/binary"
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

// The message types of the authors' TinyOS code, whose layout the reference uses.
const (
	AMBeacon = 0x90
	AMData   = 0x91
)

const (
	beaconSize = 2
	headerSize = 20
	idSize     = 4

	typeData = 1
	typeNull = 2
)

var wire = binary.BigEndian

// A Frame is a beacon, or a packet on its way to a neighbour.
type Frame struct {
	Beacon  bool
	Backlog int
	// NextBacklog is the next hop's, as the sender knew it when it chose.
	NextBacklog int
	Packet      Packet
}

// A Header is a Frame with the fields that the authors' code adds to the paper's.
type Header struct {
	Frame
	// Counter counts the sender's attempts, modulo 256.
	Counter int
	// Offer names a neighbour that is invited to send a burst.
	Offer int
	// Checksum should be the low 16 bits of Sum.
	Checksum, Sum int
}

// Decode reads a frame in the TinyOS layout. The first four bytes of the
// application's payload are the packet's ID.
func Decode(am int, b []byte) (Header, error) {
	u16 := func(at int) int { return int(wire.Uint16(b[at:])) }
	switch {
	case am == AMBeacon && len(b) == beaconSize:
		return Header{Frame: Frame{Beacon: true, Backlog: u16(0)}, Offer: spec.Broadcast}, nil
	case am == AMBeacon:
		return Header{}, fmt.Errorf("a beacon has %d bytes, not %d", len(b), beaconSize)
	case am != AMData:
		return Header{}, fmt.Errorf("message type %#x is not BCP's", am)
	case len(b) < headerSize:
		return Header{}, fmt.Errorf("a data frame has %d bytes, less than the header's %d", len(b), headerSize)
	case b[16] != typeData && b[16] != typeNull:
		return Header{}, fmt.Errorf("a data frame has type %d, neither data (%d) nor null (%d)", b[16], typeData, typeNull)
	}
	p := Packet{Origin: u16(12), Hops: int(b[14]), Seq: int(b[15]), Null: b[16] == typeNull}
	if !p.Null && len(b) >= headerSize+idSize {
		p.ID = int(wire.Uint32(b[headerSize:]))
	}
	return Header{
		Frame:   Frame{Backlog: u16(4), NextBacklog: u16(6), Packet: p},
		Counter: int(b[17]), Offer: u16(18), Checksum: u16(10), Sum: sum(b),
	}, nil
}

// CheckPlain reports what a data frame that Decode takes has of the authors'
// extras, or lacks, that could mislead a receiver.
func CheckPlain(b []byte) error {
	switch {
	case len(b) < headerSize+idSize:
		return fmt.Errorf("it has %d bytes, too few for a payload of %d", len(b), idSize)
	case wire.Uint16(b[18:]) != spec.Broadcast:
		return fmt.Errorf("it invites node %d to a burst, where %d invites none", wire.Uint16(b[18:]), spec.Broadcast)
	case b[16] == typeNull && wire.Uint32(b[headerSize:]) != 0:
		return fmt.Errorf("it is a null with the payload %d, not 0", wire.Uint32(b[headerSize:]))
	}
	return nil
}

func sum(b []byte) int {
	total := int(wire.Uint32(b)) + int(b[14]) + int(b[15]) + int(b[16])
	for _, at := range [...]int{4, 8, 12} {
		total += int(wire.Uint16(b[at:]))
	}
	return total
}

// Decode implements network.WireRules.
func (engine) Decode(am int, payload []byte) (Frame, error) {
	h, err := Decode(am, payload)
	return h.Frame, err
}

// Encode implements network.WireRules. A backlog too large for its field is
// sent as the largest that fits.
func (engine) Encode(f *Frame) (am int, payload []byte) {
	backlog := uint16(min(f.Backlog, 0xFFFF))
	if f.Beacon {
		return AMBeacon, wire.AppendUint16(nil, backlog)
	}
	b := make([]byte, headerSize+idSize)
	wire.PutUint16(b[4:], backlog)
	wire.PutUint16(b[6:], uint16(f.NextBacklog))
	wire.PutUint16(b[12:], uint16(f.Packet.Origin))
	b[14], b[15], b[16] = byte(f.Packet.Hops), byte(f.Packet.Seq), typeData
	if f.Packet.Null {
		b[16] = typeNull
	}
	wire.PutUint16(b[10:], uint16(sum(b)))
	wire.PutUint16(b[18:], spec.Broadcast)
	wire.PutUint32(b[headerSize:], uint32(f.Packet.ID))
	return AMData, b
}
