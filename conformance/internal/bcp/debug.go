package bcp

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// logState is what a log has been seen to hold. TOSSIM prints only the channels
// that are asked for.
type logState struct {
	locals, routing, stack, accepts bool
	// reports counts the queue reports of serial records.
	reports int
}

// lineState joins the several lines of a debug log that tell of one step.
type lineState struct {
	// removal is a packet taken off the stack, to be sent or to make room.
	removal      monitor.Place
	bottom       bool
	removedFrom  int
	arriving     model.Packet
	arrivingFrom int
	accepted     monitor.Place
	// role says that it is known whether the node is a sink, and since when.
	role  bool
	since monitor.Place
	// beaconFrom is the neighbour whose beacon the next table update comes from.
	beaconFrom, beaconLine int
	// data and beacon are what the node's latest frames should advertise.
	data, beacon advert
	// landed says that the packet in flight has reached its next hop.
	landed bool
	// before is the link of the latest ack, as it was until then.
	before link
}

// An advert is the backlog that a frame should carry. If the node's was not
// known, it is the provisional one.
type advert struct {
	at      monitor.Place
	backlog int
	counted bool
}

// readDebug follows the TinyOS code's own debug output.
func (n *node) readDebug(e *spec.Event) {
	at, s := monitor.At(e), &n.lines
	if n.id > 0xFF {
		n.doubtUntil = 1 << 62
		n.Note("the debug log cuts addresses to 8 bits, so with larger ones its findings are only suspect")
	}
	n.wait(at)
	switch e.Kind {
	case spec.EventBoot:
		n.boot()
		s.role, n.log.routing = true, true
	case "root", "unroot":
		n.changeRole(at, e.Kind == "root")
	case "push", "pop", "pop-bottom":
		n.stack(at, e.Kind, field(e, "size"))
	case "local":
		n.admit(at, unknown, unknown)
		n.sized(at, e)
	case "accept", "duplicate":
		n.accept(e)
	case "relay":
		if s.accepted.Line == 0 {
			s.arriving, s.arrivingFrom = named(field(e, "origin"), unknown), unknown
		}
	case "queued":
		s.accepted = monitor.Place{}
		n.arrive(at, s.arriving, s.arrivingFrom)
		s.arriving = anything
		n.sized(at, e)
	case "attempt", "attempt-done", "retry", "depart":
		n.exchange(e)
	case "estimate":
		n.rate(e, &s.before)
	case "beacon":
		n.count[beacons]++
		s.beacon = advert{at, n.q.Backlog(), n.counted}
	case "beacon-heard":
		s.beaconFrom, s.beaconLine = field(e, "from"), e.Line
	case "backlog-heard":
		n.tableUpdate(e)
	}
	n.review(at)
}

// changeRole follows a move of the sink. A new sink empties its queue only when
// its timer next fires, and may do so under a frame that is on the air.
func (n *node) changeRole(at monitor.Place, sink bool) {
	s := &n.lines
	if n.try.flying {
		n.try.paced, n.try.flying = false, false
		n.fresh = false
		for i := range n.links {
			n.widen(&n.links[i])
		}
	}
	brief := n.sink && !sink && at.Timed && elapsed(s.since, at) < n.patience()
	if n.become(at, sink); brief {
		n.forgetQueue()
	}
	s.role, s.since, s.removal, s.data, s.beacon = true, at, monitor.Place{}, advert{}, advert{}
}

// ordinary reports whether the node is known not to be a sink.
func (n *node) ordinary() bool { return n.lines.role && !n.sink }

func (n *node) sized(at monitor.Place, e *spec.Event) {
	// Only an ordinary node queues a neighbour's packet, or sends one.
	n.lines.role = n.lines.role || e.Kind != "local" && n.log.routing
	if size := field(e, "size"); n.ordinary() && size != unknown && (n.try.paced || !n.q.Sending && e.Kind == "depart") {
		n.holds(at, size+n.q.Held()-len(n.q.Data))
	} else if !n.sink {
		n.forgetQueue()
	}
}

