package mesh

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// acknowledge answers the costlier sender of a report that went on with some
// power, or with 0 if it did not (section 3, Figures 1 and 2).
func (s *step) acknowledge(r Report, power int) {
	again := false
	if c := s.n.cached(r); c != nil {
		var i int
		if i, again = slices.BinarySearch(c.Acked, s.t.From); !again {
			c.Acked = slices.Insert(slices.Clip(c.Acked), i, s.t.From)
		}
	}
	if ack := s.n.Ack(s.t.From, s.t.Weight, r, again); power >= ack.Power {
		s.made |= AckedImplicitly
	} else if s.fault != neverAcks {
		s.t.Sent = append(s.t.Sent, ack)
	}
}

// Ack returns the explicit ack of a report that came over a link of some weight.
func (n *Node) Ack(to, weight int, r Report, flagged bool) network.Transmission[Frame] {
	return network.Transmission[Frame]{To: to, Power: max(1, weight), Frame: Frame{Kind: Ack, Report: r, Cost: n.Cost, Flagged: flagged}}
}

// await starts the wait for an ack. With every timer taken, the report gets
// just the one attempt.
func (s *step) await(f Frame, credit bool) {
	n, i := s.n, 0
	for i < len(n.Waiting) && n.Waiting[i].Timer == ackTimer+i {
		i++
	}
	if i < s.Waits {
		n.Waiting = slices.Insert(n.Waiting, i, Wait{Timer: ackTimer + i, Frame: f, Branching: n.Branching, Credit: credit})
		s.t.SetTimer(ackTimer+i, s.timeout, s.timeout)
	}
}

// hearAck takes an explicit ack, or an overheard report as an implicit one.
func (s *step) hearAck(f *Frame) {
	n := s.n
	i := n.Awaits(f.Report)
	if f.Cost >= n.Cost && s.fault != takesAnyAck {
		if i >= 0 {
			s.made |= RefusedAck
		}
		return
	}
	if i >= 0 {
		s.made |= TookAck
		s.t.StopTimer(n.Waiting[i].Timer)
		n.Waiting = slices.Delete(n.Waiting, i, i+1)
		s.report(EventAcked, spec.Int("origin", f.Report.Origin), spec.Int("packet", f.Report.ID))
	}
	switch {
	case n.Branching == 1:
	case f.Flagged && s.fault != ignoresFlag:
		s.made |= Undone
		s.setBranching(lower(n.Branching, s.doubles()))
	case i >= 0 && s.fault != neverNarrows:
		if n.Acks++; n.Acks > s.Threshold {
			s.made |= Narrowed
			s.setBranching(lower(n.Branching, s.halves()))
		}
	}
}

// timeOut widens the next attempt, or gives up once the whole list was tried.
func (s *step) timeOut() {
	n := s.n
	i := slices.IndexFunc(n.Waiting, func(w Wait) bool { return w.Timer == s.t.Timer })
	if i < 0 {
		return
	}
	w := n.Waiting[i]
	n.Waiting, n.Acks = slices.Delete(n.Waiting, i, i+1), 0
	s.made |= TimedOut
	switch {
	case s.fault == neverWidens:
	case s.doubles():
		s.setBranching(2 * n.Branching)
	default:
		s.setBranching(n.Branching + 1)
	}
	switch {
	case w.Branching < len(n.Neighbours):
		s.transmit(w.Frame, w.Credit)
	case s.fault == neverGivesUp:
		w.Frame.Used = 0
		s.transmit(w.Frame, w.Credit)
	default:
		s.drop(w.Frame.Report, GaveUp, "no ack")
	}
}

func (r *Rules) doubles() bool { return r.controller == "miad" || r.controller == "mimd" }

func (r *Rules) halves() bool { return r.controller == "mimd" || r.controller == "aimd" }

func lower(branching int, halve bool) int {
	if halve {
		return branching / 2
	}
	return branching - 1
}

// setBranching keeps the factor between 1 and the list's length.
func (s *step) setBranching(value int) {
	most := len(s.n.Neighbours)
	if s.fault == unclamped {
		most *= 2
	}
	if value = max(1, min(value, most)); value != s.n.Branching {
		s.n.Branching, s.n.Acks = value, 0
		s.report(EventBranching, spec.Int("value", value))
	}
}
