package ctp

import (
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// debug follows a node through TOSSIM's debug channels, of which any may be off.
type debug struct {
	// booted is true if the log has the node's TreeRouting channel from its start.
	booted, root bool
	parent       int
	// table is the route computation that is being printed, or has just been.
	table    *table
	computed *table

	schedules []schedule
	debt      debt
	// forwarder is true once the channel that shows inconsistencies is seen to be on.
	forwarder bool

	// relays are the origins of the packets that wait to be forwarded.
	relays []sighting
	tries  int
	first  sighting
	// retrying is true from a retry until the next transmission is over.
	retrying bool
	// failed is true after a radio error, which also makes the node pause.
	failed bool
}

// A table is a neighbour table as the node prints it.
type table struct {
	routing model.Routing
	rows    []sighting
	// current is true if the parent has a usable row.
	current bool
}

func (r *run) debugLine(n *node, e *spec.Event) {
	d := &n.debug
	switch e.Kind {
	case "route-row":
		r.row(d, e)
		return
	case "route-skip", "route-current", "route-reject", "route-best", "estimate":
		return
	case spec.EventBoot:
		*d = debug{booted: true, parent: model.NoParent, forwarder: d.forwarder}
	}
	r.chosen(n, e)
	r.lapse(d, e)
	switch e.Kind {
	case "root", "unroot":
		d.root, d.booted = e.Kind == "root", d.booted && e.Kind == "root"
	case "route-update":
		if d.computed = nil; d.booted && !d.root {
			d.table = &table{routing: model.NewRouting(n.id, false)}
		}
	case "beacon":
		r.beaconLine(n, e)
	case "beacon-heard":
		if parent, _ := e.Fields.Int("parent"); parent == model.NoParent {
			at := seen(e, "hears a beacon with no route, and so with P")
			r.resets(d, &at, resetOnPull, true)
		}
	case spec.EventDeliver:
		r.tally[packetsDelivered][onDebug]++
	default:
		r.forwarderLine(d, e)
	}
}

func (r *run) row(d *debug, e *spec.Event) {
	if d.table == nil {
		return
	}
	peer, _ := e.Fields.Int("peer")
	link, _ := e.Fields.Int("link")
	cost, _ := e.Fields.Int("advertised")
	parent, _ := e.Fields.Int("parent")
	// The node prints what its estimator found, so here the links are given.
	given, t := *r.rules, d.table
	given.Estimator = model.Sensed
	given.Sense(&t.routing, peer, model.PerfectLink)
	given.Hear(&t.routing, peer, &model.Frame{Parent: parent, Cost: cost})
	given.Sense(&t.routing, peer, max(link, 1))
	t.current = t.current || peer == d.parent
	t.rows = append(t.rows, seen(e, fmt.Sprintf("has neighbour %d at cost %d over a link of cost %d", peer, cost, link)))
}

// chosen ends a route computation at the first line after its rows.
func (r *run) chosen(n *node, e *spec.Event) {
	const mostRows = 6
	d := &n.debug
	t, taken, at := d.table, d.parent, seen(e, "keeps "+parentName(d.parent))
	if d.table = nil; e.Kind == "parent" {
		taken, _ = e.Fields.Int("parent")
		// An evicted parent is gone without a line.
		d.parent, _ = e.Fields.Int("old")
		at.verb = fmt.Sprintf("changes from %s to %s", parentName(d.parent), parentName(taken))
		if r.resets(d, &at, resetOnFall, false); d.parent != model.NoParent {
			r.tally[parentChanges][onDebug]++
		}
	}
	if t != nil && len(t.rows) > 0 {
		r.rules.Adopt(&t.routing, d.parent, 0)
		if taken != d.parent && t.current {
			r.Check(hysteresis, true)
		}
		if allowed := r.rules.Parents(&t.routing, nil); !r.Check(bestParent, slices.Contains(allowed, taken)) {
			c := charge{expected: parentName(allowed[0]), seen: parentName(taken), because: append(t.rows[:min(len(t.rows), mostRows)], at)}
			r.misroute(c, &t.routing, t.routing.Parent, allowed[0], taken)
		}
		if r.rules.Adopt(&t.routing, taken, 0); t.current || taken != d.parent {
			d.computed = t
		}
	}
	if d.parent = taken; e.Kind != "parent" && e.Kind != "beacon" {
		d.computed = nil
	}
}

func (r *run) beaconLine(n *node, e *spec.Event) {
	d := &n.debug
	at, _ := r.loggedBeacon(e, onDebug)
	f := &at.frame
	if t := d.computed; t != nil && f.Parent == t.routing.Parent {
		through, link := t.routing.Via(f.Parent)
		switch cost := r.rules.Cost(&t.routing); {
		case link == model.Infinite && r.wraps(through, f.Cost):
			r.wrapped(through, f.Cost, at)
		case link < model.Infinite && !r.Check(costSum, f.Cost == cost):
			r.report(charge{rule: costSum, expected: fmt.Sprint(cost), seen: fmt.Sprint(f.Cost), because: append(t.rows, at)},
				"gives its cost as %d, but its parent %d advertised %d and the link costs %d", f.Cost, f.Parent, through, link)
		}
	} else if f.Parent == n.id {
		r.rootCost(&at)
	}
	d.parent, d.computed = f.Parent, nil
	r.pay(&d.debt, at.when())
	r.beaconTime(d, &at)
}

// resets takes an event that resets the beacon interval or, unless sure, may do.
func (r *run) resets(d *debug, at *sighting, rule *monitor.Rule, sure bool) {
	if !at.Timed || !d.forwarder {
		d.schedules = nil
		return
	}
	var after []schedule
	if len(d.schedules) == 0 {
		d.schedules = []schedule{{}}
	}
	for _, s := range d.schedules {
		if s = r.reset(s, instant(at.when()), rule, at); !slices.ContainsFunc(after, func(t schedule) bool { return t.same(&s) }) {
			after = append(after, s)
		}
	}
	if sure {
		d.schedules = after
	} else if d.schedules = append(d.schedules, after...); len(d.schedules) > mostPossibilities {
		d.schedules = nil
	}
}

// lapse drops the schedules whose beacon has not come by the time of a line.
func (r *run) lapse(d *debug, e *spec.Event) {
	if !e.Timed || len(d.schedules) == 0 {
		return
	}
	now, latest := duration(e.Time), d.schedules[0]
	if d.schedules = slices.DeleteFunc(d.schedules, func(s schedule) bool { return s.due().Most < now }); len(d.schedules) == 0 {
		at := seen(e, "has still sent no beacon")
		r.late(&latest, &at)
	}
}

func (r *run) beaconTime(d *debug, at *sighting) {
	if len(d.schedules) == 0 || !at.Timed {
		return
	}
	var timely, after []schedule
	first := d.schedules[0]
	for _, s := range d.schedules {
		switch {
		case s.due().Least <= at.when():
			timely = append(timely, s)
			after = append(after, r.beaconed(s, instant(at.when()), at))
		case s.known() && at.when()-s.Start < time.Millisecond && s.rule == resetOnFall:
			// The beacon's own route computation has reset the timer.
			after, timely = append(after, s), append(timely, s)
		}
	}
	switch d.schedules = after; {
	case len(after) == 0:
		r.early(&first, at)
	case !slices.ContainsFunc(timely, func(s schedule) bool { return s.rule != loopPause }):
		r.report(charge{rule: loopPause, because: because(*timely[0].cause, *at)},
			"resets its beacon interval for a packet, as after an inconsistency, but does not pause")
	default:
		r.onTime(&timely[0])
	}
}

func (r *run) forwarderLine(d *debug, e *spec.Event) {
	switch e.Kind {
	case "queue", "offer", "no-route":
		d.forwarder = true
	case "pause":
		// Only the length of the wait tells an inconsistency's from the usual one.
		ticks, _ := e.Fields.Int("ticks")
		if wait := time.Duration(ticks) * time.Second / 1024; wait >= r.rules.Pause.Least {
			at := seen(e, "pauses, as after an inconsistency")
			sure := wait > r.rules.Pace.Most && !d.failed
			if r.resets(d, &at, resetOnLoop, sure); sure {
				r.Check(loopPause, true)
				r.tally[inconsistencies][onDebug]++
				r.owe(&d.debt, &at)
			}
		}
		d.failed = false
	case "relay":
		origin, _ := e.Fields.Int("origin")
		at := seen(e, fmt.Sprintf("takes in a packet of node %d", origin))
		r.resets(d, &at, loopPause, false)
		// Without the channel that shows departures, the list would only grow.
		if at.from = origin; len(d.relays) <= r.rules.Pool {
			d.relays = append(d.relays, at)
		}
	case "overflow":
		d.relays = d.relays[:max(0, len(d.relays)-1)]
	case "forwarded", "dropped":
		if own, _ := e.Fields.Int("own"); own == 0 {
			r.relayed(d, e)
		}
	case "attempt-failed":
		d.failed = true
	case "attempt-done":
		status, _ := e.Fields.Int("status")
		if d.failed = status != 0; d.failed {
			return
		}
		if r.tally[dataFrames][onDebug]++; !d.retrying {
			d.tries, d.first = 0, seen(e, "transmits a packet for the first time")
		}
		d.tries, d.retrying = d.tries+1, false
	case "retry":
		r.tally[retransmissions][onDebug]++
		if d.retrying = true; !r.Check(retryLimit, d.tries != r.rules.Tries) {
			r.report(charge{
				rule: retryLimit, expected: fmt.Sprintf("%d transmissions", r.rules.Tries), seen: "more",
				because: because(d.first, seen(e, "will transmit it again")),
			}, "will send a packet more than %d times", r.rules.Tries)
		}
	}
}

// relayed holds a forwarded packet to the order of arrival.
func (r *run) relayed(d *debug, e *spec.Event) {
	p, _ := packetOf(e)
	i := slices.IndexFunc(d.relays, func(s sighting) bool { return s.from == p.Origin })
	if i >= 0 && d.booted && !r.Check(forwarded, i == 0) {
		r.report(charge{rule: forwarded, because: because(d.relays[0], seenPacket(e, "is done with", p))},
			"never forwards a packet of node %d, for which it had room", d.relays[0].from)
	}
	d.relays = slices.Delete(d.relays, 0, i+1)
}
