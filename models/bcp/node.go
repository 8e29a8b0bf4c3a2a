package bcp

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// The timers of a node.
const (
	holdTimer = iota
	beaconTimer
)

// The reports of a node.
const (
	reportQueue     = "queue"
	reportDiscard   = "discard"
	reportDuplicate = "duplicate"
	reportNull      = "null"
	reportGiveUp    = "give-up"
)

// ReportFiltered is the report of a sink that drops a null.
const ReportFiltered = "filtered"

// CommandSink makes a node a sink, or with the argument 0 an ordinary node.
const CommandSink = "sink"

type node struct {
	Queue
	Links []Link
	Taken Taken
	Sink  bool
	Radio radio
	Try   try

	Seq, NullSeq int
}

// A radio says what a node has handed over. It hands over one frame at a time.
type radio uint8

const (
	idle radio = iota
	sendingData
	sendingBeacon
)

// A try is the stop-and-wait exchange for the packet in flight.
type try struct {
	To, Backlog, Attempts int
	Since                 time.Duration
}

type turn = network.Turn[Frame]

// An engine runs one node by the rules.
type engine struct{ *Rules }

// Step implements network.Rules.
func (e engine) Step(n *node, t *turn) {
	held, virtual := n.Held(), n.Virtual
	switch t.Kind {
	case spec.InputInit:
		n.Sink = slices.Contains(e.sinks, t.Node)
		e.announce(n, t)
	case spec.InputPacket:
		e.arrive(n, t, Packet{Origin: t.Node, Seq: n.Seq, ID: t.Packet.ID})
		n.Seq = (n.Seq + 1) % wrap
	case spec.InputReceive:
		e.receive(n, t)
	case spec.InputDone:
		e.done(n, t)
	case spec.InputTimer:
		if t.Timer == beaconTimer {
			e.announce(n, t)
		} else {
			e.forward(n, t)
		}
	case spec.InputCommand:
		if t.Name == CommandSink {
			e.setSink(n, t, len(t.Args) == 0 || t.Args[0] != 0)
		}
	}
	if n.Held() != held || n.Virtual != virtual {
		t.Report(reportQueue, spec.Int("data", n.Held()), spec.Int("backlog", n.Backlog()))
	}
}

func (e engine) receive(n *node, t *turn) {
	f, mine := &t.Frame, t.Dst == t.Node
	if f.Beacon || mine || e.fault != noSnoop {
		e.link(n, t.From).Backlog = f.Backlog
	}
	switch {
	case f.Beacon || !mine:
	case e.Duplicate(&n.Taken, t.From, f.Packet):
		report(t, reportDuplicate, f.Packet)
	case !n.Sink && e.Spent(f.Packet.Relayed()):
		report(t, reportDiscard, f.Packet)
	default:
		e.arrive(n, t, f.Packet.Relayed())
	}
}

func (e engine) arrive(n *node, t *turn, p Packet) {
	if n.Sink {
		deliver(t, p)
		return
	}
	if discarded, overflow := e.Admit(&n.Queue, p); overflow {
		report(t, reportDiscard, discarded)
	}
	wake(n, t, 0)
}

func deliver(t *turn, p Packet) {
	if p.Null {
		report(t, ReportFiltered, p)
	} else {
		t.Deliver(p.Origin, p.ID)
	}
}

func report(t *turn, kind string, p Packet) {
	if p.Null {
		t.Report(kind, spec.Int("origin", p.Origin), spec.Int("seq", p.Seq), spec.Int("null", 1))
	} else {
		t.Report(kind, spec.Int("origin", p.Origin), spec.Int("seq", p.Seq), spec.Int("packet", p.ID))
	}
}

// wake has the weights computed after a time, if there is anything to send.
// Deciding in a turn of its own lets search put any event before the decision.
func wake(n *node, t *turn, after time.Duration) {
	if n.Radio == idle && !n.Sink && n.Backlog() > 0 {
		t.SetTimer(holdTimer, after, after)
	}
}

// forward makes the routing and forwarding decisions of section 4.1.
func (e engine) forward(n *node, t *turn) {
	if n.Radio != idle || n.Sink || n.Backlog() == 0 {
		return
	}
	var room [8]int
	ties := e.best(room[:0], n.Backlog(), n.Links)
	if len(ties) == 0 {
		if e.fault != noHold {
			wake(n, t, e.Hold)
		}
		return
	}
	if !n.Sending {
		n.Try.Since = t.Time
		if e.Serve(&n.Queue, Packet{Origin: t.Node, Seq: n.NullSeq, Null: true}) {
			n.NullSeq = (n.NullSeq + 1) % wrap
			report(t, reportNull, n.Flight)
		}
	}
	chosen := &n.Links[ties[t.Choose(len(ties))]]
	n.Try.To, n.Try.Backlog = chosen.Peer, chosen.Backlog
	e.attempt(n, t)
}

func (e engine) attempt(n *node, t *turn) {
	n.Try.Attempts++
	f := Frame{Backlog: n.Backlog(), NextBacklog: n.Try.Backlog, Packet: n.Flight}
	if e.fault == advertiseData {
		f.Backlog = n.Held()
	}
	e.send(n, t, sendingData, n.Try.To, f)
}

func (engine) send(n *node, t *turn, what radio, to int, f Frame) {
	n.Radio = what
	t.StopTimer(holdTimer)
	t.Send(to, f)
}

func (e engine) done(n *node, t *turn) {
	was := n.Radio
	if n.Radio = idle; was != sendingData {
		wake(n, t, 0)
		return
	}
	e.Learn(e.link(n, n.Try.To), t.Acked, n.Try.Attempts, e.Ticks(t.Time-n.Try.Since))
	switch e.Fate(n.Sink, t.Acked, n.Try.Attempts) {
	case Arrived:
		deliver(t, n.Flight)
		fallthrough
	case HandedOn:
		n.Depart()
		n.Try = try{}
		if wake(n, t, 0); n.Sink {
			e.announce(n, t)
		}
	case GivenUp:
		t.Report(reportGiveUp, spec.Int("peer", n.Try.To))
		n.Try = try{}
		if discarded, overflow := e.Requeue(&n.Queue); overflow {
			report(t, reportDiscard, discarded)
		}
		wake(n, t, e.Hold)
	case Retried:
		if e.Reroute {
			wake(n, t, 0)
		} else {
			e.attempt(n, t)
		}
	}
}

// announce sends a beacon. The paper has none, but without them nobody would
// hear of a sink, which sends no data.
func (e engine) announce(n *node, t *turn) {
	t.SetTimer(beaconTimer, e.Beacon/2, e.Beacon)
	if e.beacons(n) {
		e.send(n, t, sendingBeacon, spec.Broadcast, Frame{Beacon: true, Backlog: n.Backlog()})
	}
}

// Announces reports whether a node sends a beacon that falls due at an idle radio.
func (r *Rules) Announces(sink bool, backlog int) bool {
	return sink || r.fault != sinkBeaconsOnly && (!r.IdleBeacons || backlog == 0)
}

func (r *Rules) beacons(n *node) bool { return n.Radio == idle && r.Announces(n.Sink, n.Backlog()) }

func (e engine) setSink(n *node, t *turn, sink bool) {
	if n.Sink = sink; !sink {
		return
	}
	for _, p := range e.Drain(&n.Queue, n.Radio == sendingData) {
		deliver(t, p)
	}
	if !n.Sending {
		n.Try = try{}
	}
	t.StopTimer(holdTimer)
	e.announce(n, t)
}