func (n *node) stack(at monitor.Place, op string, size int) {
	s := &n.lines
	n.log.stack = true
	switch {
	case op != "push" && size == 0:
		n.defect("T2", tinyos, accounted, at, charge{does: "takes a packet from its empty stack, and so delivers a stale one again"})
	case n.sink:
		if op != "push" {
			n.count[delivered]++
		}
	case op != "push":
		s.removal, s.bottom, s.removedFrom = at, op == "pop-bottom", size
	case s.removal.Line != 0 && n.ordinary():
		if !n.Check(queueBound, s.removedFrom >= n.rules.Size) {
			n.accuse(queueBound, s.removal, charge{
				does: fmt.Sprintf("discards from a queue of %d", s.removedFrom), expected: fmt.Sprint("a full queue of ", n.rules.Size), seen: s.removedFrom,
			})
		} else if n.rules.Service == model.LIFO && !n.Check(overflowOldest, s.bottom) {
			n.accuse(overflowOldest, s.removal, charge{does: "makes room by discarding its newest packet", expected: "the oldest", seen: "the newest"})
		}
		fallthrough
	default:
		s.removal = monitor.Place{}
	}
}

func (n *node) accept(e *spec.Event) {
	at, s := monitor.At(e), &n.lines
	n.unqueued()
	p := model.Packet{Origin: field(e, "origin"), Seq: field(e, "seq"), Hops: field(e, "hops")}
	if e.Kind == "duplicate" {
		n.count[duplicatesDropped]++
		for _, sender := range n.order {
			sender.lines.landed = sender.lines.landed || sender.try.flying && alike(sender.q.Flight, named(p.Origin, p.Seq))
		}
		return
	}
	from := field(e, "from")
	n.log.accepts = true
	s.arriving, s.arrivingFrom, s.accepted = named(p.Origin, p.Seq), from, at
	if n.sink {
		n.count[delivered]++
	}
	if !n.Check(duplicates, !n.rules.Duplicate(&n.taken, from, p)) {
		n.accuse(duplicates, at, charge{does: fmt.Sprintf("takes %s from node %d a second time", words(s.arriving), from)})
	}
	if sender := n.nodes[from]; sender != nil && sender.try.flying {
		sender.lines.landed = true
		sender.carries(at, s.arriving)
	}
}

// unqueued checks that the packet that the node last accepted was queued.
func (n *node) unqueued() {
	s := &n.lines
	if s.accepted.Line != 0 && n.ordinary() && s.since.Line < s.accepted.Line && n.log.locals {
		n.accuse(accounted, s.accepted, charge{does: "accepts " + words(s.arriving) + " and does not queue it"})
	}
	s.accepted = monitor.Place{}
}

func (n *node) exchange(e *spec.Event) {
	at, s := monitor.At(e), &n.lines
	n.log.locals = true
	switch e.Kind {
	case "attempt":
		served := s.removal.Line != 0
		if served && n.rules.Service == model.LIFO && s.removedFrom > 1 && !n.Check(serviceOrder, !s.bottom) {
			n.accuse(serviceOrder, s.removal, charge{
				does: fmt.Sprintf("serves the oldest of its %d packets", s.removedFrom), expected: "the newest", seen: "the oldest",
			})
		}
		n.freshService(at, served)
		n.attempt(&attempt{at: at, packet: anything, to: unknown, backlog: unknown, next: unknown, held: unknown, retry: n.log.stack && !served})
		s.removal, s.landed, s.data = monitor.Place{}, false, advert{at, n.q.Backlog(), n.counted}
	case "attempt-done":
		if n.try.flying {
			n.chose(field(e, "to"), unknown)
			s.before = *n.link(n.try.to)
		}
		if field(e, "status") > 0 {
			n.endAttempt(at, false)
		}
	case "retry":
		n.endAttempt(at, false)
	case "depart":
		if n.try.flying && n.log.accepts && n.nodes[n.try.to] != nil && !n.Check(accounted, s.landed) {
			n.vanished(at)
		}
		n.endAttempt(at, true)
		n.sized(at, e)
	}
}

// freshService squares the count of attempts with a line that shows a packet being served.
func (n *node) freshService(at monitor.Place, served bool) {
	if !served {
		return
	}
	if n.q.Sending && n.try.paced {
		n.accuse(retryLimit, at, charge{
			does: "gives up on " + words(n.q.Flight) + " with attempts left", expected: fmt.Sprint(n.rules.Attempts, " attempts"), seen: n.try.attempts,
		})
	}
	if n.q.Sending || !n.try.paced {
		n.q.Depart()
		n.forgetQueue()
	}
	n.try.paced = true
}

