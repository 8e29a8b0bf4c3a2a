package bcp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// readEvent follows what is not a frame: the application's doings, and the log
// of an implementation that has a frame layout of its own, such as Contiki's.
func (n *node) readEvent(e *spec.Event) {
	at := monitor.At(e)
	switch e.Kind {
	case spec.EventBoot:
		n.boot()
		n.radio.started, n.radio.maybeSink, n.quiet.owed = true, true, true
		n.become(at, n.complete && slices.Contains(n.sinks, n.id))
	case spec.EventOff:
		n.forget()
	case spec.EventCommand:
		name, _ := e.Fields.Get("name")
		if args, _ := e.Fields.Get("args"); name.Text == model.CommandSink {
			n.air.roots = true
			n.become(at, len(args.List) == 0 || args.List[0] != 0)
		}
	case spec.EventDeliver:
		if n.deliver(at, field(e, "origin"), field(e, "packet")); !n.complete && !n.sink {
			n.forgetQueue()
		}
	case "queue":
		n.reported(at, field(e, "data"), field(e, "backlog"))
	default:
		if !n.air.any && !n.framed() {
			n.readLog(e)
		}
	}
}

// reported compares a node's optional report of its queue.
func (n *node) reported(at monitor.Place, held, backlog int) {
	if backlog != unknown {
		n.shows(n.afterDuplicate(queueSum), at, backlog, false)
	}
	// The report may come just before the frame that makes a virtual packet a null.
	if held != unknown && (held != 1 || n.q.Held() != 0 || n.q.Virtual == 0) {
		n.holds(at, held)
	}
}

func (n *node) readLog(e *spec.Event) {
	at := monitor.At(e)
	switch e.Kind {
	case "accept":
		p := named(field(e, "origin"), field(e, "seq"))
		if n.sink || !n.rules.Spent(model.Packet{Hops: field(e, "hops")}) {
			n.arrive(at, p, field(e, "from"))
		}
	case "duplicate":
		n.count[duplicatesDropped]++
	case "backlog-heard":
		if peer, backlog := field(e, "peer"), field(e, "backlog"); peer != unknown && backlog != unknown {
			n.hear(at, peer, backlog)
		}
	case "attempt":
		n.logAttempt(e)
	case "depart", "retry":
		n.outcome(at, e.Kind == "depart")
	case "ack-heard":
		if field(e, "seq") == field(e, "actual") {
			// The line leaves out the origin, so it may be an ack of another's packet.
			n.outcome(at, true)
		}
	case "dropped":
		n.dropped(at)
	case "underflow":
		n.defect("C1", contiki, nullEmpty, at, charge{does: "counts its virtual queue down on an empty data queue, and sends no null"})
		n.forgetQueue()
	}
}

func (n *node) logAttempt(e *spec.Event) {
	a := attempt{
		at: monitor.At(e), packet: named(field(e, "origin"), field(e, "seq")), retry: field(e, "retry") == 1,
		to: field(e, "to"), backlog: field(e, "backlog"), next: field(e, "advertised"), held: field(e, "data"),
	}
	if virtual := field(e, "virtual"); virtual != unknown && a.held != unknown && a.backlog != unknown &&
		!n.Check(advertised, a.backlog == a.held+virtual) {
		n.report(advertised, "", "", a.at, charge{
			does:     fmt.Sprintf("advertises %d, with %d packets and %d virtual", a.backlog, a.held, virtual),
			expected: a.held + virtual, seen: a.backlog,
		})
		a.backlog = a.held + virtual
	}
	marked := field(e, "retry") != unknown
	switch {
	case n.try.flying && (a.retry || !marked || n.rules.Exhausted(n.try.attempts)):
		// A log need not say that an attempt failed.
		n.outcome(a.at, false)
	case marked && a.retry != n.q.Sending && n.try.ended.Line == 0:
		n.forget()
	}
	if marked && !a.retry && !n.try.paced {
		n.q.Depart()
		n.try.paced = true
	}
	if a.backlog == unknown && n.hidden && !n.log.locals {
		n.forgetQueue()
	}
	n.attempt(&a)
}

// dropped follows a packet that is thrown away for want of an ack.
func (n *node) dropped(at monitor.Place) {
	n.count[giveUps]++
	c := charge{does: fmt.Sprintf("drops %s after its last attempt, so it leaves the backlog without departing", words(n.q.Flight))}
	if n.try.paced && n.try.flying && !n.Check(retryLimit, n.rules.Exhausted(n.try.attempts)) {
		c = charge{does: "drops " + words(n.q.Flight) + " with attempts left", expected: fmt.Sprint(n.rules.Attempts, " attempts"), seen: n.try.attempts}
		n.accuse(retryLimit, at, c)
	} else {
		n.defect("C3", contiki, accounted, at, c)
	}
	if !n.try.flying {
		n.forgetQueue()
	}
	n.q.Depart()
	n.try = try{paced: true}
}
