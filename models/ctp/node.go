package ctp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

const (
	beaconTimer = iota
	paceTimer
	pauseTimer
	refreshTimer
)

// The events that a node reports.
const (
	EventParent        = "parent"
	EventDuplicate     = "duplicate"
	EventInconsistency = "inconsistency"
	EventOverflow      = "overflow"
	EventDropped       = "dropped"
	EventBusy          = "busy"
)

type node struct {
	routing   Routing
	trickle   Trickle
	forwarder Forwarder
	// radio holds the addressees of the frames whose outcome is still to come.
	radio []int
	// pacing covers a data frame's time at the radio and the wait after it.
	pacing, paused bool
	beaconSeq      uint8
}

type turn = network.Turn[Frame]

// engine joins the three parts of a node to its timers and radio.
type engine struct {
	*Rules
	roots []int
}

// Implementation returns the reference nodes. They take the parameters of
// Rules, "roots" (addresses, 0 by default) and "fault".
func Implementation() spec.Implementation {
	return network.Host(func(set spec.Settings) (network.WireRules[node, Frame], error) {
		e := &engine{Rules: NewRules(), roots: []int{0}}
		if err := spec.Apply(append(e.Params(), RootsParam(&e.roots), spec.FaultParam(&e.fault, faults)), set); err != nil {
			return nil, err
		}
		return e, e.Validate()
	})
}

// RootsParam binds the parameter "roots" to a list of addresses.
func RootsParam(roots *[]int) spec.Param {
	return listParam("roots", roots, 0, "the addresses of the roots")
}

func listParam(name string, list *[]int, least int, help string) spec.Param {
	accepts := fmt.Sprintf("whole numbers from %d to %d, separated by commas", least, Infinite-1)
	return spec.Param{
		Name: name, Help: help, Accepts: accepts,
		Get: func() string { return strings.ReplaceAll(strings.Trim(fmt.Sprint(*list), "[]"), " ", ",") },
		Set: func(text string) error {
			var numbers []int
			for word := range strings.SplitSeq(text, ",") {
				n, err := strconv.Atoi(strings.TrimSpace(word))
				if err != nil || n < least || n >= Infinite {
					return fmt.Errorf("parameter %s is %q, but must be %s", name, text, accepts)
				}
				numbers = append(numbers, n)
			}
			*list = numbers
			return nil
		},
	}
}

func (e *engine) Encode(f *Frame) (int, []byte) { return f.encode() }

func (e *engine) Decode(am int, payload []byte) (Frame, error) { return Decode(am, payload) }

func (e *engine) Step(n *node, t *turn) {
	switch t.Kind {
	case spec.InputInit:
		e.boot(n, t)
	case spec.InputLink:
		e.learn(n, t, false, func() {
			for _, l := range t.Links {
				e.Sense(&n.routing, l.Peer, l.Weight)
			}
		})
	case spec.InputReceive:
		e.receive(n, t)
	case spec.InputPacket:
		e.submit(n, t)
	case spec.InputDone:
		e.done(n, t)
	case spec.InputTimer:
		e.fire(n, t)
	case spec.InputCommand:
	}
	e.forward(n, t)
}

func (e *engine) boot(n *node, t *turn) {
	n.routing = NewRouting(t.Node, slices.Contains(e.roots, t.Node))
	for _, l := range t.Links {
		e.Sense(&n.routing, l.Peer, l.Weight)
	}
	e.schedule(n, t, e.Begin(t.Time))
	e.scheduleRefresh(t)
}

func (e *engine) schedule(n *node, t *turn, next Trickle) {
	n.trickle = next
	due := next.Due()
	t.SetTimer(beaconTimer, due.Least-t.Time, due.Most-t.Time)
}

func (e *engine) scheduleRefresh(t *turn) {
	if e.Refresh > 0 {
		t.SetTimer(refreshTimer, e.Refresh, e.Refresh)
	}
}

func (e *engine) reset(n *node, t *turn) {
	if e.Restarts(n.trickle, t.Time) {
		e.schedule(n, t, e.Begin(t.Time))
	}
}

// learn changes the table, and computes the route if that is the time for it.
func (e *engine) learn(n *node, t *turn, unacked bool, change func()) {
	parent, cost := n.routing.Parent, e.Cost(&n.routing)
	change()
	if e.Reroutes(unacked) || n.routing.Parent != parent {
		e.reroute(n, t, parent, cost)
	}
}

