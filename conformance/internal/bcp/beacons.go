package bcp

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
)

// A quiet is a span in which a node could send a beacon, and has not. One that
// falls due at any other moment may be skipped, and the node's timer is unseen,
// so only an unbroken span longer than the period proves that one is missing.
type quiet struct {
	running bool
	since   float64
	// owed says that the node has just booted or become a sink, and prompt that
	// the span began so.
	owed, prompt bool
}

func (n *node) beaconRule() *monitor.Rule {
	if n.sink {
		return sinkBeacon
	}
	return nodeBeacon
}

// reviewBeacon notes whether the node could now send a beacon.
func (n *node) reviewBeacon(at monitor.Place) {
	known, busy := n.sink || n.fresh && n.counted, n.try.flying || n.radio.beacons > 0
	switch q := &n.quiet; {
	case !known || busy || !n.rules.Announces(n.sink, n.q.Backlog()):
		*q = quiet{}
	case !q.running || q.owed:
		*q = quiet{running: true, since: at.Time, prompt: q.owed}
	}
}

// awaitBeacon judges the time that has passed up to an event.
func (n *node) awaitBeacon(at monitor.Place) {
	q, period := &n.quiet, n.rules.Beacon
	if !q.running {
		return
	}
	if q.prompt && n.framed() {
		period = 0
	}
	waited := time.Duration((at.Time - q.since) * float64(time.Second))
	if waited <= period+n.patience() || !n.sink && !n.framed() {
		return
	}
	c := charge{does: "sends no beacon", expected: fmt.Sprint("one every ", period), seen: fmt.Sprint("none for ", waited.Round(time.Millisecond))}
	if period == 0 {
		c.does, c.expected = "sends no beacon on booting or becoming a sink", fmt.Sprint("one within ", n.rules.Hold)
	}
	c.does += ", although its radio is idle"
	n.accuse(n.beaconRule(), at, c)
	*q = quiet{running: true, since: at.Time}
}

// announced judges a beacon that the node sends.
func (n *node) announced(at monitor.Place) {
	if n.fresh && !n.Check(n.beaconRule(), n.rules.Announces(n.sink, n.q.Backlog())) {
		n.accuse(nodeBeacon, at, charge{
			does: "sends a beacon although it has a backlog, which idle-beacons forbids", expected: "a backlog of 0", seen: n.q.Backlog(),
		})
	}
}
