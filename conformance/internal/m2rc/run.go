package m2rc

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type transmission = network.Transmission[mesh.Frame]

// A run is the monitor of one recording.
type run struct {
	*monitor.Judge
	rules                  *mesh.Rules
	slack, advertiseWithin float64

	motes  map[int]*mote
	frames recent.Frames[*sent]
	// watched is how long the complete sources ran.
	watched float64
	turn    network.Turn[mesh.Frame]
	spare   []*belief

	submitted, delivered, advertisements, data, acks int
}

type sent struct {
	transmission
	from    int
	foreign bool
}

// A mote is what is known of one node.
type mote struct {
	// beliefs are the states that the node may be in. It is followed while there are any.
	beliefs []*belief
	// on is true from a boot event until an off event.
	on bool
	// unsent counts the frames handed to the radio that are not yet on the air.
	unsent  int
	history history
	// advertised is the node's last advertisement, if it is not followed.
	advertised moment
}

func (r *run) Observe(e *spec.Event) {
	complete := e.Source != nil && e.Source.Complete
	if complete && e.Timed {
		r.watched = max(r.watched, e.Time)
	}
	switch e.Kind {
	case spec.EventDone, spec.EventAck, spec.EventEnd, spec.EventLink, mesh.EventAcked, mesh.EventDrop:
		return
	case spec.EventSubmit:
		r.submitted++
	case spec.EventDeliver:
		r.delivered++
	}
	m := r.motes[e.Node]
	if m == nil {
		m = new(mote)
		r.motes[e.Node] = m
	}
	if complete {
		r.follow(m, e)
	}
	switch e.Kind {
	case spec.EventBoot:
		m.advertised = moment{}
	case spec.EventTx:
		r.onAir(m, e)
	}
}

// follow gives a node's beliefs an input, or holds them to an output.
func (r *run) follow(m *mote, e *spec.Event) {
	if e.Timed {
		r.elapse(m, e.Time)
	}
	if !m.on {
		r.Unbooted(e)
	}
	now := moment{Place: monitor.At(e), kind: e.Kind}
	switch e.Kind {
	case spec.EventBoot:
		m.on, m.beliefs, m.unsent, m.history.count = true, []*belief{{}}, 0, 0
	case spec.EventOff:
		m.on, m.beliefs = false, nil
	case spec.EventSend:
		m.unsent++
		now.transmission = r.remember(e, len(m.beliefs) > 0).transmission
	case spec.EventTx:
		if m.unsent--; m.unsent < 0 {
			r.remember(e, false)
			r.lose(m, "the trace has a tx without its send")
		}
		return
	}
	if !e.Timed {
		r.lose(m, "the trace has events without a time")
	}
	if len(m.beliefs) == 0 {
		return
	}
	switch e.Kind {
	case spec.EventBoot:
		r.input(m, &now, spec.Input{Kind: spec.InputInit})
	case spec.EventRx:
		r.receive(m, &now, e)
	case spec.EventCommand:
		name, _ := e.Fields.Get("name")
		r.input(m, &now, spec.Input{Kind: spec.InputCommand, Name: name.Text})
	case spec.EventSubmit, spec.EventDeliver:
		r.application(m, &now, e)
	case spec.EventSend:
		if now.Frame.Kind != 0 {
			r.output(m, &now)
		}
	case mesh.EventCost, mesh.EventBranching:
		r.reported(m, &now, e.Fields)
	}
}

// lose stops following a node until it boots again.
func (r *run) lose(m *mote, why string) {
	if len(m.beliefs) > 0 {
		m.beliefs = nil
		r.Undecided("a node could not be followed: " + why)
	}
}

