package capture

import (
	"bytes"
	"math"
)

const (
	// ackWindow is the longest time, in seconds, from the start of a frame to
	// its ack. It allows for the slow radios of the mica2.
	ackWindow = 0.03
	// repeatWindow is the longest gap between two link-layer copies of a frame.
	repeatWindow = 0.5
	// maxSenders bounds the memory for link-layer copies.
	maxSenders = 1 << 17
)

// exchanges ties acks, which carry only a sequence number, to their frames.
type exchanges [256]struct {
	// waiting is the last frame with this number that asked for an ack, less
	// its payload. Its record is 0 once it has been acked.
	waiting frame
	// rival is when an earlier one that is still waiting was sent, if hasRival.
	rival    float64
	hasRival bool
}

func (x *exchanges) await(f *frame, sequence byte) {
	slot := &x[sequence]
	if slot.waiting.record != 0 && slot.waiting.Frame != f.Frame {
		slot.rival, slot.hasRival = slot.waiting.time, true
	}
	slot.waiting = *f
	slot.waiting.Payload = nil
}

// answer returns the frame that an ack belongs to, unless that is in doubt.
func (x *exchanges) answer(sequence byte, time float64) (frame, bool) {
	slot := &x[sequence]
	f := slot.waiting
	near := func(sent float64) bool { return math.Abs(time-sent) <= ackWindow }
	if f.record == 0 || !near(f.time) || slot.hasRival && near(slot.rival) {
		return f, false
	}
	slot.waiting.record = 0
	return f, true
}

// senders spots the copies that a link layer sends of its own accord, as under
// low-power listening. They keep their sequence number, while a protocol's own
// retransmission gets a new one.
type senders map[address]*sender

type sender struct {
	last frame
	// counts is true once the sender is seen to use sequence numbers at all.
	counts bool
}

// repeats reports whether a frame is such a copy, and gives it the first's number.
func (s senders) repeats(f *frame) bool {
	from := s[f.src]
	if from == nil {
		if len(s) == maxSenders {
			clear(s)
		}
		from = &sender{last: frame{sequence: f.sequence}}
		s[f.src] = from
	}
	last := &from.last
	if from.counts && last.sequence == f.sequence && last.Dst == f.Dst && last.AM == f.AM &&
		math.Abs(f.time-last.time) <= repeatWindow && bytes.Equal(last.Payload, f.Payload) {
		last.time, f.Frame = f.time, last.Frame
		return true
	}
	from.counts = from.counts || last.sequence != f.sequence
	room := last.Payload[:0]
	*last = *f
	last.Payload = append(room, f.Payload...) //nolint:gocritic // It reuses the memory of the frame before.
	return false
}
