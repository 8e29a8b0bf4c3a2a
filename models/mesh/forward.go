package mesh

import (
	"math/bits"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// Budget returns the power that a report from a source of that cost may use.
func (r *Rules) Budget(sourceCost int) int {
	return min(maxCost, sourceCost+sourceCost*r.credit/100)
}

// hasCredit reports whether the share of its credit that a report has left is at
// least the square of the share of the way that it has to go. That allows most
// of the spending near the source, as section 2 asks.
func hasCredit(f *Frame, cost int) bool {
	left, credit := f.Budget-f.Used-cost, f.Budget-f.SourceCost
	if left <= 0 || credit <= 0 {
		return false
	}
	haveHigh, have := bits.Mul64(uint64(left), uint64(f.SourceCost)*uint64(f.SourceCost))
	needHigh, need := bits.Mul64(uint64(credit), uint64(cost)*uint64(cost))
	return haveHigh > needHigh || haveHigh == needHigh && have >= need
}

func (s *step) originate() {
	f := Frame{
		Kind: Data, Report: Report{Origin: s.t.Node, ID: int(uint32(s.t.Packet.ID))},
		SourceCost: s.n.Cost, Budget: s.Budget(s.n.Cost),
	}
	switch {
	case s.n.Round == 0:
		s.drop(f.Report, NoRoute, "no route")
	case s.knows(f.Report):
		s.made |= Duplicate
	default:
		s.accept(f, Forwarded)
	}
}

func (s *step) hearData(f *Frame) {
	if s.t.Dst != spec.Broadcast && s.t.Dst != s.t.Node {
		return
	}
	if s.Scheme == M2RC {
		s.hearAck(f)
	}
	cheaper := s.n.Cost < f.Cost || s.fault == forwardsLevel && s.n.Cost == f.Cost
	power := 0
	switch {
	case !cheaper && (!s.assist || s.n.Cost == f.Cost):
		s.made |= NotCheaper
	case s.knows(f.Report):
		s.made |= Duplicate
	case cheaper:
		power = s.accept(*f, Forwarded)
	default:
		s.accept(*f, Assisted)
	}
	if cheaper && s.Scheme == M2RC {
		s.acknowledge(f.Report, power)
	}
}

func (s *step) knows(r Report) bool {
	return s.n.cached(r) != nil && s.fault != skipsCache || s.n.Awaits(r) >= 0
}

func (n *Node) cached(r Report) *Cached {
	for i := len(n.Cache) - 1; i >= 0; i-- {
		if n.Cache[i].Report == r {
			return &n.Cache[i]
		}
	}
	return nil
}

// accept takes on a new report, and returns the power that it went out with.
func (s *step) accept(f Frame, why Decision) (power int) {
	if n := s.n; s.Cache > 0 && n.cached(f.Report) == nil {
		if len(n.Cache) == s.Cache {
			n.Cache = slices.Delete(n.Cache, 0, 1)
		}
		n.Cache = append(n.Cache, Cached{Report: f.Report})
	}
	if s.atSink() {
		s.made |= Delivered
		s.t.Deliver(f.Report.Origin, f.Report.ID)
		s.n.Arrived = min(s.n.Arrived+1, s.LeastReports)
		return 0
	}
	s.made |= why
	return s.transmit(f, hasCredit(&f, s.n.Cost))
}

// transmit makes one attempt, if the budget allows, and returns its power.
// Credit is worked out once, on arrival, but every attempt is charged to the budget.
func (s *step) transmit(f Frame, credit bool) (power int) {
	to, power := s.aim(&f, credit)
	if f.Used+power > f.Budget && s.fault != overspends {
		s.drop(f.Report, OverBudget, "over budget")
		return 0
	}
	f.Cost, f.Used = s.n.Cost, f.Used+power
	s.t.SendAt(power, to, f)
	if s.Scheme == M2RC {
		s.await(f, credit)
	}
	return power
}

// aim is where the schemes differ. A node with a cost always has a neighbour.
func (s *step) aim(f *Frame, credit bool) (to, power int) {
	list := s.n.Neighbours
	next, _ := s.n.leastCost(s.tie)
	switch s.Scheme {
	case MinPower:
		return next.Peer, next.Power
	case MaxPower:
		return spec.Broadcast, list[len(list)-1].Power
	case GRAB:
		power = list[min(s.Width, len(list))-1].Power
	case M2RC:
		if power = list[min(s.n.Branching, len(list))-1].Power; s.first == "least-cost" {
			power = max(power, next.Power)
		}
	}
	if (credit || s.fault == ignoresCredit) && f.Used+power <= f.Budget {
		return spec.Broadcast, power
	}
	s.made |= NoCredit
	return spec.Broadcast, next.Power
}
