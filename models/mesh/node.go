package mesh

import (
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Node is one node's state.
type Node struct {
	// Round is that of the node's Cost, and 0 while it has none.
	Round, Cost int
	// Neighbours are the cheaper nodes, closest first.
	Neighbours []Neighbour
	// Cache holds the latest reports, oldest first.
	Cache []Cached

	// Branching is the paper's bfac. Acks counts the reports acked since it
	// last rose or fell.
	Branching, Acks int
	Waiting         []Wait

	// Arrived counts the reports in the present window, at GRAB's sink.
	Arrived int
}

// A Neighbour is a cheaper node, with the cost that it advertised and the power
// that reaches it.
type Neighbour struct{ Peer, Cost, Power int }

// Cached is a report that the node has handled.
type Cached struct {
	Report Report
	// Acked lists the nodes that were given an ack of it, in rising order. It is
	// never changed in place, so copies of a node can share it.
	Acked []int
}

// A Wait is a report that awaits its ack.
type Wait struct {
	Timer int
	// Frame and Branching are those of the latest attempt.
	Frame     Frame
	Branching int
	// Credit is whether the report had credit when it arrived.
	Credit bool
}

// CopyTo makes c a copy of n that no step of either can affect. It reuses c's memory.
func (n *Node) CopyTo(c *Node) {
	neighbours, cache, waiting := c.Neighbours[:0], c.Cache[:0], c.Waiting[:0]
	neighbours, cache, waiting = append(neighbours, n.Neighbours...), append(cache, n.Cache...), append(waiting, n.Waiting...)
	*c = *n
	c.Neighbours, c.Cache, c.Waiting = neighbours, cache, waiting
}

// Awaits returns the report's place in Waiting, or -1.
func (n *Node) Awaits(r Report) int {
	for i := range n.Waiting {
		if n.Waiting[i].Frame.Report == r {
			return i
		}
	}
	return -1
}

// The reports of a node's inner state.
const (
	// EventCost is a new cost: round, cost.
	EventCost = "cost"
	// EventBranching is a new branching factor: value.
	EventBranching = "branching"
	// EventAcked ends the wait for an ack: origin, packet.
	EventAcked = "acked"
	// EventDrop is a report that goes no further: origin, packet, reason.
	EventDrop = "drop"
)

// A Decision is the set of rules that one step applied.
type Decision uint32

// The decisions.
const (
	// Refreshed and KeptField end a window of GRAB's sink.
	Refreshed Decision = 1 << iota
	KeptField
	// Forwarded is a report from the application or a costlier node, and
	// Assisted one from a cheaper node.
	Forwarded
	Assisted
	Delivered
	// NotCheaper, Duplicate, OverBudget and NoRoute are why a report is not sent.
	NotCheaper
	Duplicate
	OverBudget
	NoRoute
	// NoCredit is a transmission held to the least-cost path.
	NoCredit
	// AckedImplicitly leaves out an explicit ack, as the sender hears the forward.
	AckedImplicitly
	// TookAck and RefusedAck are about a report that the node waits for.
	TookAck
	RefusedAck
	TimedOut
	GaveUp
	// Narrowed is the controller's decrease, and Undone a flagged ack's.
	Narrowed
	Undone
)

// Has reports whether any of some decisions was made.
func (d Decision) Has(some Decision) bool { return d&some != 0 }

// A step is one turn of one node.
type step struct {
	*Rules
	n *Node
	t *network.Turn[Frame]
	// tie picks among the least-cost neighbours.
	tie  int
	made Decision
	// silent leaves out the reports.
	silent bool
}

// Step implements network.Rules.
func (r *Rules) Step(n *Node, t *network.Turn[Frame]) {
	s := step{Rules: r, n: n, t: t}
	if r.ties == "farthest" {
		s.tie = n.Ties() - 1
	}
	s.take()
}

// Decide is Step for a node that takes the least-cost neighbour numbered tie,
// below n.Ties(). The paper allows any of them. The decision stands for the reports.
func (r *Rules) Decide(n *Node, t *network.Turn[Frame], tie int) Decision {
	s := step{Rules: r, n: n, t: t, tie: tie, silent: true}
	s.take()
	return s.made
}

func (s *step) report(kind string, fields ...spec.Field) {
	if !s.silent {
		s.t.Report(kind, fields...)
	}
}

func (s *step) take() {
	switch s.t.Kind {
	case spec.InputInit:
		s.boot()
	case spec.InputPacket:
		s.originate()
	case spec.InputReceive:
		s.receive()
	case spec.InputTimer:
		s.fire()
	case spec.InputCommand:
		if s.t.Name == CommandAdvertise && s.atSink() {
			s.startRound()
		}
	case spec.InputDone, spec.InputLink:
	}
}

func (s *step) atSink() bool { return s.t.Node == s.Sink }

func (s *step) boot() {
	s.n.Branching = 1
	if !s.atSink() {
		return
	}
	s.setCost(1, 0, 1)
	if s.Scheme == GRAB {
		s.t.SetTimer(WindowTimer, s.window, s.window)
	}
}

func (s *step) receive() {
	switch f := &s.t.Frame; {
	case f.Kind == Advertisement:
		s.hearAdvertisement(f)
	case s.n.Round == 0:
		// Without a cost the node is no part of the mesh.
		s.made |= NoRoute
	case f.Kind == Data:
		s.hearData(f)
	case s.Scheme == M2RC && s.t.Dst == s.t.Node:
		s.hearAck(f)
	}
}

func (s *step) fire() {
	switch {
	case s.t.Timer == AdvertiseTimer:
		s.advertise()
	case s.Scheme == M2RC:
		s.timeOut()
	default:
		s.endWindow()
	}
}

func (s *step) drop(r Report, why Decision, reason string) {
	s.made |= why
	s.report(EventDrop, spec.Int("origin", r.Origin), spec.Int("packet", r.ID), spec.Field{Name: "reason", Text: reason})
}
