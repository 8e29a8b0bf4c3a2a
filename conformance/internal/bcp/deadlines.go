package bcp

import (
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// deadlines are what a node has yet to do.
type deadlines struct {
	// ready says that the node has had to send ever since an event, to peer.
	ready      bool
	since      monitor.Place
	peer       int
	deliveries []delivery
}

type delivery struct {
	at     monitor.Place
	packet model.Packet
}

// patience is how long a node may take. Only a complete trace is free of a
// processor's and a radio driver's delays.
func (n *node) patience() time.Duration {
	if n.complete {
		return n.rules.Hold + time.Millisecond
	}
	return 5*n.rules.Hold + 100*time.Millisecond
}

// review notes whether the node now has to send.
func (n *node) review(at monitor.Place) {
	if n.complete {
		n.reviewBeacon(at)
	}
	peer := n.sureNextHop()
	if peer == unknown {
		n.due.ready = false
	} else if !n.due.ready {
		n.due.ready, n.due.since, n.due.peer = true, at, peer
	}
}

func (n *node) sureNextHop() int {
	switch {
	case !n.counted || !n.try.paced || n.sink || n.try.flying || n.radio.beacons > 0 || n.q.Backlog() == 0:
		return unknown
	case n.q.Sending && !n.rules.Reroute:
		return n.try.to
	}
	for i := range n.links {
		if l := &n.links[i]; l.current && n.rules.Weight(n.q.Backlog(), &l.worst) > 0 {
			return l.worst.Peer
		}
	}
	return unknown
}

// acted notes that the node has handed over a frame.
func (n *node) acted(data bool) {
	if n.due.ready && data {
		n.Check(holdTime, true)
	}
	n.due.ready = false
}

// wait judges the time that has passed up to an event.
func (n *node) wait(at monitor.Place) {
	d := &n.due
	if waited := elapsed(d.since, at); d.ready && waited > n.patience() {
		d.ready = false
		n.idled(at, waited)
	}
	if !n.complete {
		return
	}
	if len(d.deliveries) > 0 && elapsed(d.deliveries[0].at, at) > n.patience() {
		n.accuse(accounted, at, charge{does: "is a sink, but has not delivered " + words(d.deliveries[0].packet)})
		d.deliveries = nil
	}
	n.awaitBeacon(at)
}

func (n *node) idled(at monitor.Place, waited time.Duration) {
	r, reason := holdTime, fmt.Sprintf("a positive weight to node %d", n.due.peer)
	if n.q.Sending && !n.rules.Reroute {
		r, reason = retryLimit, "attempts left for "+words(n.q.Flight)
	}
	c := charge{
		does: "has " + reason + ", but sends nothing", expected: fmt.Sprint("a frame within ", n.rules.Hold), seen: fmt.Sprint("none for ", waited.Round(time.Millisecond)),
		also: []monitor.Evidence{{Place: n.due.since, Text: fmt.Sprintf("from here on, node %d has %s", n.id, reason)}},
	}
	if n.hidden {
		// Such a recording does not show either that a node was switched off.
		n.report(r, spec.Suspect, "", at, c)
	} else {
		n.blame(r, at, c)
	}
}

func (n *node) expectDelivery(at monitor.Place, p model.Packet) {
	if n.complete && !p.Null {
		n.due.deliveries = append(n.due.deliveries, delivery{at, p})
	}
}

func (n *node) deliver(at monitor.Place, origin, id int) {
	if n.count[delivered]++; !n.complete {
		return
	}
	i := slices.IndexFunc(n.due.deliveries, func(d delivery) bool { return agree(d.packet.Origin, origin) && agree(d.packet.ID, id) })
	if n.Check(accounted, i >= 0) {
		n.due.deliveries = slices.Delete(n.due.deliveries, i, i+1)
		return
	}
	n.accuse(n.afterDuplicate(accounted), at, charge{does: fmt.Sprintf("delivers payload %d of node %d, which has not just reached it as a sink", id, origin)})
}

// afterDuplicate blames the filter if the node has just been given a duplicate.
func (n *node) afterDuplicate(r *monitor.Rule) *monitor.Rule {
	if n.radio.duplicate {
		return duplicates
	}
	return r
}
