package simulator

import (
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// A Mishap is something that can be ordered to happen to frames on a link.
type Mishap uint8

const (
	// Lose makes the receiver miss a frame.
	Lose Mishap = iota
	// Delay acks a frame but hands it over later, so that others overtake it.
	Delay
	// Duplicate hands a frame over at once and again later.
	Duplicate
	// LoseAck makes the sender miss the ack of a frame.
	LoseAck
)

// lateness is how many airtimes a delayed or duplicated frame lags.
const lateness = 25

type mishapKey struct {
	mishap   Mishap
	from, to int
}

type frame struct {
	spec.Radio
	from int
	// late frames are still needed after they have landed.
	late bool
}

// Order makes a mishap befall the next count frames that it can on the way
// from one node to another, in place of any earlier order.
func (s *Simulator) Order(m Mishap, from, to, count int) { s.mishaps[mishapKey{m, from, to}] = count }

func (s *Simulator) befalls(m Mishap, from, to int) bool {
	key := mishapKey{m, from, to}
	if len(s.mishaps) == 0 || s.mishaps[key] <= 0 {
		return false
	}
	s.mishaps[key]--
	return true
}

func (s *Simulator) chance(p func(from, to int) float64, from, to int) bool {
	return p != nil && s.rng.Float64() < p(from, to)
}

func (s *Simulator) send(node int, out *spec.Output) {
	mote := &s.motes[node]
	if len(mote.radio) >= maxBurst {
		s.Stop(fmt.Errorf("node %d has queued %d frames at its radio", node, maxBurst))
		return
	}
	s.frames++
	f := s.newFrame()
	*f = frame{from: node, Radio: spec.Radio{Frame: s.frames, Dst: out.Dst, AM: out.AM, Payload: slices.Clone(out.Payload), Power: out.Power}}
	s.emit(node, spec.EventSend, f.Radio)
	f.Built, f.HasBuilt = s.now.Seconds(), true
	if mote.radio = append(mote.radio, f); len(mote.radio) == 1 {
		s.contend(f)
	}
}

func (s *Simulator) newFrame() (f *frame) {
	last := len(s.spare) - 1
	if last < 0 {
		return new(frame)
	}
	f, s.spare = s.spare[last], s.spare[:last]
	return f
}

func (s *Simulator) contend(f *frame) {
	backoff := time.Duration(s.rng.Int64N(s.options.Backoff.Microseconds()+1)) * time.Microsecond
	s.plan(f.from, backoff, entry{task: transmit, frame: f})
}

func (s *Simulator) transmit(f *frame) {
	s.emit(f.from, spec.EventTx, f.Radio)
	s.plan(f.from, s.options.Airtime, entry{task: land, frame: f})
}

// land ends a frame: its hearers take their turns, and then its sender.
func (s *Simulator) land(f *frame) {
	acked := false
	for _, peer := range s.topology.Neighbours(f.from) {
		if f.Dst == peer || f.Dst == spec.Broadcast || s.options.Overhear {
			acked = s.carry(f, peer) || acked
		}
	}
	mote := &s.motes[f.from]
	if mote.radio = slices.Delete(mote.radio, 0, 1); len(mote.radio) > 0 {
		s.contend(mote.radio[0])
	}
	s.emit(f.from, spec.EventDone, spec.Radio{Frame: f.Frame, Acked: acked})
	s.give(spec.Input{Kind: spec.InputDone, Node: f.from, Acked: acked})
	if !f.late {
		s.spare = append(s.spare, f)
	}
}

// carry takes a frame to one neighbour, and reports whether an ack came back.
func (s *Simulator) carry(f *frame, peer int) (acked bool) {
	weight := s.Between(f.from, peer)
	if weight == 0 || f.Power > 0 && weight > f.Power ||
		s.befalls(Lose, f.from, peer) || s.chance(s.options.Loss, f.from, peer) {
		return false
	}
	delayed := s.befalls(Delay, f.from, peer)
	if delayed || s.befalls(Duplicate, f.from, peer) {
		f.late = true
		s.plan(peer, lateness*s.options.Airtime, entry{task: arriveLate, frame: f, number: weight})
	}
	if !delayed {
		s.receive(f, peer, weight)
	}
	if f.Dst != peer {
		return false
	}
	s.emit(peer, spec.EventAck, spec.Radio{Frame: f.Frame})
	return !s.befalls(LoseAck, f.from, peer) && !s.chance(s.options.AckLoss, f.from, peer)
}

func (s *Simulator) receive(f *frame, node, weight int) {
	s.emit(node, spec.EventRx, spec.Radio{Frame: f.Frame}, spec.Int("weight", weight))
	s.give(spec.Input{
		Kind: spec.InputReceive, Node: node, From: f.from, Dst: f.Dst, AM: f.AM, Payload: f.Payload, Weight: weight,
	})
}
