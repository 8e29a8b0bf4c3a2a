package merge

import (
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/am"
)

// A key names something that several files may each show a part of.
type key struct {
	what    topic
	a, b, c int64
}

type topic uint8

const (
	// A packet arrives at a node, or leaves one.
	arrival topic = iota
	departure
	// A numbered frame, or a frame with certain contents, is on the air.
	numbered
	contents
	// The topics from here on recur too often, or last too long, to set a clock by.
	hop
	attempt
	beacon
)

// A stage is how far things had come when an event showed a key.
type stage uint8

const (
	sending stage = iota
	receiving
	concluding
)

// A tie says that an event comes after those of an earlier stage of its key.
type tie struct {
	key
	stage stage
}

func keyOf(what topic, a, b, c int) key { return key{what, int64(a), int64(b), int64(c)} }

// tiesOf appends what links an event to those of other nodes and files.
func tiesOf(ties []tie, e *spec.Event) []tie {
	switch e.Kind {
	case spec.EventTx:
		return frameTies(ties, e)
	case spec.EventRx, spec.EventAck, spec.EventDone:
		if e.Source.Sniffed {
			return ties
		}
		return append(ties, tie{key{what: numbered, a: e.Frame}, receiving})
	case "beacon":
		return append(ties, tie{keyOf(beacon, e.Node, 0, 0), sending})
	case "beacon-heard":
		if from, ok := e.Fields.Int("from"); ok {
			return append(ties, tie{keyOf(beacon, from, 0, 0), receiving})
		}
	case "attempt-done":
		if to, ok := e.Fields.Int("to"); ok {
			return append(ties, tie{keyOf(attempt, e.Node, to, 0), concluding})
		}
	}
	return packetTies(ties, e)
}

func frameTies(ties []tie, e *spec.Event) []tie {
	ties = append(ties, tie{contentsOf(e), sending})
	if !e.Source.Sniffed {
		ties = append(ties, tie{key{what: numbered, a: e.Frame}, sending})
	}
	origin, seq, data := am.Packet(&e.Radio)
	if !data {
		return append(ties, tie{keyOf(beacon, e.Node, 0, 0), sending})
	}
	return append(ties, tie{keyOf(arrival, origin, seq, e.Dst), sending}, tie{keyOf(departure, origin, seq, e.Node), sending},
		tie{keyOf(attempt, e.Node, e.Dst, 0), sending})
}

func packetTies(ties []tie, e *spec.Event) []tie {
	origin, known := e.Fields.Int("origin")
	seq, ok := e.Fields.Int("seq")
	if !ok {
		seq, ok = e.Fields.Int("id")
	}
	if !known || !ok {
		return ties
	}
	kind := e.Kind
	if cause, ok := e.Fields.Get("cause"); ok {
		kind = cause.Text
	}
	switch kind {
	case "received", "accept", "relayed":
		ties = append(ties, tie{keyOf(arrival, origin, seq, e.Node), receiving})
		if thl, ok := e.Fields.Int("thl"); ok {
			ties = append(ties, tie{keyOf(hop, origin, seq, thl), sending}, tie{keyOf(hop, origin, seq, thl-1), receiving})
		}
	case "sent", "forwarded", "departure", "greedy", "fallback":
		ties = append(ties, tie{keyOf(departure, origin, seq, e.Node), concluding})
		if to, ok := e.Fields.Int("to"); ok && to != e.Node {
			ties = append(ties, tie{keyOf(arrival, origin, seq, to), concluding})
		}
	case "attempt":
		// Contiki logs a packet as it sends it, but not to whom.
		ties = append(ties, tie{keyOf(departure, origin, seq, e.Node), sending})
	}
	return ties
}

// contentsOf is the same for the copies of a frame in different files.
func contentsOf(e *spec.Event) key {
	hash := uint64(14695981039346656037)
	for _, b := range e.Payload {
		hash = (hash ^ uint64(b)) * 1099511628211
	}
	return key{contents, int64(e.Node)<<32 | int64(e.Dst), int64(e.AM), int64(hash)}
}
