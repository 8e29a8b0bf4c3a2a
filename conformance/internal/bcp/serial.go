package bcp

import (
	"fmt"
	"math"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// serialState is what the serial records need beyond a node's queue. They do not
// show when a packet is served, but each report counts the node's attempts.
type serialState struct {
	clock int
	// spent is that count when the last packet's flight ended.
	spent int
	// estimate is the link record that comes before a departure's report.
	estimate  monitor.Place
	peer, etx int
	before    link
	// earlyNull is a null made while so many packets should have been waiting.
	earlyNull monitor.Place
	waiting   int
	// nullShown is a null that was recorded and is still to be served. The rules have
	// served unshownNulls without such a record since the last report.
	nullShown    bool
	unshownNulls int
}

// A queueReport is a node's queue after an arrival or a departure.
type queueReport struct {
	at                      monitor.Place
	held, backlog, attempts int
	packet                  model.Packet
	departure, local        bool
}

const (
	// bufferFreedTwice is an error code.
	bufferFreedTwice = 0xbb
	ticksPerSecond   = 1024
)

// readSerial follows the TinyOS code's debug records, any of which a mote may lose.
func (n *node) readSerial(e *spec.Event) {
	at, clock := monitor.At(e), field(e, "clock")
	if clock < n.serial.clock {
		n.forget()
		n.ledger(n.id).broken()
	}
	n.serial.clock = clock
	switch e.Kind {
	case "queue":
		cause, _ := e.Fields.Get("cause")
		n.queueReport(&queueReport{
			at: at, held: field(e, "data"), backlog: field(e, "backlog"), attempts: field(e, "attempts"),
			packet: named(field(e, "origin"), field(e, "seq")), departure: cause.Text == "departure", local: cause.Text == "local",
		})
	case "estimate":
		s := &n.serial
		s.estimate, s.peer, s.etx = at, field(e, "peer"), field(e, "etx")
		s.before = *n.link(s.peer)
		// A lost record would break the chain, and cannot be told until the report that follows.
		n.rate(e, &link{})
	case "give-up":
		n.serialGiveUp(at, field(e, "peer"))
	case "null":
		n.serial.nullShown = true
		if n.count[nulls]++; n.counted && !n.q.Sending && !n.Check(nullEmpty, len(n.q.Data) == 0) {
			n.serial.waiting = len(n.q.Data)
			n.serial.earlyNull = at
		}
	case "duplicate":
		n.count[duplicatesDropped]++
	case spec.EventDeliver:
		if field(e, "null") != 1 {
			n.count[delivered]++
		}
		// A sink reports neither its emptied queue nor the end of its role.
		n.unsync()
	case "bad-checksum":
		if n.Profile == tinyos && clock >= checksumAge*ticksPerSecond {
			n.defect("T1", tinyos, accounted, at, charge{does: "acks a packet and throws it away for its checksum, as happens to those older than 64 s"})
		}
	case "error":
		if field(e, "code") == bufferFreedTwice {
			n.defect("T2", tinyos, accounted, at, charge{does: "frees a buffer twice, as a new sink does that takes a packet from its empty stack"})
		}
	}
}

// unsync waits for a report from which the queue can be followed again.
func (n *node) unsync() {
	n.q.Depart()
	n.forgetQueue()
	n.links, n.serial = n.links[:0], serialState{clock: n.serial.clock}
	n.ledger(n.id).broken()
}

func (n *node) serialServe(at monitor.Place) {
	if n.q.Sending {
		return
	}
	n.try = try{paced: true, backlog: n.q.Backlog(), at: at}
	if n.serve(); n.try.waiting == 0 && !n.serial.nullShown {
		n.serial.unshownNulls++
	}
	n.serial.nullShown = false
}

func (n *node) serialGiveUp(at monitor.Place, peer int) {
	if !n.counted {
		n.count[giveUps]++
		return
	}
	n.serialServe(at)
	n.try.attempts = n.rules.Attempts
	n.learn(n.link(peer), false, unknown)
	n.serial.spent += n.rules.Attempts
	n.remember(at, gotNoAck, n.q.Flight, unknown, n.backlog())
	n.giveUp(at)
}

func (n *node) queueReport(r *queueReport) {
	if min(r.held, r.backlog, r.attempts) == unknown {
		return
	}
	n.log.reports++
	n.count[largestBacklog] = max(n.count[largestBacklog], r.backlog)
	if r.local {
		n.count[admitted]++
	}
	if !n.counted || !n.advance(r) {
		n.resume(r)
	}
	n.serial.estimate, n.serial.earlyNull, n.serial.unshownNulls = monitor.Place{}, monitor.Place{}, 0
	n.ledger(n.id).reported(n, r)
}

// resume starts from a report after which no packet can be in flight.
func (n *node) resume(r *queueReport) {
	n.q.Depart()
	n.forgetQueue()
	n.links = n.links[:0]
	if !r.departure && r.attempts > 0 && r.backlog > 1 {
		return
	}
	n.restart(r.backlog)
	n.fit(r.held)
	if n.serial.spent = r.attempts; !r.departure && len(n.q.Data) > 0 {
		n.q.Data[len(n.q.Data)-1] = r.packet
	}
}

// advance steps the rules up to a report, and returns whether the report fits.
func (n *node) advance(r *queueReport) bool {
	attempts := int(int16(r.attempts - n.serial.spent))
	if attempts > 0 {
		n.serialServe(r.at)
	}
	flight := n.q.Flight
	switch {
	case !r.departure:
		if r.local {
			r.packet.Hops = 0
		} else if r.packet.Origin == n.id {
			n.count[returns]++
		}
		n.arrive(r.at, r.packet, unknown)
	case attempts > 0:
		n.q.Depart()
	}
	if !n.fits(r, attempts) {
		return false
	}
	if n.serial.earlyNull.Line != 0 {
		n.accuse(nullEmpty, n.serial.earlyNull, charge{does: fmt.Sprintf("makes a null while %d packets wait", n.serial.waiting)})
		return false
	}
	if !r.departure {
		return true
	}
	n.serial.spent, n.try.attempts = r.attempts, attempts
	if !n.estimated(r, attempts > 1 && flight != anything && !alike(flight, r.packet)) {
		return false
	}
	n.q.Flight = flight
	n.carries(r.at, r.packet)
	n.q.Depart()
	// Further attempts may be those of a packet whose arrival and departure were both lost.
	if attempts == 1 {
		n.necessary(r.at, n.try.backlog, unknown)
	}
	n.remember(r.at, gotAck, r.packet, unknown, r.backlog)
	return true
}

// fits compares a report with the queue, so many attempts into a flight.
func (n *node) fits(r *queueReport, attempts int) bool {
	early := attempts < 0 || attempts == 0 && r.departure
	// The records do not show when a packet is served, so one may be in flight.
	inBounds := n.Check(queueBound, r.held <= n.rules.Capacity(true))
	if n.Check(queueSum, r.backlog == n.q.Backlog() && r.held == n.q.Held()) && inBounds && !early {
		return true
	}
	const form = "%d, of which %d data"
	rule, c := queueSum, charge{
		does:     fmt.Sprintf("reports a backlog of "+form+"; it should be "+form, r.backlog, r.held, n.q.Backlog(), n.q.Held()),
		expected: fmt.Sprintf(form, n.q.Backlog(), n.q.Held()), seen: fmt.Sprintf(form, r.backlog, r.held),
	}
	switch {
	case early:
		rule, c = retryLimit, charge{does: "has given up with attempts left", expected: fmt.Sprint(n.rules.Attempts, " attempts"), seen: "fewer"}
	case !inBounds:
		rule = queueBound
	case n.lossExplains(r, attempts):
		n.lostRecords(r, c)
		return false
	}
	n.report(rule, "", "", r.at, c)
	return false
}

func (n *node) lostRecords(r *queueReport, c charge) {
	n.gap()
	// One sign of loss shows the port to be lossy for good.
	n.doubtUntil = math.MaxInt64
	n.ledger(n.id).broken()
	c.does += ", unless records were lost"
	n.report(queueSum, spec.Suspect, "", r.at, c)
}

// lossExplains reports whether lost records can account for a report. Each lost
// departure or give-up must have left attempts in the count.
func (n *node) lossExplains(r *queueReport, attempts int) bool {
	departures, more := attempts, r.backlog-n.q.Backlog()
	if r.departure {
		departures--
	}
	virtual := r.backlog - r.held - n.q.Virtual
	switch {
	case r.backlog == r.held && r.held <= 1:
		// The node may have been a sink.
		return true
	case departures > 0:
		return more >= -departures && virtual >= -departures && virtual <= more+departures+attempts/n.rules.Attempts
	}
	if virtual > 0 {
		// What was served in place of a null may be a lost arrival.
		virtual = max(0, virtual-n.serial.unshownNulls)
	}
	// Lost arrivals fill the data queue before they overflow it.
	return more > 0 && virtual >= 0 && virtual <= more && (virtual == 0 || r.held >= n.rules.Size-1)
}

// estimated checks the attempts of a departure, and the estimates that they led to.
// If another packet left than was due, its arrival and the other's departure may both
// have been lost, unless the estimate shows that all the attempts were its own.
func (n *node) estimated(r *queueReport, swapped bool) bool {
	s, attempts := &n.serial, n.try.attempts
	tooMany := n.rules.Exhausted(attempts - 1)
	if s.estimate.Line == 0 {
		n.links = n.links[:0]
		return !tooMany && !swapped
	}
	l, want := n.link(s.peer), s.before
	n.learn(&want, true, unknown)
	known, fits := s.before.best.ETX == s.before.worst.ETX, want.best.ETX <= s.etx && s.etx <= want.worst.ETX
	l.best.ETX, l.worst.ETX = s.etx, s.etx
	switch {
	case tooMany && known && fits:
		n.accuse(retryLimit, r.at, charge{
			does: fmt.Sprintf("needs %d attempts for %s", attempts, words(r.packet)), expected: fmt.Sprint("at most ", n.rules.Attempts), seen: attempts,
		})
	case swapped && (!known || !fits):
		n.lostRecords(r, charge{does: fmt.Sprintf("sends %s out of turn", words(r.packet))})
		return false
	case tooMany:
		n.lostRecords(r, charge{does: fmt.Sprintf("needs %d attempts for %s", attempts, words(r.packet))})
		return false
	case known && !n.Check(linkEstimate, fits):
		c := charge{
			does:     fmt.Sprintf("takes its ETX to node %d from %d to %d hundredths, after %d attempts", s.peer, s.before.best.ETX, s.etx, attempts),
			expected: want.best.ETX, seen: s.etx,
		}
		if attempts > 1 && s.etx < want.best.ETX && s.etx >= n.rules.Average(s.before.best.ETX, model.OneTransmission) && s.etx > s.before.best.ETX {
			// An arrival and a departure may both have been lost.
			n.lostRecords(r, c)
			return false
		}
		n.accuse(linkEstimate, s.estimate, c)
	case attempts > 1:
		n.Check(retryLimit, true)
	}
	return true
}
