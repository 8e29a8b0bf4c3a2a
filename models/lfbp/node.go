package lfbp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Packet is the application's packet ID from Origin.
type Packet struct{ Origin, ID int }

// A Node is a router with its packets.
type Node struct {
	Router
	// Slot is the last that the node began.
	Slot int
	// Packets holds each commodity's queue, oldest first.
	Packets [][]Packet
}

// Rules run a Policy on a clock that all nodes share. A slot starts with a
// broadcast of statuses; half-way through, links reverse if a period has ended,
// and then packets move.
type Rules struct {
	Policy
	SlotLength time.Duration
	// Period is T, in slots.
	Period int
}

// NewRules returns the rules with their default parameters.
func NewRules() *Rules {
	return &Rules{Policy: Policy{Dests: []int{0}, Threshold: 3, Ties: Send}, SlotLength: 100 * time.Millisecond, Period: 5}
}

func (r *Rules) detection() []spec.Param {
	return append(r.params(),
		spec.IntParam("threshold", &r.Threshold, 0, 1_000_000_000, "R: a queue that grows longer is marked overloaded"),
		spec.IntParam("period", &r.Period, 1, 1_000_000_000, "T: the slots between two reversals"),
	)
}

// Params returns the parameters of the node protocol.
func (r *Rules) Params() []spec.Param {
	slot := spec.DurationParam("slot", &r.SlotLength, "the length of a slot")
	slot.Accepts = "a whole number of milliseconds, such as 100ms"
	parse := slot.Set
	slot.Set = func(text string) error {
		if parse(text) != nil || r.SlotLength%time.Millisecond != 0 {
			return fmt.Errorf("parameter slot is %q, but must be %s", text, slot.Accepts)
		}
		return nil
	}
	return append(r.detection(), slot, spec.Param{
		Name: "dest", Help: "each commodity's destination", Accepts: destForm, Set: r.setDests,
		Get: func() string { return strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Dests), "[]"), " ", ",") },
	})
}

const destForm = "different addresses with commas between"

func (r *Rules) setDests(text string) error {
	r.Dests = nil
	for word := range strings.SplitSeq(text, ",") {
		dest, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || dest < 0 || dest >= spec.Broadcast || slices.Contains(r.Dests, dest) {
			return fmt.Errorf("parameter dest is %q, but must be %s", text, destForm)
		}
		r.Dests = append(r.Dests, dest)
	}
	return nil
}

// Implementation returns the reference implementation.
func Implementation() spec.Implementation {
	return network.Host(func(set spec.Settings) (network.WireRules[Node, Frame], error) {
		r := NewRules()
		return r, spec.Apply(append(r.Params(), spec.FaultParam(&r.fault, faults)), set)
	})
}

// The commands that start and stop the removal of dead ends (IV-B).
const (
	CommandClear  = "clear-dead-ends"
	CommandResume = "resume"
)

// Ending returns the period that ends in a slot, or 0 if none does.
func (r *Rules) Ending(slot int) int {
	if slot%r.Period != 0 {
		return 0
	}
	return slot / r.Period
}

// Step implements network.Rules.
func (r *Rules) Step(n *Node, t *network.Turn[Frame]) {
	half := r.SlotLength / 2
	if t.Kind == spec.InputInit || t.Kind == spec.InputTimer {
		t.SetTimer(0, half-t.Time%half, half-t.Time%half)
	}
	switch t.Kind {
	case spec.InputInit:
		*n = Node{Router: r.Boot(t.Node), Packets: make([][]Packet, len(r.Dests))}
		fallthrough
	case spec.InputLink:
		for _, l := range t.Links {
			n.Sense(l.Peer, l.Weight)
		}
	case spec.InputTimer:
		if halves := int(t.Time / half); halves%2 == 0 {
			r.begin(n, t, halves/2)
		} else if n.Open {
			r.serve(n, t)
		}
	case spec.InputPacket:
		if y := slices.Index(r.Dests, t.Packet.Dest); y >= 0 {
			r.take(n, t, y, []Packet{{Origin: n.ID, ID: t.Packet.ID}})
		}
	case spec.InputReceive:
		if f := &t.Frame; len(f.Packets) == 0 {
			r.Receive(&n.Router, n.Slot, t.From, f)
		} else if t.Dst == n.ID {
			r.take(n, t, f.Commodity, f.Packets)
		}
	case spec.InputCommand:
		n.Obey(t.Name)
	}
}

func (r *Rules) begin(n *Node, t *network.Turn[Frame], slot int) {
	r.Begin(&n.Router)
	n.Slot = slot
	statuses := make([]Status, len(n.Queues))
	for y := range statuses {
		statuses[y] = n.Queues[y].Status
	}
	t.Send(spec.Broadcast, Frame{Slot: slot, Statuses: statuses})
}

func (r *Rules) serve(n *Node, t *network.Turn[Frame]) {
	if k := r.Ending(n.Slot); k > 0 {
		r.Reverse(&n.Router, k)
	}
	for _, g := range r.Serve(&n.Router, nil) {
		queue := &n.Packets[g.Commodity]
		t.Send(g.Peer, Frame{Commodity: g.Commodity, Packets: slices.Clone((*queue)[:g.Count])})
		*queue = slices.Delete(*queue, 0, g.Count)
	}
}

// Obey takes a command. Unknown ones do nothing.
func (r *Router) Obey(command string) {
	r.Clearing = command == CommandClear || r.Clearing && command != CommandResume
}

// Receive gives a router in some slot a neighbour's statuses, and reports whether
// they count. Those of another slot say nothing of this one.
func (r *Rules) Receive(router *Router, slot, from int, f *Frame) bool {
	l := router.Link(from)
	if l == nil || uint32(f.Slot) != uint32(slot) {
		return false
	}
	for y, status := range f.Statuses {
		status.Label.Base = from
		r.hear(router, l, y, &status)
	}
	return l.Heard
}

func (r *Rules) take(n *Node, t *network.Turn[Frame], y int, packets []Packet) {
	if !r.Admit(&n.Router, y, len(packets)) {
		n.Packets[y] = append(n.Packets[y], packets...)
		return
	}
	for _, p := range packets {
		t.Deliver(p.Origin, p.ID)
	}
}
