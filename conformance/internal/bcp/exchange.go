package bcp

import (
	"fmt"
	"math"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
)

// A try is the stop-and-wait exchange for the packet in flight.
type try struct {
	// paced says that the attempts so far are known.
	paced    bool
	attempts int
	// flying says that an attempt awaits its outcome.
	flying bool
	// first is the first attempt, and at the latest that chose a next hop.
	first, at monitor.Place
	// next is the backlog that the first attempt gave for that hop.
	to, next int
	// backlog is the node's at that choice, which may still be unjudged.
	backlog  int
	unjudged bool
	// shown says that the packet has been seen on its way.
	shown bool
	// drained says that the node has been a sink since it served the packet.
	drained bool
	// waiting and virtual are the queue's parts when it was served, if sure.
	waiting, virtual int
	sure             bool

	// ended is when the last packet used up its attempts, and spent that packet.
	ended monitor.Place
	spent model.Packet
	// overrun says that this attempt looks like one more of that packet's.
	overrun bool
	// failures counts the packet's unacked attempts that came with no rest between.
	failures int
}

// An attempt is a data frame as a recording shows it. Any number may be unknown.
type attempt struct {
	at                      monitor.Place
	packet                  model.Packet
	to, backlog, next, held int
	// retry says that the recording shows it not to be the packet's first.
	retry bool
}

// instant is the time within which a simulated node reacts, in seconds.
const instant = 1e-6

// blame puts a broken rule down to the retry limit if one attempt too many explains it.
func (n *node) blame(r *monitor.Rule, at monitor.Place, c charge) {
	switch t := &n.try; {
	case r == retryLimit && t.failures > n.rules.Attempts:
		// A give-up shows only in what follows, so the surplus was taken for a new choice.
		c.does = fmt.Sprintf("makes too many attempts at %s, %d in a row; or else it chose afresh at the limit, and then %s", words(t.spent), t.failures, c.does)
		c.expected, c.seen = fmt.Sprint("at most ", n.rules.Attempts, " attempts"), t.failures
	case t.overrun:
		r, c.does = retryLimit, fmt.Sprintf("has used up the attempts of %s and has to decide afresh, but %s", words(t.spent), c.does)
	}
	n.accuse(r, at, c)
}

// attempt judges one transmission of a packet.
func (n *node) attempt(a *attempt) {
	n.count[dataFrames]++
	n.acted(true)
	first, t := !n.q.Sending, &n.try
	t.overrun = first && t.ended.Timed && a.at.Time-t.ended.Time < instant && a.packet != anything && alike(a.packet, t.spent)
	if first && t.paced && (a.retry || t.overrun && n.restsAfterGivingUp() && !n.complete) {
		n.accuse(retryLimit, a.at, charge{
			does:     fmt.Sprintf("tries %s again after its last attempt", words(t.spent)),
			expected: fmt.Sprint(n.rules.Attempts, " attempts"), seen: n.rules.Attempts + 1,
		})
		n.forget()
	}
	if a.backlog != unknown {
		n.shows(n.afterDuplicate(advertised), a.at, a.backlog, first && t.paced && a.packet.Null && a.packet.Hops == 0 && len(n.q.Data) == 0)
	}
	if first {
		n.start(a)
	} else if t.paced && !n.rules.Reroute {
		n.repeats(a)
	}
	t.attempts, t.flying, t.ended = t.attempts+1, true, monitor.Place{}
	n.carries(a.at, a.packet)
	if a.held != unknown {
		n.holds(a.at, a.held)
	}
	// A retry shows no less backlog than its choice was made on, unless a sink drained it.
	moves := a.backlog == unknown || t.drained && !n.rules.Reroute || n.necessary(a.at, a.backlog, a.next)
	if t.unjudged = false; moves && t.paced && (first || n.rules.Reroute) {
		t.at = a.at
		n.weigh(n.backlog())
	}
	if a.to != unknown {
		n.chose(a.to, a.next)
	}
	n.remember(a.at, sentPacket, n.q.Flight, a.to, n.backlog())
}

// repeats checks that a retry stands by the choice of the first attempt.
func (n *node) repeats(a *attempt) {
	switch t := &n.try; {
	case a.to == unknown || t.to == unknown:
	case !n.Check(retryLimit, a.to == t.to):
		n.blame(retryLimit, a.at, charge{
			does:     fmt.Sprintf("turns to node %d after %d of its %d attempts at node %d", a.to, t.attempts, n.rules.Attempts, t.to),
			expected: fmt.Sprint("node ", t.to), seen: fmt.Sprint("node ", a.to),
		})
	case n.literal() && !agree(a.next, t.next):
		n.blame(retryLimit, a.at, charge{
			does:     fmt.Sprintf("gives node %d's backlog as %d in a retry, but chose on %d", a.to, a.next, t.next),
			expected: t.next, seen: a.next,
		})
	}
}

func (n *node) start(a *attempt) {
	last := n.try
	if n.try = (try{paced: last.paced, first: a.at, to: unknown, next: a.next}); last.overrun {
		n.try.overrun, n.try.spent, n.try.failures = true, last.spent, last.failures
	}
	if !n.try.paced {
		// This may be a retry, of a packet that newer ones have since come after.
		n.q.Virtual--
		n.q.Flight, n.q.Sending = anything, true
		if len(n.q.Data) > 0 {
			n.forgetQueue()
		}
		return
	}
	n.serve()
	if n.q.Flight.Null && n.q.Flight.Hops == 0 || a.packet.Null && a.packet.Hops == 0 {
		n.count[nulls]++
	}
}

func elapsed(from, to monitor.Place) time.Duration {
	if !from.Timed || !to.Timed {
		return unknown
	}
	return time.Duration(math.Round((to.Time - from.Time) * float64(time.Second)))
}

// outcome ends an attempt.
func (n *node) outcome(at monitor.Place, acked bool) {
	t := &n.try
	if !t.flying {
		n.forget()
		t.paced = acked
		return
	}
	t.flying, t.overrun = false, false
	if !acked {
		t.failures++
	}
	packet, fate := n.q.Flight, n.rules.Fate(n.sink, acked, t.attempts)
	if t.to != unknown {
		l := n.link(t.to)
		etx := l.best.ETX
		if n.learn(l, acked, elapsed(t.first, at)); fate == model.Arrived && n.rules.Arithmetic != model.Markov {
			// A sink need not count a last attempt as a give-up.
			l.best.ETX = min(l.best.ETX, etx)
		}
		l.offered = l.offered && (acked || l.heardAt != l.then.heardAt)
	}
	switch {
	case fate == model.HandedOn:
		n.q.Depart()
		t.paced = true
		n.remember(at, gotAck, packet, unknown, n.backlog())
		return
	case fate == model.Arrived:
		n.expectDelivery(at, packet)
		n.q.Depart()
	case !t.paced:
		n.q.Depart()
		n.forgetQueue()
	case fate == model.GivenUp:
		n.giveUp(at)
	}
	n.remember(at, gotNoAck, packet, unknown, n.backlog())
}

func (n *node) giveUp(at monitor.Place) {
	n.count[giveUps]++
	n.Check(retryLimit, true)
	n.try.ended, n.try.spent = at, n.q.Flight
	n.overflow(n.rules.Requeue(&n.q))
}

// restsAfterGivingUp says that a packet is not sent again before the hold time
// is over. The TinyOS code waits; under FIFO an arrival ends the wait.
func (n *node) restsAfterGivingUp() bool { return n.Profile == tinyos && n.rules.Service == model.LIFO }
