package network

import "github.com/motecheck/motecheck/spec"

// A State is a whole network: nodes with state N, frames F on their way, and
// whatever history G the properties need.
type State[N, F, G any] struct {
	Nodes []N
	Motes []Mote[F]
	// Weights follow the topology's links; 0 is down.
	Weights []int
	Delayed []Delayed[F]
	// Submitted counts the application's packets, and is the next one's ID.
	Submitted int
	// Ghost is seen by properties and the layer, never by the rules.
	Ghost G
	// Last is what happened in the step that led here. Only step properties
	// and narration may read it, and only in the state after the step.
	Last Record[F] `state:"-"`

	left    budget
	mishaps []mishap
	news    []news
}

// A Mote is the hardware under a node's rules.
type Mote[F any] struct {
	Off bool
	// Armed has a bit for each running timer.
	Armed uint16
	// Radio holds the frames that wait to be sent, oldest first.
	Radio []Transmission[F]
}

// Running reports whether a timer is set.
func (m *Mote[F]) Running(timer int) bool { return m.Armed>>timer&1 == 1 }

// A Delayed frame has been sent, but Node has yet to get it.
type Delayed[F any] struct {
	Node, From, To, Weight int
	Frame                  F
}

// A mishap is a fault that awaits the next frame of Node.
type mishap struct {
	Kind       Kind
	Node, Peer int
}

// news is a link change that Node has yet to notice.
type news struct {
	Node int
	Link spec.Neighbour
}

// A Record is what happened in one step.
type Record[F any] struct {
	// Turns are the nodes' turns, in order. A Transmit gives one to each node
	// that hears the frame, and the last to the sender.
	Turns []*Turn[F]
	// Sent is the frame of a Transmit; Missed lists those in range who did not
	// get it now; Acked is what its sender concluded.
	Sent   Transmission[F]
	Missed []int
	Acked  bool

	pool   []*Turn[F]
	action Action
}

func (r *Record[F]) begin(a Action) {
	r.Turns, r.Missed, r.Sent, r.Acked, r.action = r.pool[:0], r.Missed[:0], Transmission[F]{}, false, a
}

func (r *Record[F]) newTurn() *Turn[F] {
	if len(r.Turns) == len(r.pool) {
		r.pool = append(r.pool, new(Turn[F]))
	}
	r.Turns = r.pool[:len(r.Turns)+1]
	return r.Turns[len(r.Turns)-1]
}

// Any reports whether some turn of the step satisfies test.
func (r *Record[F]) Any(test func(*Turn[F]) bool) bool {
	for _, t := range r.Turns {
		if test(t) {
			return true
		}
	}
	return false
}

// Reported reports whether some node made a report of that kind in the step.
func (r *Record[F]) Reported(kind string) bool {
	for _, t := range r.Turns {
		if _, ok := t.Reported(kind); ok {
			return true
		}
	}
	return false
}

// Quiet reports whether no frame and no news of a link is on its way.
func (s *State[N, F, G]) Quiet() bool {
	return len(s.Delayed) == 0 && len(s.news) == 0 && !s.sending()
}

func (s *State[N, F, G]) sending() bool {
	for i := range s.Motes {
		if len(s.Motes[i].Radio) > 0 {
			return true
		}
	}
	return false
}

func (s *State[N, F, G]) befalls(kind Kind, peer int) bool {
	for _, m := range s.mishaps {
		if m.Kind == kind && m.Peer == peer {
			return true
		}
	}
	return false
}
