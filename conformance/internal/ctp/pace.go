package ctp

import (
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
)

// tick allows for a node whose timers count milliseconds.
const tick = time.Millisecond

// A wait is the latest end of all that may hold a node's next data frame back.
// It is kept only in a complete trace.
type wait struct {
	until time.Duration
	// rule is broken if the frame comes later, and cause began the wait.
	rule  *monitor.Rule
	cause sighting
	// beacons counts those at the radio. A node may hand over one frame at a time.
	beacons int
}

func (r *run) extend(w *wait, at *sighting, by time.Duration, rule *monitor.Rule) {
	if r.complete && at.when()+by >= w.until {
		w.until, w.rule, w.cause = at.when()+by, rule, *at
	}
}

func (r *run) beaconDone(w *wait, at *sighting) {
	w.beacons, at.verb = max(0, w.beacons-1), "is done with"
	if at.when() < w.until {
		// The wait that is under way stays the one to blame.
		w.until = max(w.until, at.when()+r.rules.Pace.Most)
		return
	}
	r.extend(w, at, r.rules.Pace.Most, pacing)
}

// queued takes a packet's entry into the queue. Only the first gives a reason to wait.
func (r *run) queued(v *radio, at *sighting) {
	if v.active = at.when(); len(v.queue.Queue) == 1 {
		r.extend(&v.wait, at, r.rules.Pace.Most, pacing)
	}
}

// paced holds the time of a data frame in a complete trace to both ends of its window.
func (r *run) paced(v *radio, at *sighting) {
	w, q, gap := &v.wait, &v.queue, at.when()-v.landed.when()
	deadline := w.until + tick
	if !v.sends {
		deadline += r.latency
	}
	// A frame of another packet than the first breaks a rule of the queue instead.
	awaited := v.belief.known() && w.beacons == 0 && len(q.Queue) > 0 && q.Queue[0].Packet == at.frame.Packet
	switch {
	case v.flying.verb != "":
		r.report(charge{rule: pacing, because: because(v.flying, *at)}, "sends a data frame before it knows the outcome of the last")
	case v.landed.verb != "" && !r.Check(pacing, gap+tick >= r.rules.Pace.Least):
		r.report(charge{rule: pacing, expected: "at least " + r.rules.Pace.Least.String(), seen: gap.String(), because: because(v.landed, *at)},
			"waits only %v between data frames", gap)
	case awaited && at.when() > deadline:
		waited := at.when() - w.cause.when()
		r.report(charge{rule: w.rule, expected: "at most " + (w.until - w.cause.when()).String(), seen: waited.String(), because: because(w.cause, *at)},
			"holds %s back for %v", name(at.frame.Packet), waited)
	}
}

// stalled reports a packet that waits though the node has a route and nothing holds it back.
func (r *run) stalled(v *radio, at *sighting) {
	const grace = time.Second
	q := &v.queue
	if len(q.Queue) == 0 || v.flying.verb != "" {
		return
	}
	free, until := v.wait.beacons == 0, v.wait.until
	if !r.complete {
		free, until = v.route.verb != "", max(v.active, v.route.when())+r.rules.Pause.Most+r.rules.Pace.Most
	}
	if free && at.when() > until+grace {
		r.neglect(q, at)
		q.remove(0)
		v.active = at.when()
		r.extend(&v.wait, at, r.rules.Pace.Most, pacing)
	}
}
