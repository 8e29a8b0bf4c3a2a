package mesh

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// A Kind is a frame's message type.
type Kind uint8

// The kinds of frame.
const (
	Advertisement Kind = 0xA0
	Data          Kind = 0xA1
	Ack           Kind = 0xA2
)

// A Report names one of the application's packets.
type Report struct{ Origin, ID int }

func (r Report) String() string { return fmt.Sprintf("%d.%d", r.Origin, r.ID) }

// A Frame is an advertisement, a report or an explicit ack.
type Frame struct {
	Kind Kind
	// Flagged marks the ack of a report that came twice from the same node.
	Flagged bool
	// Cost is the sender's.
	Cost int
	// Round is an advertisement's sequence number, from 1.
	Round int

	Report Report
	// Used is the power spent on this copy, the present transmission included.
	SourceCost, Budget, Used int
	// Trail is not on the air. The rules hand it on unread, so that a search
	// can follow each copy of a report.
	Trail string
}

// String describes the frame in the paper's words.
func (f Frame) String() string {
	switch {
	case f.Kind == Advertisement:
		return fmt.Sprintf("ADV (round %d, cost %d)", f.Round, f.Cost)
	case f.Kind == Data:
		return fmt.Sprintf("report %s (cost %d, used %d of %d)", f.Report, f.Cost, f.Used, f.Budget)
	case f.Flagged:
		return fmt.Sprintf("flagged ack of %s (cost %d)", f.Report, f.Cost)
	}
	return fmt.Sprintf("ack of %s (cost %d)", f.Report, f.Cost)
}

// maxCost is the largest cost or budget that a frame has room for.
const maxCost = 1<<32 - 1

// Encode implements network.WireRules.
func (*Rules) Encode(f *Frame) (am int, payload []byte) {
	order := binary.BigEndian
	payload = order.AppendUint32(make([]byte, 0, f.Kind.size()), uint32(f.Cost))
	if f.Kind == Advertisement {
		return int(f.Kind), order.AppendUint32(payload, uint32(f.Round))
	}
	payload = order.AppendUint32(order.AppendUint16(payload, uint16(f.Report.Origin)), uint32(f.Report.ID))
	switch {
	case f.Kind == Data:
		for _, field := range [...]int{f.SourceCost, f.Budget, f.Used} {
			payload = order.AppendUint32(payload, uint32(field))
		}
	case f.Flagged:
		payload = append(payload, 1)
	default:
		payload = append(payload, 0)
	}
	return int(f.Kind), payload
}

// ErrForeign is Decode's error for a message type that the mesh does not use.
var ErrForeign = errors.New("not a message type of the mesh")

// Decode implements network.WireRules. Bytes after the header are the application's.
func (*Rules) Decode(am int, payload []byte) (Frame, error) {
	if am < int(Advertisement) || am > int(Ack) {
		return Frame{}, ErrForeign
	}
	f := Frame{Kind: Kind(am)}
	if len(payload) < f.Kind.size() {
		return Frame{}, fmt.Errorf("a frame of type %d needs %d bytes, and has %d", am, f.Kind.size(), len(payload))
	}
	word := func(at int) int { return int(binary.BigEndian.Uint32(payload[at:])) }
	if f.Cost = word(0); f.Kind == Advertisement {
		f.Round = word(4)
		return f, nil
	}
	f.Report = Report{Origin: int(binary.BigEndian.Uint16(payload[4:])), ID: word(6)}
	if f.Kind == Data {
		f.SourceCost, f.Budget, f.Used = word(10), word(14), word(18)
	} else {
		f.Flagged = payload[10]&1 == 1
	}
	return f, nil
}

func (k Kind) size() int {
	switch k {
	case Advertisement:
		return 8
	case Data:
		return 22
	}
	return 11
}
