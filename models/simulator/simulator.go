// Package simulator runs an implementation's nodes in virtual time, over a radio
// that loses frames by chance or on order. Paper experiments and live
// conformance both use it. The same seed and calls give the same run.
package simulator

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// Options describe the radio and the run.
type Options struct {
	Seed uint64
	// Set is given to the implementation's Reset.
	Set spec.Settings
	// Weight gives a link's first weight, by its index. The default is 1.
	Weight func(link int) int
	// Sensing tells nodes the weights of their links, at boot and on a change.
	Sensing bool
	// Overhear gives a unicast frame to every neighbour.
	Overhear bool
	// A frame waits for up to Backoff, then takes Airtime, which defaults to
	// 2 ms. Frames do not collide.
	Backoff, Airtime time.Duration
	// Loss and AckLoss give the chance that a frame, or its ack, is missed.
	Loss, AckLoss func(from, to int) float64
	// Emit gets every event, which is valid during the call. The events' Source
	// is Source.
	Emit   func(*spec.Event)
	Source *spec.Source
	// Watch gets every input with the outputs that it caused.
	Watch func(in *spec.Input, outputs []spec.Output)
}

// maxBurst bounds the work at one instant, and the frames at one radio, so that
// a node that spins or floods ends the run.
const maxBurst = 100_000

// lastTimer is the node protocol's.
const lastTimer = 255

// A Simulator is one run. Its nodes are off until they Boot. After an error it
// does nothing more, and Run returns the error.
type Simulator struct {
	options  Options
	topology *spec.Topology
	nodes    spec.Implementation
	rng      *rand.Rand

	now     time.Duration
	agenda  agenda
	motes   []mote
	weights []int
	mishaps map[mishapKey]int
	frames  int64
	steps   int64
	events  int
	err     error

	input   spec.Input
	outputs []spec.Output
	event   spec.Event
	spare   []*frame
}

type mote struct {
	on bool
	// life counts boots and kills, to void what an earlier life left pending.
	life int32
	// timers has, for each running timer, the entry that is to fire it.
	timers []int64
	radio  []*frame
}

// New resets an implementation and readies a run on a topology.
func New(t *spec.Topology, nodes spec.Implementation, o Options) (*Simulator, error) {
	if t.Len() >= spec.Broadcast {
		return nil, fmt.Errorf("%s has %d nodes, but addresses have room for %d", t, t.Len(), spec.Broadcast-1)
	}
	if err := nodes.Reset(o.Set); err != nil {
		return nil, err
	}
	if o.Airtime == 0 {
		o.Airtime = 2 * time.Millisecond
	}
	s := &Simulator{
		options: o, topology: t, nodes: nodes, rng: rand.New(rand.NewPCG(o.Seed, 1)),
		motes: make([]mote, t.Len()), weights: make([]int, len(t.Links())), mishaps: map[mishapKey]int{},
		agenda: agenda{heap: make([]entry, 0, 8*t.Len())},
	}
	for link := range s.weights {
		s.weights[link] = 1
		if o.Weight != nil {
			s.weights[link] = o.Weight(link)
		}
	}
	return s, nil
}

// Now returns the virtual time.
func (s *Simulator) Now() time.Duration { return s.now }

// Steps returns the number of inputs given so far.
func (s *Simulator) Steps() int64 { return s.steps }

// On reports whether a node is running.
func (s *Simulator) On(node int) bool { return s.motes[node].on }

// After calls do when that much more time has passed.
func (s *Simulator) After(d time.Duration, do func()) { s.agenda.add(entry{at: s.now + d, do: do}) }

// Stop ends the run with an error, unless it has one.
func (s *Simulator) Stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

// Run lets time pass.
func (s *Simulator) Run(d time.Duration) error {
	end, burst := s.now+d, 0
	for s.err == nil && s.agenda.due(end) {
		e := s.agenda.next()
		if burst++; e.at > s.now {
			s.now, burst = e.at, 0
		}
		if burst > maxBurst {
			s.Stop(fmt.Errorf("time stands still at %v: node %d keeps setting timers that fire at once", s.now, e.node))
		} else {
			s.perform(&e)
		}
	}
	if s.err == nil {
		s.now = end
	}
	return s.err
}

