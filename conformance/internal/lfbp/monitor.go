// Package lfbp judges runs of loop-free backpressure in the frames of the node
// protocol. From a complete trace it keeps a model router for each node.
package lfbp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

const complete = "a complete trace"

var (
	tellsStatus = &monitor.Rule{
		Name: "tells-status", Section: "Algorithm 2", Needs: complete,
		Statement: "a node broadcasts its true backlogs once, in the first half of each slot",
	}
	marksOverload = &monitor.Rule{
		Name: "marks-overload", Section: "Algorithm 3", Needs: complete,
		Statement: "a queue is marked from when it exceeds R until the period ends",
	}
	marksDeadEnds = &monitor.Rule{
		Name: "marks-dead-ends", Section: "IV-B", Needs: complete + " with a clear-dead-ends command",
		Statement: "while dead ends are cleared, just the nodes without an outgoing link are marked",
	}
	lowersLabel = &monitor.Rule{
		Name: "lowers-label", Section: "IV-C", Needs: "statuses of consecutive slots",
		Statement: "a label falls by 2^k·Δ if the node is marked when period k ends, and otherwise stays",
	}
	followsDAG = &monitor.Rule{
		Name: "follows-dag", Section: "Algorithm 3", Needs: "data frames, and both ends' statuses",
		Statement: "packets cross a link only in its direction, which reverses towards overloaded nodes",
	}
	largestDifference = &monitor.Rule{
		Name: "largest-difference", Section: "Algorithm 4", Needs: complete + " with data",
		Statement: "a link is used once a slot, half-way through, by a commodity with the largest backlog difference",
	}
	backpressure = &monitor.Rule{
		Name: "backpressure", Section: "Algorithm 2", Needs: complete + " with data",
		Statement: "a node sends min(capacity, backlog) packets, and none to a longer queue",
	}
	usesLinks = &monitor.Rule{
		Name: "uses-links", Section: "Algorithm 2", Needs: complete + " with data",
		Statement: "an outgoing link to a shorter queue is not left idle",
	}
	keepsPackets = &monitor.Rule{
		Name: "keeps-packets", Section: "II-B", Needs: complete + " with data",
		Statement: "a node sends only packets that it holds, and a destination delivers just those that reach it",
	}
)

// Monitor judges loop-free backpressure.
var Monitor = &monitor.Protocol{
	Name: lfbp.Protocol.Name,
	Rules: []*monitor.Rule{
		tellsStatus, marksOverload, marksDeadEnds, lowersLabel, followsDAG, largestDifference, backpressure, usesLinks, keepsPackets,
	},
	New: func() monitor.Builder { return builder{lfbp.NewRules()} },
}

type builder struct{ *lfbp.Rules }

func (b builder) Start(j *monitor.Judge, _ []*spec.Source) (monitor.Monitor, error) {
	return &judge{Judge: j, watch: monitor.NewWatch(j), rules: b.Rules, nodes: map[int]*node{}, overheard: map[int]*sighting{}}, nil
}

type judge struct {
	*monitor.Judge
	watch *monitor.Watch
	rules *lfbp.Rules
	// nodes are those whose every input is known, and overheard the others.
	nodes     map[int]*node
	overheard map[int]*sighting
	sent      recent.Frames[*frame]
}

type frame struct {
	lfbp.Frame
	from, to int
}

func timeOf(e *spec.Event) time.Duration {
	return time.Duration(math.Round(e.Time*1e6)) * time.Microsecond
}

