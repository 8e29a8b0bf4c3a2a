// Package capture reads IEEE 802.15.4 frames from pcap and pcapng files.
package capture

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

const (
	// ballot is how many likely frames decide which protocol a capture holds.
	ballot = 2000
	// maxFrame is the largest frame of any IEEE 802.15.4 radio.
	maxFrame = 2047
)

// A Reader streams the frames of the one network that a capture mostly holds.
type Reader struct {
	source    *spec.Source
	records   *records
	count     int
	exchanges exchanges
	senders   senders
	long      map[uint16]uint64

	network network
	bare    bool
	ahead   []frame
	frame   frame
	event   spec.Event
	events  int

	skipped   input.Tally
	ended     bool
	truncated bool
}

// Open reads ahead until it knows the protocol, or to the end if there is none.
func Open(f *input.File) (*Reader, error) {
	records, err := openRecords(f.Head(4), f)
	if err != nil {
		return nil, fmt.Errorf("%s: the capture's header is damaged or cut short: %w", f.Name, err)
	}
	r := &Reader{
		source: &spec.Source{Name: f.Name, Format: "pcap", Sniffed: true}, records: records,
		senders: senders{}, long: map[uint16]uint64{},
	}
	for !r.ended && r.network.protocol == "" {
		r.ahead = r.ahead[:0]
		for len(r.ahead) < ballot {
			if err := r.decode(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, err
			}
			r.frame.Payload = slices.Clone(r.frame.Payload)
			r.ahead = append(r.ahead, r.frame)
		}
		if r.network, r.bare = elect(r.ahead); r.network.protocol == "" {
			for i := range r.ahead {
				r.belongs(&r.ahead[i])
			}
			r.ahead = nil
		}
	}
	if r.count == 0 && r.truncated {
		return nil, fmt.Errorf("%s: record 1: the capture ends inside its first record", f.Name)
	}
	r.source.Protocol, r.source.Profile = r.network.protocol, r.network.profile
	return r, nil
}

// decode reads on to the next frame that may be ours.
func (r *Reader) decode() error {
	for !r.ended {
		rec, err := r.records.next()
		if err != nil {
			if r.truncated = errors.Is(err, io.ErrUnexpectedEOF); !r.truncated && !errors.Is(err, io.EOF) {
				return fmt.Errorf("%s: record %d: the capture is damaged: %w", r.source.Name, r.count+1, err)
			}
			r.ended = true
			break
		}
		r.count++
		skip := r.decodeRecord(rec)
		if skip == "" {
			return nil
		}
		r.skipped.Add(skip, r.count)
	}
	return io.EOF
}

func (r *Reader) decodeRecord(rec record) (skip string) {
	data, skip := unwrap(rec)
	if skip != "" {
		return skip
	}
	m, skip := parseMAC(data)
	if skip != "" {
		return skip
	}
	if len(data) > maxFrame {
		return malformed
	}
	time := (float64(rec.time.Unix())*1e9 + float64(rec.time.Nanosecond())) / 1e9
	f := &r.frame
	if m.kind() == macAck {
		var tied bool
		if *f, tied = r.exchanges.answer(m.sequence, time); !tied || f.protocol == "" {
			return strayAck
		}
		f.ack, f.record, f.time = true, r.count, time
		return ""
	}
	*f = frame{record: r.count, time: time, Radio: spec.Radio{Frame: int64(r.count)}}
	if skip = f.classify(&m); skip == "" && r.senders.repeats(f) {
		skip = "repeated by the link layer"
	}
	if m.control&controlAckRequest != 0 {
		r.exchanges.await(f, m.sequence)
	}
	return skip
}

const strayAck = "acking none of the frames read"

// belongs reports whether a frame is of the elected network, and counts it if not.
func (r *Reader) belongs(f *frame) bool {
	skip := otherTraffic
	switch {
	case f.framing == tFrame && !r.bare && !f.fits, r.network.protocol == "":
	case f.network == r.network:
		return true
	case f.protocol == r.network.protocol && f.profile == r.network.profile:
		if f.pan == spec.Broadcast {
			return true
		}
		skip = "of another PAN"
	case f.fits:
		skip = "of " + f.protocol
	}
	if f.ack {
		skip = strayAck
	}
	r.skipped.Add(skip, f.record)
	return false
}

// Source describes the capture.
func (r *Reader) Source() *spec.Source { return r.source }

// Next returns the next tx or ack, or io.EOF.
func (r *Reader) Next() (*spec.Event, error) {
	for {
		f := &r.frame
		if len(r.ahead) > 0 {
			f, r.ahead = &r.ahead[0], r.ahead[1:]
		} else if err := r.decode(); err != nil {
			return nil, err
		}
		if r.belongs(f) {
			return r.emit(f)
		}
	}
}

func (r *Reader) emit(f *frame) (*spec.Event, error) {
	r.events++
	e := &r.event
	*e = spec.Event{Source: r.source, Line: f.record, Time: f.time, Timed: true, Fields: e.Fields[:0]}
	if f.ack {
		e.Kind, e.Node, e.Frame = spec.EventAck, f.Dst, f.Frame
		return e, nil
	}
	e.Kind, e.Node, e.Radio = spec.EventTx, f.node, f.Radio
	e.Fields = append(e.Fields, spec.Int("dsn", int(f.sequence)))
	if f.framing == rimeFrame {
		e.Fields = append(e.Fields, spec.Int("type", f.rimeType), spec.Int("id", f.rimeID))
	}
	if f.src.size == 8 {
		if other, ok := r.long[uint16(f.node)]; ok && other != f.src.value {
			return nil, fmt.Errorf("%s: record %d: the long addresses %016x and %016x would both be node %d",
				r.source.Name, f.record, other, f.src.value, f.node)
		}
		r.long[uint16(f.node)] = f.src.value
	}
	return e, nil
}

// Notes returns the warnings so far.
func (r *Reader) Notes() (notes []string) {
	if r.truncated {
		notes = append(notes, input.Truncated(r.source.Name, "record", r.count+1))
	}
	if !r.skipped.Empty() && r.source.Protocol != "" {
		notes = append(notes, fmt.Sprintf("%s: skipped frames: %s", r.source.Name, r.skipped.Describe("record")))
	}
	return notes
}

// Summary says what has been read.
func (r *Reader) Summary() string {
	text := "a capture of " + input.Count(r.count, "record")
	if r.source.Protocol != "" {
		return fmt.Sprintf("%s, %d of them %s", text, r.events, r.source.Protocol)
	}
	if text += " with no CTP, BCP or BVR"; !r.skipped.Empty() {
		text += ": " + r.skipped.Describe("record")
	}
	return text
}
