package ctp

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// queuedAhead is how many of a node's frames may be at its radio when it builds another.
const queuedAhead = 2

// radio follows a node through a trace that has its receptions and acks.
type radio struct {
	belief belief
	queue  queue
	// sends is true if the trace tells when frames are handed to the radio, and
	// hears once it has shown that it tells of this node's receptions.
	sends, hears bool
	// sent holds the times of the node's last frames, of any protocol.
	sent last[time.Duration]
	// flying is the data frame whose outcome is still to come, and landed the last outcome.
	flying, landed sighting
	// route is the last frame, if the node has had a route ever since.
	route sighting
	// parent is that of the last frame, and shown that of the last frame or report.
	parent, shown int
	// active is when the forwarder last had a reason to wait.
	active time.Duration
	wait   wait
	debt   debt
	// news is what the node may report of its last packet.
	news news
	// owed is a packet that a root is yet to deliver.
	owed *arrival
}

func (r *run) power(n *node, e *spec.Event) {
	if r.complete && e.Kind == spec.EventOff {
		at := seen(e, "is switched off")
		r.elapse(n, &at)
	}
	n.radio = radio{parent: model.NoParent, shown: model.NoParent, sends: n.radio.sends, hears: n.radio.hears || r.complete}
	if e.Kind == spec.EventOff || !e.Timed || r.gaps.found {
		return
	}
	at := seen(e, "boots")
	p := possibility{routing: model.NewRouting(n.id, n.root), schedule: r.begin(&at), since: at.when()}
	links, weighed := monitor.BootLinks(e)
	if !weighed && r.rules.Estimator == model.Sensed {
		r.Undecided(monitor.Unweighed)
		return
	}
	for _, l := range links {
		r.rules.Sense(&p.routing, l.Peer, l.Weight)
	}
	p.computed = r.rules.Cost(&p.routing)
	p.advertised = p.computed
	n.radio.belief, n.radio.queue.trusted = belief{possible: []possibility{p}, last: &at}, true
}

// lose stops following a node's routing until it reboots.
func (r *run) lose(n *node, why string) {
	n.radio.belief = belief{}
	if !slices.Contains(r.lost[why], n.id) {
		r.lost[why] = append(r.lost[why], n.id)
	}
}

// learn gives a node's routing an input.
func (r *run) learn(n *node, kind inputKind, at *sighting, weight int) {
	if b := &n.radio.belief; b.known() {
		kept := *at
		b.inputs = append(b.inputs, input{kind: kind, at: &kept, weight: weight})
	}
}

func (r *run) sense(n *node, e *spec.Event) {
	at := seen(e, "learns of a change of link")
	at.from, _ = e.Fields.Int("peer")
	weight, _ := e.Fields.Int("weight")
	r.elapse(n, &at)
	r.learn(n, sensed, &at, weight)
	n.radio.route = sighting{}
}

func (r *run) receive(n *node, at *sighting) {
	v, f := &n.radio, &at.frame
	if v.hears = true; r.gaps.found || f.Data && at.to != n.id && !f.Pull {
		return
	}
	r.elapse(n, at)
	if f.Pull {
		r.learn(n, heardPull, at, 0)
	}
	if !f.Data {
		if !n.root {
			r.learn(n, heardBeacon, at, 0)
		}
		return
	}
	if at.to != n.id {
		return
	}
	a := r.arrive(&v.queue, r.rules.Hop(f.Packet), n.root, at, onRadio)
	v.news = news{kind: fateEvents[a.fate], packet: a.packet}
	switch {
	case a.fate == model.Delivered && r.complete:
		v.owed = &a
	case a.fate == model.Queued:
		r.queued(v, at)
		r.learn(n, queuedData, at, 0)
		r.costTest(n, at)
	}
}

// costTest follows what a queued packet's cost may have made the node do.
func (r *run) costTest(n *node, at *sighting) {
	v, cost := &n.radio, at.frame.Cost
	// Without a belief, the node's last frame is the best guess.
	seems, failed := n.air.routed && model.Stale(cost, n.air.cost), 0
	for i := range v.belief.possible {
		if seems = r.rules.Inconsistent(&v.belief.possible[i].routing, cost); seems {
			failed++
		}
	}
	if failed > 0 || !v.belief.known() {
		v.news.kind = model.EventInconsistency
		r.extend(&v.wait, at, r.rules.Pause.Most, loopPause)
	}
	if !seems {
		return
	}
	v.queue.arrivals[len(v.queue.arrivals)-1].looping = true
	r.tally[inconsistencies][onAir]++
	if r.owe(&v.debt, at); r.complete && failed > 0 && failed == len(v.belief.possible) {
		r.prove(&v.debt)
	}
}

