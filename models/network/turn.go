// Package network is the environment that all protocols run in.
//
// A protocol gives only the Rules of one node. A Model puts such nodes on a
// topology with a faulty radio, for search; a Host runs them on bytes and
// virtual time, for simulation and live conformance.
package network

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// Rules are a protocol: how a node with state N, exchanging frames F, reacts to
// one input. They do no I/O, and keep nothing between calls but what is in N.
type Rules[N, F any] interface {
	Step(n *N, t *Turn[F])
}

// A Turn is one input to one node, and collects the node's reactions.
type Turn[F any] struct {
	spec.Input
	// Frame is the frame received. Other nodes share it, so do not change it.
	Frame F

	Sent      []Transmission[F]
	Timers    []TimerSetting
	Delivered []Delivery
	Reports   []Report

	fields spec.Fields
	// enumerated is true in a search, where Random numbers the combinations of
	// choices instead of seeding them.
	enumerated   bool
	combinations int
}

// A Transmission is a frame at a node's radio.
type Transmission[F any] struct {
	// To is a neighbour or spec.Broadcast.
	To int
	// Power is the largest link weight that the frame reaches; 0 reaches all.
	Power int
	Frame F
}

// A TimerSetting sets a timer to fire at some time in [Least, Most), or stops it.
type TimerSetting struct {
	Timer       int
	Least, Most time.Duration
	Stop        bool
}

// A Delivery is a packet handed to the application.
type Delivery struct{ Origin, Packet int }

// A Report is a protocol-level event.
type Report struct {
	Kind   string
	Fields spec.Fields
}

// begin readies the turn for another input, keeping its buffers.
func (t *Turn[F]) begin(in *spec.Input, enumerated bool) {
	var none F
	t.Input, t.Frame = *in, none
	t.Sent, t.Timers, t.Delivered = t.Sent[:0], t.Timers[:0], t.Delivered[:0]
	t.Reports, t.fields = t.Reports[:0], t.fields[:0]
	t.enumerated, t.combinations = enumerated, 1
}

// Send queues a frame, which must share no slice with the node's state. The
// node gets a done input for each frame, in order.
func (t *Turn[F]) Send(to int, frame F) { t.SendAt(0, to, frame) }

// SendAt is Send with only enough power for links up to that weight.
func (t *Turn[F]) SendAt(power, to int, frame F) {
	t.Sent = append(t.Sent, Transmission[F]{To: to, Power: power, Frame: frame})
}

// SetTimer starts or restarts a timer, numbered from 0 to 15. It fires once,
// after a time in [least, most), or after least if they are equal.
func (t *Turn[F]) SetTimer(timer int, least, most time.Duration) {
	t.Timers = append(t.Timers, TimerSetting{Timer: timer, Least: least, Most: most})
}

// StopTimer stops a timer, if it runs.
func (t *Turn[F]) StopTimer(timer int) {
	t.Timers = append(t.Timers, TimerSetting{Timer: timer, Stop: true})
}

// Deliver hands a packet to the application.
func (t *Turn[F]) Deliver(origin, packet int) {
	t.Delivered = append(t.Delivered, Delivery{Origin: origin, Packet: packet})
}

// Report tells of something that the radio does not show.
func (t *Turn[F]) Report(kind string, fields ...spec.Field) {
	from := len(t.fields)
	t.fields = append(t.fields, fields...)
	t.Reports = append(t.Reports, Report{Kind: kind, Fields: slices.Clip(t.fields[from:])})
}

// Reported returns the fields of the turn's first report of a kind.
func (t *Turn[F]) Reported(kind string) (spec.Fields, bool) {
	for _, r := range t.Reports {
		if r.Kind == kind {
			return r.Fields, true
		}
	}
	return nil, false
}

// Choose picks a number below n, where the paper leaves a choice open.
func (t *Turn[F]) Choose(n int) int {
	if n <= 1 {
		return 0
	}
	if !t.enumerated {
		return int(t.draw() % uint64(n))
	}
	t.combinations *= n
	choice := int(t.Random) % n
	t.Random /= uint32(n)
	return choice
}

// draw stretches the input's 32 random bits over any number of draws.
func (t *Turn[F]) draw() uint64 {
	t.Random += 0x9E3779B9
	x := uint64(t.Random) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>29) * 0x94D049BB133111EB
	return x ^ x>>32
}