func (r *run) receive(m *mote, now *moment, e *spec.Event) {
	f, known := r.frames.Get(e.Frame)
	weight, weighed := e.Fields.Int("weight")
	switch {
	case !known:
		r.lose(m, "the trace has an rx of a frame that it does not show")
	case f.foreign:
	case !weighed || weight < 0 || weight > 1<<32:
		r.lose(m, "the trace has an rx without the weight of its link")
	default:
		now.transmission, now.from = f.transmission, f.from
		r.input(m, now, spec.Input{Kind: spec.InputReceive, From: f.from, Dst: f.To, Weight: weight})
	}
}

func (r *run) application(m *mote, now *moment, e *spec.Event) {
	id, numbered := e.Fields.Int("packet")
	origin, named := e.Fields.Int("origin")
	switch {
	case !numbered || e.Kind == spec.EventDeliver && !named:
		r.lose(m, "the trace has a "+e.Kind+" that does not name its packet")
	case e.Kind == spec.EventSubmit:
		now.Frame.Report = mesh.Report{Origin: e.Node, ID: id}
		r.input(m, now, spec.Input{Kind: spec.InputPacket, Packet: spec.Packet{ID: id}})
	default:
		now.Frame.Report = mesh.Report{Origin: origin, ID: id}
		r.output(m, now)
	}
}

func (r *run) remember(e *spec.Event, judged bool) *sent {
	f := new(r.decode(e, judged))
	r.frames.Put(e.Frame, f)
	return f
}

func (r *run) decode(e *spec.Event, judged bool) sent {
	frame, err := r.rules.Decode(e.AM, e.Payload)
	if judged && !errors.Is(err, mesh.ErrForeign) && !r.Check(wellFormed, err == nil) {
		r.Report(monitor.Finding{Rule: wellFormed, At: monitor.At(e), Message: fmt.Sprintf("node %d sends a frame that is too short", e.Node), Seen: err.Error()})
	}
	return sent{transmission: transmission{To: e.Dst, Power: e.Power, Frame: frame}, from: e.Node, foreign: err != nil}
}

// onAir counts a frame and, if its node is not followed, checks what the frame
// proves however many others were missed.
func (r *run) onAir(m *mote, e *spec.Event) {
	switch e.AM {
	case int(mesh.Advertisement):
		r.advertisements++
	case int(mesh.Data):
		r.data++
	case int(mesh.Ack):
		r.acks++
	}
	if len(m.beliefs) > 0 {
		return
	}
	now := moment{Place: monitor.At(e), kind: e.Kind, transmission: r.decode(e, true).transmission}
	switch f, last := &now.Frame, &m.advertised; f.Kind {
	case mesh.Data:
		if !r.Check(budget, now.Power <= f.Used && f.Used <= f.Budget) {
			r.Report(monitor.Finding{
				Rule: budget, At: now.Place, Message: now.String(), Because: []monitor.Evidence{now.evidence()},
				Expected: "a used power that covers this transmission and is within the budget", Seen: now.deed(),
			})
		}
	case mesh.Advertisement:
		r.reachesAll(&now)
		if last.kind != "" && last.Frame.Round == f.Round && !r.Check(leastCost, f.Cost <= last.Frame.Cost) {
			r.Report(monitor.Finding{
				Rule: leastCost, Severity: spec.Suspect, At: now.Place, Because: []monitor.Evidence{last.evidence(), now.evidence()},
				Message:  fmt.Sprintf("node %d's cost rises within a round, which only an unseen reboot explains", e.Node),
				Expected: fmt.Sprintf("a cost of at most %d", last.Frame.Cost), Seen: now.deed(),
			})
		}
		*last = now
	case mesh.Ack:
	}
}

func (r *run) Finish() {
	for _, node := range slices.Sorted(maps.Keys(r.motes)) {
		r.elapse(r.motes[node], r.watched)
		r.motes[node].history.release()
	}
	for metric, count := range map[string]int{
		"submitted": r.submitted, "delivered": r.delivered, "advertisements": r.advertisements, "data-frames": r.data, "acks": r.acks,
	} {
		r.Add(metric, float64(count))
	}
}