func (r *run) done(n *node, at *sighting, acked bool) {
	v := &n.radio
	if v.flying.verb == "" || at.from != n.id {
		return
	}
	kind := wasNotAcked
	if at.verb = "hears no ack of"; acked {
		kind, at.verb = wasAcked, "hears the ack of"
	}
	r.elapse(n, at)
	r.learn(n, kind, at, 0)
	v.news = news{kind: fateEvents[r.transmitted(&v.queue, acked, onRadio)], packet: at.frame.Packet}
	r.extend(&v.wait, at, r.rules.Pace.Most, pacing)
	v.flying, v.landed, v.active = sighting{}, *at, at.when()
}

// earliest returns when a frame that starts now can have been built.
func (r *run) earliest(v *radio, now time.Duration) time.Duration {
	if v.sends || r.complete {
		return now
	}
	from := now - r.latency
	for _, sent := range slices.Backward(v.sent.items) {
		if sent >= from {
			from = sent - r.latency
		}
	}
	return from
}

// elapse settles all that can no longer change, given that the node is alive at an event.
func (r *run) elapse(n *node, at *sighting) {
	v := &n.radio
	b, horizon := &v.belief, r.earliest(v, at.when())
	r.undelivered(v, at)
	r.defaulted(&v.debt, at)
	if !b.known() {
		return
	}
	count := 0
	for count < len(b.inputs) && b.inputs[count].at.when() <= horizon {
		count++
	}
	possible, ok := r.walk(n, count, horizon, nil)
	if !ok {
		return
	}
	if !slices.ContainsFunc(possible, func(p possibility) bool { return p.missed == nil }) {
		r.overdue(n, possible, at)
	}
	possible = slices.DeleteFunc(possible, func(p possibility) bool { return p.missed != nil })
	if slices.ContainsFunc(possible, func(p possibility) bool { return p.routing.Parent == model.NoParent }) {
		v.route = sighting{}
		r.extend(&v.wait, at, r.rules.Pace.Most, pacing)
	}
	b.keep(possible)
	r.stalled(v, at)
}

// overdue reports the beacon that every possibility has missed, and forgives it.
func (r *run) overdue(n *node, possible []possibility, at *sighting) {
	latest := possible[0].missed
	for i := range possible {
		if p := &possible[i]; p.missed.due().Most > latest.due().Most {
			latest = p.missed
		}
		possible[i].missed = nil
	}
	if n.radio.hears {
		r.late(latest, at)
	}
}

// follow takes a frame of the node's own.
func (r *run) follow(n *node, e *spec.Event, at *sighting) {
	v := &n.radio
	if r.gaps.frames++; r.gaps.frames == framesOfTrust+1 {
		r.release()
	}
	if r.gaps.found {
		return
	}
	built := model.Window{Least: r.earliest(v, at.when()), Most: at.when()}
	if e.HasBuilt {
		built = instant(max(built.Least, min(duration(e.Built), built.Most)))
	}
	r.elapse(n, at)
	if at.frame.Data {
		built.Least = min(max(built.Least, v.landed.when()), built.Most)
		r.followData(n, at)
	} else {
		v.wait.beacons++
		r.pay(&v.debt, at.when())
	}
	if v.belief.known() {
		r.route(n, at, built)
	}
	if at.frame.Parent == model.NoParent {
		v.route = sighting{}
	} else if v.route.verb == "" {
		v.route = *at
	}
}

func (r *run) followData(n *node, at *sighting) {
	v, p := &n.radio, at.frame.Packet
	switch {
	case r.complete:
		r.paced(v, at)
	case v.flying.verb != "":
		r.lose(n, "the trace lacks the done of a data frame")
		v.queue = queue{}
	}
	own := p.Origin == n.id && (p.THL == 0 || r.complete)
	if !v.hears && !own {
		v.queue = queue{}
	}
	r.depart(&v.queue, departure{packet: p, own: own, relayed: true, exact: true}, at)
	v.flying = *at
}