func (j *judge) Observe(e *spec.Event) {
	j.watch.Observe(e)
	isNew := j.sent.IsNew(e)
	n := j.nodes[e.Node]
	if n != nil && !j.dated(e, isNew) {
		delete(j.nodes, e.Node)
		n = nil
	}
	if n != nil {
		j.catchUp(n, e)
	}
	switch e.Kind {
	case spec.EventEnd:
		for _, address := range slices.Sorted(maps.Keys(j.nodes)) {
			j.catchUp(j.nodes[address], e)
		}
	case spec.EventOff, spec.EventBoot:
		delete(j.nodes, e.Node)
		delete(j.overheard, e.Node)
		if e.Kind == spec.EventBoot && e.Source.Complete && j.dated(e, false) {
			j.nodes[e.Node] = j.boot(e)
		}
	case spec.EventSend, spec.EventTx:
		if isNew {
			j.send(n, e)
		}
	case spec.EventDeliver:
		if j.Add("packets-delivered", 1); n != nil {
			j.deliver(n, e)
		}
	default:
		if n != nil {
			j.input(n, e)
		}
	}
}

// dated reports whether the trace shows when a node got an input or decided on a
// new frame. If not, the run is undecided.
func (j *judge) dated(e *spec.Event, isNew bool) bool {
	if !e.Timed && e.Kind != spec.EventEnd && (isNew || e.Kind == spec.EventBoot || isInput(e.Kind)) {
		j.watch.Missing(monitor.At(e), "has an event without a time: slots cannot be followed without t")
		return false
	}
	if !isNew || e.Kind != spec.EventTx {
		return true
	}
	built := e.Built
	if !e.HasBuilt {
		// The earliest that the rules could have called for it.
		built = timeOf(e).Truncate(j.rules.SlotLength / 2).Seconds()
	}
	if timeOf(&spec.Event{Time: built}) >= timeOf(e) {
		return true
	}
	j.watch.Waited(e, built)
	return false
}

func (j *judge) send(n *node, e *spec.Event) {
	decoded, err := j.rules.Decode(e.AM, e.Payload)
	f := &frame{decoded, e.Node, e.Dst}
	j.sent.Put(e.Frame, f)
	for y := range f.Statuses {
		f.Statuses[y].Label.Base = e.Node
	}
	switch {
	case err != nil && n != nil:
		j.report(tellsStatus, n, e, "sends a frame that cannot be read", "a status or data", err.Error())
	case err != nil:
	case n == nil:
		j.overhear(e, f)
	case f.Statuses != nil:
		j.status(n, e, f)
	case n.unweighed && len(f.Packets) > 1:
		delete(j.nodes, n.ID)
		j.watch.Missing(monitor.At(e), "sends several packets over a link whose capacity may be unknown: give its boot a weight for each peer")
	default:
		j.data(n, e, f)
	}
}

// Finish judges the silence up to the last event, at which the trace may be cut short.
func (j *judge) Finish() {
	last := j.watch.Finish()
	if !last.Timed {
		return
	}
	for _, address := range slices.Sorted(maps.Keys(j.nodes)) {
		n := j.nodes[address]
		if len(n.arrived) > 0 && n.arrival.Time < last.Time {
			j.undelivered(n, last)
		} else if len(n.arrived) > 0 {
			j.watch.Missing(n.arrival, "gets a packet, and the recording ends before it is delivered")
		}
		j.catchUp(n, last)
	}
}

// report gives a node's last status, and any more evidence, before the event.
func (j *judge) report(rule *monitor.Rule, n *node, e *spec.Event, what, expected, seen string, more ...monitor.Evidence) {
	at := monitor.At(e)
	at.Node = n.ID
	if n.told.frame != nil {
		more = append(more, n.told.evidence())
	}
	j.find(rule, at, what, expected, seen, more...)
}

func (j *judge) find(rule *monitor.Rule, at monitor.Place, what, expected, seen string, because ...monitor.Evidence) {
	message := fmt.Sprintf("node %d %s", at.Node, what)
	slices.SortStableFunc(because, func(a, b monitor.Evidence) int { return a.Line - b.Line })
	j.Report(monitor.Finding{
		Rule: rule, At: at, Message: message, Expected: expected, Seen: seen,
		Because: append(because, monitor.Evidence{Place: at, Text: message}),
	})
}
