package bcp

import (
	"encoding/binary"
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// A frame is a transmission, decoded.
type frame struct {
	model.Header
	from, to int
	// A foreign frame is another protocol's. An unreadable one is BCP's, without its header.
	foreign, unreadable bool
}

// sound says that a frame has the checksum that the TinyOS code would give it.
func (f *frame) sound() bool { return f.Sum&0xFFFF == f.Checksum }

const tryPaper = "for code other than the authors', use --profile paper"

// decode checks what a TinyOS frame proves by its layout alone.
func (n *node) decode(e *spec.Event) frame {
	f := frame{from: e.Node, to: e.Dst, foreign: e.AM != model.AMData && e.AM != model.AMBeacon}
	if f.foreign {
		return f
	}
	var err error
	f.Header, err = model.Decode(e.AM, e.Payload)
	if f.Beacon && f.to != spec.Broadcast {
		f.Header, err = model.Header{}, fmt.Errorf("a beacon is addressed to node %d, not to all", f.to)
	}
	at, p := monitor.At(e), f.Packet
	switch f.unreadable = err != nil; {
	case f.unreadable && e.AM == model.AMData && len(e.Payload) == 0 && !n.complete:
		n.count[dataFrames]++
		n.defect("T3", tinyos, frameFormat, at, charge{does: "sends a data frame of length 0, as a null is whose length was never set"})
	case f.unreadable:
		n.malformed(at, err)
	case !n.Check(frameFormat, f.Beacon || (p.Hops != 0 || p.Origin == n.id || n.hopsMayWrap()) && f.to != spec.Broadcast):
		n.report(frameFormat, "", "", at, charge{
			does:     fmt.Sprintf("sends %s with hop count %d to %d", words(p), p.Hops, f.to),
			expected: "a neighbour's address, and a hop count of 0 only at the origin", seen: fmt.Sprintf("%d and %d", f.to, p.Hops),
		})
	case !f.Beacon && n.literal():
		if err := model.CheckPlain(e.Payload); err != nil {
			n.report(frameFormat, "", "", at, charge{does: fmt.Sprintf("sends %s in a wrong frame: %v", words(p), err)})
		}
	}
	if !f.unreadable && n.rejected(&f) && !f.sound() {
		n.count[badChecksums]++
		n.Note("some data frames have a wrong checksum, so under the profile tinyos their receivers may have thrown them away; " + tryPaper)
	}
	n.air.mostHops = max(n.air.mostHops, p.Hops)
	return f
}

// hopsMayWrap says that packets have travelled so far that a count of 0 may stand for 256.
func (n *node) hopsMayWrap() bool { return n.air.mostHops > 200 }

func (n *node) malformed(at monitor.Place, cause error) {
	n.count[malformed]++
	// On the open air, another protocol may use the same message type.
	severity := spec.Suspect
	if n.complete {
		severity = spec.Violation
	}
	n.report(frameFormat, severity, "", at, charge{does: "sends a frame that cannot be read: " + cause.Error()})
}

// rejected reports whether the TinyOS code throws a frame away after acking it.
// It compares a sum of 32 bits with a field of 16, so a sound frame fails once
// its packet has been on its way for about 64 s.
func (n *node) rejected(f *frame) bool {
	return n.Profile == tinyos && !n.complete && !f.Beacon && f.Sum != f.Checksum
}

func (n *node) tooOld(at monitor.Place, f *frame) {
	if f.sound() {
		n.defect("T1", tinyos, accounted, at, charge{
			does:     fmt.Sprintf("acks %s from node %d, which is too old for its checksum test and is thrown away", words(f.Packet), f.from),
			expected: "a header sum below 65536", seen: f.Sum,
		})
	}
}

// Contiki's BCP sends data and beacons on one Rime channel, in little-endian order.
const (
	rimeChannel = 140
	rimeData    = 0
	rimeBeacon  = 5
)

func (n *node) decodeRime(e *spec.Event) frame {
	f := frame{from: e.Node, to: e.Dst}
	u16 := func(at int) int { return int(binary.LittleEndian.Uint16(e.Payload[at:])) }
	switch kind, size := field(e, "type"), len(e.Payload); {
	case kind == rimeBeacon && size >= 2:
		f.Frame = model.Frame{Beacon: true, Backlog: u16(0)}
	case kind == rimeData && size >= 16:
		f.Frame = model.Frame{Backlog: u16(0), NextBacklog: unknown, Packet: model.Packet{Origin: u16(10), Hops: u16(12) - 1, Seq: u16(14)}}
	default:
		f.unreadable = true
		n.malformed(monitor.At(e), fmt.Errorf("its Rime type is %d and it has %d bytes", kind, size))
		return f
	}
	n.Check(frameFormat, true)
	return f
}

// A frameTable finds recent frames by number, in bounded memory.
type frameTable struct{ recent, older map[int64]frame }

func (t *frameTable) add(id int64, f frame) {
	const generation = 1 << 14
	if len(t.recent) >= generation {
		t.recent, t.older = t.older, t.recent
		clear(t.recent)
	}
	if t.recent == nil {
		t.recent = map[int64]frame{}
	}
	t.recent[id] = f
}

func (t *frameTable) find(id int64) (f frame, ok bool) {
	if f, ok = t.recent[id]; !ok {
		f, ok = t.older[id]
	}
	return f, ok
}
