// Package ctp holds recordings and live nodes to the rules of CTP.
//
// Each kind of evidence has its own view of a node: frames alone (air.go), frames
// with their receptions (radio.go), CollectionDebug records (serial.go) and
// TOSSIM's debug channels (debug.go). All step the rules of models/ctp.
package ctp

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

const tinyOS = "tinyos"

// Monitor judges CTP.
var Monitor = &monitor.Protocol{
	Name: "ctp", Rules: rules, Profiles: model.Protocol.Profiles,
	// Frames in TinyOS's layout come from TinyOS, unless their trace says otherwise.
	Profile: func([]*spec.Source) string { return tinyOS },
	New:     func() monitor.Builder { return &builder{rules: model.NewRules(), latency: 50 * time.Millisecond} },
}

type builder struct {
	rules   *model.Rules
	roots   []int
	latency time.Duration
}

func (b *builder) Params() []spec.Param {
	return append(b.rules.Params(), model.RootsParam(&b.roots),
		spec.DurationParam("latency", &b.latency, "the longest time for which a frame waits for a clear channel"))
}

func (b *builder) Start(j *monitor.Judge, sources []*spec.Source) (monitor.Monitor, error) {
	r := &run{builder: b, Judge: j, nodes: map[int]*node{}, lost: map[string][]int{}}
	r.complete = slices.ContainsFunc(sources, func(s *spec.Source) bool { return s.Complete })
	if r.complete && b.roots == nil {
		b.roots = []int{0}
	}
	return r, b.rules.Validate()
}

// A run is the monitor of one run.
type run struct {
	*builder
	*monitor.Judge
	complete bool
	nodes    map[int]*node
	frames   recent.Frames[transmission]
	tally    tally
	arrived  [views]deliveries
	gaps     gaps
	// lost lists, by cause, the nodes whose routing could not be followed.
	lost map[string][]int
	// pulled is when a log last showed a node with no route, whose P others may hear.
	pulled time.Duration

	// These are reused, to spare allocations.
	outcomes  []possibility
	shortlist []candidate
}

// A node is all views of one node.
type node struct {
	id     int
	root   bool
	air    air
	radio  radio
	serial serial
	debug  debug
	// said is its beacons as frames, and logged as records.
	said, logged adverts
}

// A transmission is what receptions need to know of their frame.
type transmission struct {
	frame    model.Frame
	from, to int
	// ours is false of another protocol's frame.
	ours bool
}

func (r *run) node(id int) *node {
	n := r.nodes[id]
	if n == nil {
		n = &node{id: id, root: slices.Contains(r.roots, id)}
		r.nodes[id] = n
	}
	return n
}

func (r *run) report(c charge, format string, args ...any) { r.Report(c.finding(format, args...)) }

// defect labels a charge as a documented defect, if the profile is of the code that has it.
func (r *run) defect(c charge, name string) charge {
	if r.Profile == tinyOS {
		c.severity, c.defect = spec.Known, name
	}
	return c
}

func (r *run) Observe(e *spec.Event) {
	n := r.node(e.Node)
	switch e.Kind {
	case spec.EventSend, spec.EventTx:
		r.transmit(n, e)
	case spec.EventRx, spec.EventAck, spec.EventDone:
		r.conclude(n, e)
	case spec.EventEnd:
		for _, id := range slices.Sorted(maps.Keys(r.nodes)) {
			at := seen(e, "is still silent when the run ends")
			at.Node = id
			r.elapse(r.nodes[id], &at)
		}
	default:
		r.logged(n, e)
	}
}

func (r *run) logged(n *node, e *spec.Event) {
	if e.Source.Format == "tossim" {
		r.debugLine(n, e)
		return
	}
	switch e.Kind {
	case spec.EventBoot, spec.EventOff:
		n.air = air{booted: e.Kind == spec.EventBoot}
		delete(r.arrived[onRadio], n.id)
		r.power(n, e)
	case spec.EventLink:
		r.sense(n, e)
	}
	if r.complete {
		r.application(n, e)
	} else {
		r.record(n, e)
	}
}

func (r *run) transmit(n *node, e *spec.Event) {
	if _, built := r.frames.Get(e.Frame); built && n.radio.sends && e.Kind == spec.EventTx {
		return
	}
	n.radio.sends = n.radio.sends || e.Kind == spec.EventSend
	n.air.count(e)
	t := transmission{from: n.id, to: e.Dst}
	at := sighting{Place: monitor.At(e), verb: "sends", from: n.id, to: e.Dst}
	if model.Carries(e.AM) {
		t.frame, t.ours = r.decode(e)
	}
	if r.frames.Put(e.Frame, t); t.ours {
		at.frame, at.framed = t.frame, true
		r.overhear(n, &at)
		if !e.Source.Sniffed {
			r.follow(n, e, &at)
		}
	}
	n.radio.sent.add(duration(e.Time), queuedAhead)
}

func (r *run) decode(e *spec.Event) (model.Frame, bool) {
	f, err := model.Decode(e.AM, e.Payload)
	switch c := (charge{rule: frameFormat, because: because(seen(e, "sends the frame"))}); {
	case !r.Check(frameFormat, err == nil):
		r.report(c, "sends a broken frame: %v", err)
	case f.Data && (e.Dst == spec.Broadcast || e.Dst == e.Node):
		r.report(c, "sends %v to address %d, which is no neighbour's", f.Packet, e.Dst)
	case !f.Data && e.Dst != spec.Broadcast:
		r.report(c, "sends a beacon to node %d alone", e.Dst)
	default:
		return f, true
	}
	return f, false
}

func (r *run) conclude(n *node, e *spec.Event) {
	t, known := r.frames.Get(e.Frame)
	at := sighting{Place: monitor.At(e), verb: "receives", frame: t.frame, from: t.from, to: t.to, framed: true}
	switch {
	case !known && !e.Source.Sniffed:
		r.gap(e)
	case !t.ours:
	case e.Kind == spec.EventRx:
		r.receive(n, &at)
	case e.Kind == spec.EventDone && t.frame.Data:
		r.done(n, &at, e.Acked)
	case e.Kind == spec.EventDone:
		r.beaconDone(&n.radio.wait, &at)
	case e.Kind == spec.EventAck && t.frame.Data:
		r.acked(n, &at)
	}
}

func (r *run) Finish() {
	r.release()
	for _, why := range slices.Sorted(maps.Keys(r.lost)) {
		slices.Sort(r.lost[why])
		r.Note(fmt.Sprintf("the routes and beacon times of nodes %v were not followed to the end: %s", r.lost[why], why))
	}
	r.tally.report(r.Judge)
}