func (e *engine) reroute(n *node, t *turn, parent, cost int) {
	var room [8]int
	ties := e.Parents(&n.routing, room[:0])
	if e.Adopt(&n.routing, ties[t.Choose(len(ties))], cost) {
		e.reset(n, t)
	}
	if n.routing.Parent != parent {
		t.Report(EventParent, spec.Int("parent", n.routing.Parent), spec.Int("cost", e.Cost(&n.routing)))
	}
}

func (e *engine) fire(n *node, t *turn) {
	switch t.Timer {
	case beaconTimer:
		e.schedule(n, t, e.Advance(n.trickle))
		e.reroute(n, t, n.routing.Parent, e.Cost(&n.routing))
		beacon := e.Beacon(&n.routing)
		beacon.Seq = n.beaconSeq
		n.beaconSeq++
		n.send(t, spec.Broadcast, beacon)
	case paceTimer:
		n.pacing = false
	case pauseTimer:
		n.paused = false
	case refreshTimer:
		e.scheduleRefresh(t)
		e.reroute(n, t, n.routing.Parent, e.Cost(&n.routing))
	}
}

func (n *node) send(t *turn, to int, f Frame) {
	n.radio = append(n.radio, to)
	t.Send(to, f)
}

func (e *engine) receive(n *node, t *turn) {
	f := &t.Frame
	if f.Pull && e.fault != noPullReset {
		e.reset(n, t)
	}
	if !f.Data {
		e.learn(n, t, false, func() { e.Hear(&n.routing, t.From, f) })
		return
	}
	if t.Dst != t.Node {
		return
	}
	p := e.Hop(f.Packet)
	switch e.Admit(&n.forwarder, p, n.routing.Root()) {
	case Duplicate:
		report(t, EventDuplicate, p)
	case Overflow:
		report(t, EventOverflow, p)
	case Delivered:
		t.Deliver(p.Origin, p.Payload)
	default:
		if e.Inconsistent(&n.routing, f.Cost) {
			report(t, EventInconsistency, p)
			e.repair(n, t)
		}
	}
}

// repair holds forwarding back while a beacon goes out (section 4.3).
func (e *engine) repair(n *node, t *turn) {
	if e.fault != noLoopReset {
		e.reset(n, t)
	}
	if e.fault != noPause {
		n.paused = true
		t.SetTimer(pauseTimer, e.Pause.Least, e.Pause.Most)
	}
	if e.fault == dropLooping {
		n.forwarder.Queue = n.forwarder.Queue[:len(n.forwarder.Queue)-1]
	}
}

func (e *engine) submit(n *node, t *turn) {
	switch _, fate := e.Originate(&n.forwarder, t.Node, t.Packet.ID, n.routing.Root()); fate {
	case Delivered:
		t.Deliver(t.Node, t.Packet.ID)
	case Overflow:
		t.Report(EventBusy)
	default:
	}
}

func (e *engine) done(n *node, t *turn) {
	if len(n.radio) == 0 {
		return
	}
	to := n.radio[0]
	if n.radio = slices.Delete(n.radio, 0, 1); to == spec.Broadcast {
		return
	}
	if head := n.forwarder.Queue[0].Packet; e.Transmitted(&n.forwarder, t.Acked) == GivenUp {
		report(t, EventDropped, head)
	}
	e.learn(n, t, !t.Acked, func() { e.Count(&n.routing, to, t.Acked) })
	t.SetTimer(paceTimer, e.Pace.Least, e.Pace.Most)
}

// forward sends the first packet in the queue, if nothing holds it back.
func (e *engine) forward(n *node, t *turn) {
	if len(n.forwarder.Queue) == 0 || n.pacing || n.paused || n.routing.Parent == NoParent {
		return
	}
	n.pacing = true
	n.send(t, n.routing.Parent, Frame{Data: true, Cost: e.Cost(&n.routing), Packet: n.forwarder.Queue[0].Packet})
}

func report(t *turn, kind string, p Packet) {
	t.Report(kind, spec.Int("origin", p.Origin), spec.Int("seq", int(p.Seq)), spec.Int("thl", int(p.THL)))
}