// plan puts a node's task on the agenda, and returns the entry's ID.
func (s *Simulator) plan(node int, after time.Duration, e entry) int64 {
	e.at, e.node, e.life = s.now+after, int32(node), s.motes[node].life
	return s.agenda.add(e)
}

func (s *Simulator) perform(e *entry) {
	switch mote := &s.motes[e.node]; {
	case e.task == call:
		e.do()
	case e.life != mote.life:
	case e.task == transmit:
		s.transmit(e.frame)
	case e.task == land:
		s.land(e.frame)
	case e.task == arriveLate:
		s.receive(e.frame, int(e.node), e.number)
	case mote.timers[e.number] == e.id:
		s.give(spec.Input{Kind: spec.InputTimer, Node: int(e.node), Timer: e.number})
	}
}

// End emits the event which says that the run was watched until now.
func (s *Simulator) End() { s.emit(0, spec.EventEnd, spec.Radio{}) }

// Submit offers a node a packet from its application.
func (s *Simulator) Submit(node int, p spec.Packet) {
	if !s.On(node) {
		return
	}
	s.emit(node, spec.EventSubmit, spec.Radio{}, withList("args", p.Args, spec.Int("packet", p.ID), spec.Int("dest", p.Dest))...)
	s.give(spec.Input{Kind: spec.InputPacket, Node: node, Packet: p})
}

// Command gives a node an order from its application.
func (s *Simulator) Command(node int, name string, args ...int) {
	if !s.On(node) {
		return
	}
	s.emit(node, spec.EventCommand, spec.Radio{}, withList("args", args, spec.Field{Name: "name", Text: name})...)
	s.give(spec.Input{Kind: spec.InputCommand, Node: node, Name: name, Args: args})
}

func withList(name string, list []int, fields ...spec.Field) []spec.Field {
	if len(list) == 0 {
		return fields
	}
	return append(fields, spec.Field{Name: name, List: list})
}

// give runs one step of a node and carries out its reactions.
func (s *Simulator) give(in spec.Input) {
	if s.err != nil {
		return
	}
	s.input = in
	s.input.Time, s.input.Random = s.now, s.rng.Uint32()
	s.steps++
	if s.outputs, s.err = s.nodes.Step(&s.input, s.outputs[:0]); s.err != nil {
		return
	}
	if s.options.Watch != nil {
		s.options.Watch(&s.input, s.outputs)
	}
	for i := range s.outputs {
		s.carryOut(in.Node, &s.outputs[i])
	}
}

func (s *Simulator) carryOut(node int, out *spec.Output) {
	switch out.Kind {
	case spec.OutputSend:
		s.send(node, out)
	case spec.OutputTimer, spec.OutputCancel:
		s.setTimer(node, out)
	case spec.OutputDeliver:
		s.emit(node, spec.EventDeliver, spec.Radio{}, spec.Int("origin", out.Origin), spec.Int("packet", out.Packet))
	case spec.OutputReport:
		s.emit(node, out.Name, spec.Radio{}, out.Fields...)
	default:
		s.Stop(fmt.Errorf("node %d gives an output of unknown kind %q", node, out.Kind))
	}
}

func (s *Simulator) setTimer(node int, out *spec.Output) {
	mote := &s.motes[node]
	switch {
	case out.Timer < 0 || out.Timer > lastTimer:
		s.Stop(fmt.Errorf("node %d names timer %d, but timers run from 0 to %d", node, out.Timer, lastTimer))
	case out.After < 0:
		s.Stop(fmt.Errorf("node %d sets timer %d to a time in the past", node, out.Timer))
	case out.Kind == spec.OutputTimer:
		mote.timers = append(mote.timers, make([]int64, max(0, out.Timer+1-len(mote.timers)))...)
		mote.timers[out.Timer] = s.plan(node, out.After, entry{task: fire, number: out.Timer})
	case out.Timer < len(mote.timers):
		mote.timers[out.Timer] = 0
	}
}

func (s *Simulator) emit(node int, kind string, radio spec.Radio, fields ...spec.Field) {
	if s.options.Emit == nil || s.err != nil {
		return
	}
	s.events++
	// The header takes line 1 of a recorded trace.
	e := &s.event
	e.Source, e.Line, e.Time, e.Timed = s.options.Source, s.events+1, s.now.Seconds(), true
	e.Node, e.Kind, e.Radio, e.Fields = node, kind, radio, append(e.Fields[:0], fields...)
	s.options.Emit(e)
}