// endAttempt is outcome, but keeps what the log has shown of the node's role.
func (n *node) endAttempt(at monitor.Place, acked bool) {
	if n.try.flying {
		n.outcome(at, acked)
	} else if n.lines.before = (link{}); !n.sink {
		n.forgetQueue()
	}
}

// checksumAge is the age in seconds from which a packet fails the checksum test, with a margin.
const checksumAge = 60

func (n *node) vanished(at monitor.Place) {
	c := charge{does: fmt.Sprintf("hears node %d ack %s, which that node does not take", n.try.to, words(n.q.Flight))}
	if !at.Timed || at.Time < checksumAge {
		// TOSSIM now and then acks a frame that was lost.
		if !at.Timed {
			c.does += "; without time stamps, the log cannot show that this is defect T1"
		}
		n.report(accounted, spec.Suspect, "", at, c)
		return
	}
	c.does += ", as when it is too old for the checksum test"
	n.defect("T1", tinyos, accounted, at, c)
}

func (n *node) tableUpdate(e *spec.Event) {
	at, s := monitor.At(e), &n.lines
	peer, backlog := field(e, "peer"), field(e, "backlog")
	n.log.routing = true
	beacon := s.beaconLine != 0 && s.beaconFrom == peer
	s.beaconLine = 0
	// The log does not show offers of a burst, so any overheard packet may have held one.
	l := n.hear(at, peer, backlog)
	l.offered = l.offered || n.Profile == tinyos && !beacon && (s.accepted.Line == 0 || s.arrivingFrom != peer || n.sink)
	sender := n.nodes[peer]
	if sender == nil {
		return
	}
	// Without the lines about beacons, only a node with a packet in flight is surely its source.
	if beacon {
		sender.advertises(&sender.lines.beacon, at, backlog)
	} else if sender.try.flying && backlog > 0 {
		sender.advertises(&sender.lines.data, at, backlog)
	}
}

// advertises compares what a neighbour heard with what the node's frame should have said.
func (n *node) advertises(a *advert, heard monitor.Place, backlog int) {
	if a.at.Line == 0 {
		return
	}
	n.count[largestBacklog] = max(n.count[largestBacklog], backlog)
	switch {
	case !n.ordinary() || !n.split:
	case !a.counted:
		if !n.counted && a == &n.lines.data && n.try.sure {
			n.q.Virtual, n.counted = n.q.Virtual+backlog-a.backlog, true
		}
	case !n.Check(advertised, backlog == a.backlog):
		n.accuse(advertised, a.at, charge{
			does: fmt.Sprintf("advertises a backlog of %d, which should be %d", backlog, a.backlog), expected: a.backlog, seen: backlog,
			also: []monitor.Evidence{{Place: heard, Text: fmt.Sprintf("node %d hears that node %d has a backlog of %d", heard.Node, n.id, backlog)}},
		})
		n.q.Virtual += backlog - a.backlog
	}
	*a = advert{}
}

// rate checks a node's report of a link's time against the link as it was
// before the ack, and takes its word from there on.
func (n *node) rate(e *spec.Event, before *link) {
	old, sample, now := field(e, "old"), field(e, "sample"), field(e, "txtime")
	peer := field(e, "peer")
	if min(old, sample, peer) == unknown || now < 1 {
		return
	}
	l := n.link(peer)
	want := n.rules.Average(old, sample)
	continues := before.best.Peer != peer || before.best.Time == 0 || before.best.Time <= old && old <= before.worst.Time
	if !n.Check(linkEstimate, now == want && continues) {
		if !continues {
			want = n.rules.Average(before.best.Time, sample)
		}
		n.accuse(linkEstimate, monitor.At(e), charge{
			does:     fmt.Sprintf("takes its time to node %d from %d to %d, on a sample of %d", peer, old, now, sample),
			expected: want, seen: now,
		})
	}
	l.best.Time, l.worst.Time, l.fastest, l.slowest = now, now, now, now
}
