package mesh

import (
	"cmp"
	"slices"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// longestBackoff keeps a costly link from holding the field up.
const longestBackoff = time.Minute

// hearAdvertisement builds the cost field and the neighbour list (section 3).
func (s *step) hearAdvertisement(f *Frame) {
	n, power := s.n, max(1, s.t.Weight)
	cost := f.Cost + power
	if s.fault == countsHops {
		cost = f.Cost + 1
	}
	if s.atSink() || f.Round < max(1, n.Round) || cost > maxCost {
		return
	}
	if f.Round > n.Round {
		n.Neighbours = n.Neighbours[:0]
	}
	if f.Round > n.Round || cost < n.Cost {
		s.setCost(f.Round, cost, power)
		if s.prune {
			n.Neighbours = slices.DeleteFunc(n.Neighbours, func(m Neighbour) bool { return !s.lists(m.Cost) })
		}
	}
	if s.lists(f.Cost) {
		n.list(Neighbour{Peer: s.t.From, Cost: f.Cost, Power: power})
	}
	s.setBranching(n.Branching)
}

func (s *step) lists(cost int) bool {
	return cost < s.n.Cost || s.fault == listsEquals && cost == s.n.Cost
}

// list keeps a neighbour's best offer. Costs only fall within a round, so a
// worse one is an old frame that was overtaken.
func (n *Node) list(m Neighbour) {
	if i := slices.IndexFunc(n.Neighbours, func(old Neighbour) bool { return old.Peer == m.Peer }); i >= 0 {
		if n.Neighbours[i].path() <= m.path() {
			return
		}
		n.Neighbours = slices.Delete(n.Neighbours, i, i+1)
	}
	i, _ := slices.BinarySearchFunc(n.Neighbours, m, func(a, b Neighbour) int {
		return cmp.Or(a.Power-b.Power, a.Peer-b.Peer)
	})
	n.Neighbours = slices.Insert(n.Neighbours, i, m)
}

func (m Neighbour) path() int { return m.Cost + m.Power }

// setCost puts the advertisement off in proportion to the link's power, so that
// better offers come first and most nodes advertise once a round.
func (s *step) setCost(round, cost, power int) {
	s.n.Round, s.n.Cost = round, cost
	s.report(EventCost, spec.Int("round", round), spec.Int("cost", cost))
	wait := longestBackoff
	if time.Duration(power) < longestBackoff/s.backoff {
		wait = time.Duration(power) * s.backoff
	}
	s.t.SetTimer(AdvertiseTimer, wait, wait)
}

func (s *step) advertise() {
	if s.n.Round > 0 {
		s.t.Sent = append(s.t.Sent, s.Advertisement(s.n))
	}
}

// Advertisement returns what a node sends to make its cost known. It goes at full
// power, since the node cannot know of the costlier neighbours that need it.
func (r *Rules) Advertisement(n *Node) network.Transmission[Frame] {
	tx := network.Transmission[Frame]{To: spec.Broadcast, Frame: Frame{Kind: Advertisement, Round: n.Round, Cost: n.Cost}}
	if r.fault == whispers {
		tx.Power = 1
	}
	return tx
}

func (s *step) startRound() { s.setCost(s.n.Round+1, 0, 1) }

// endWindow is GRAB's global reaction to lost throughput (section 2).
func (s *step) endWindow() {
	if s.n.Arrived < s.LeastReports && s.fault != neverRefresh {
		s.made |= Refreshed
		s.startRound()
	} else {
		s.made |= KeptField
	}
	s.n.Arrived = 0
	s.t.SetTimer(WindowTimer, s.window, s.window)
}

// Ties returns the number of neighbours that are on a least-cost path.
func (n *Node) Ties() int {
	_, ties := n.leastCost(0)
	return ties
}

// leastCost returns one of the neighbours on a least-cost path, counted from the
// closest, and how many there are.
func (n *Node) leastCost(tie int) (next Neighbour, ties int) {
	for _, m := range n.Neighbours {
		if ties == 0 || m.path() < next.path() {
			next, ties = m, 1
		} else if m.path() == next.path() {
			if ties++; ties <= tie+1 {
				next = m
			}
		}
	}
	return next, ties
}
