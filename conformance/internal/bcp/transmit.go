package bcp

import (
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

func (n *node) transmit(e *spec.Event) {
	if !n.air.any {
		n.air.any, n.air.first, n.air.midRun = true, e.Frame, n.air.midRun || e.Frame > 1
	}
	f, at := n.decode(e), monitor.At(e)
	if n.air.frames.add(e.Frame, f); f.foreign {
		return
	}
	n.begin()
	if e.HasBuilt {
		at.Time = e.Built
	}
	tied := n.tied(at.Time)
	n.catchUp(at.Time)
	n.wait(at)
	data := f.to != spec.Broadcast
	if data && !n.complete {
		n.checkCounter(at, &f)
	}
	dated := e.HasBuilt || n.air.sends
	unordered := tied > 1 || tied == 1 && f.Backlog < n.q.Backlog() || n.overtaken(at.Time, dated)
	if unordered {
		n.forgetQueue()
		for i := range n.links {
			n.links[i].current = false
		}
	}
	switch {
	case data:
		n.sendData(at, &f)
		n.try.first.Timed = n.try.first.Timed && dated
	case f.Beacon:
		n.sendBeacon(at, f.Backlog)
	}
	// What came meanwhile may not be in this frame's backlog, but will be in the next's.
	n.unsure = n.unsure || unordered
	n.review(at)
}

// tied counts the inputs at the very time when a frame was built. A single
// arrival or outcome is taken to be its cause; with more, the order is unknown.
func (n *node) tied(built float64) (count int) {
	for i := range n.radio.inbox {
		if in := &n.radio.inbox[i]; in.at.Time == built {
			if count++; !in.local && !in.done && in.frame.to != n.id {
				count++
			}
		}
	}
	return count
}

// overtaken reports whether something may have reached the node after it built
// a frame, and yet has taken effect.
func (n *node) overtaken(sent float64, dated bool) bool {
	latest := n.radio.applied
	if n.air.midRun {
		latest = max(latest, n.air.start)
	}
	if dated {
		return sent < latest
	}
	n.Note(`a frame that closely follows an arrival is judged by its header alone, unless its tx has a "built" time`)
	return sent-usualWait < latest
}

// checkCounter looks for frames that the trace lacks, and for a reboot.
func (n *node) checkCounter(at monitor.Place, f *frame) {
	r := &n.radio
	want, kept := (r.counter+1)%256, r.counting || n.fresh
	switch {
	case f.unreadable:
		f.Counter = want
	case f.Counter == r.counter || f.Counter == want || !kept:
		// An implementation that does not count leaves the field at 0.
	case f.Counter == 1:
		n.forget()
	default:
		if r.counting {
			n.gap()
		}
		n.lose()
	}
	if n.try.flying {
		n.gap()
		n.lose()
	}
	if r.counter, r.counting = f.Counter, true; !f.unreadable {
		n.ledger(n.id).sent(at, f)
	}
}

func (n *node) sendData(at monitor.Place, f *frame) {
	if n.try.flying {
		n.accuse(retryLimit, at, charge{does: "sends a data frame while its last still awaits its outcome"})
		n.forget()
	}
	a := attempt{at: at, packet: f.Packet, to: f.to, backlog: f.Backlog, next: f.NextBacklog, held: unknown}
	if f.unreadable {
		n.forgetQueue()
		a.packet, a.backlog, a.next = anything, unknown, unknown
	}
	n.attempt(&a)
	n.radio.maybeSink = false
}

func (n *node) sendBeacon(at monitor.Place, backlog int) {
	n.count[beacons]++
	n.radio.beacons++
	n.acted(false)
	if n.complete {
		n.announced(at)
	}
	switch {
	case !n.hidden || n.air.roots || backlog > 0:
		n.shows(advertised, at, backlog, false)
	case n.q.Sending:
		n.forget()
	default:
		// This is how a node shows that it has become a sink.
		n.restart(0)
		n.radio.maybeSink = true
	}
	n.remember(at, sentBeacon, model.Packet{}, unknown, backlog)
}
