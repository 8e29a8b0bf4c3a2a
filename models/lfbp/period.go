package lfbp

import (
	"slices"
)

// startPeriod empties the queues, so that each period is a case of Theorem 3.
func (m *steady) startPeriod(s *SteadyState) {
	for node := range s.net.Routers {
		s.net.Routers[node].Queues[0].Backlog = 0
	}
	s.net.rescale(ranked)
	fluid, dag := m.fluid(s, int64(m.loads[s.load].rate))
	carried, cut := fluid.Carried(dag)
	s.cut, s.optimal, s.slots, s.found = cut, carried.Cmp(fluid.Feasible()) == 0, 0, 0
	s.settled, s.earlier = s.settled && s.optimal, nil
}

// over ends a period once it has run twice as long as the cut took to show. After
// an empty one has shown, nothing new can happen.
func (m *steady) over(s *SteadyState) bool {
	if s.found == 0 {
		return s.slots >= m.loads[s.load].patience
	}
	return s.slots >= 2*s.found || !slices.Contains(s.cut, true)
}

// run does a bounded amount of work, so that a budget can stop a large search.
func (m *steady) run(s *SteadyState, l *load) {
	const work = 1 << 18
	for left := 1 + work/(m.topology.Len()+len(m.topology.Links())); left > 0 && !m.over(s); left-- {
		for _, source := range l.Sources {
			l.policy.Admit(&s.net.Routers[source], 0, l.rate)
		}
		l.policy.Slot(&s.net, false)
		s.slots++
		if s.found == 0 && s.cutShows() {
			s.found = s.slots
		}
	}
}

// cutShows reports whether all of the cut is marked. An empty one shows when the
// backlogs repeat, since no queue can grow after that.
func (s *SteadyState) cutShows() bool {
	if !slices.Contains(s.cut, true) {
		return s.repeats()
	}
	for node, in := range s.cut {
		if in && !s.net.Routers[node].Queues[0].Overloaded {
			return false
		}
	}
	return true
}

// repeats compares with the last slot whose number was a power of two, which finds
// a cycle of any length.
func (s *SteadyState) repeats() bool {
	if slices.EqualFunc(s.earlier, s.net.Routers, func(backlog int, r Router) bool { return backlog == r.Queues[0].Backlog }) {
		return true
	}
	if s.slots&(s.slots-1) == 0 {
		s.earlier = make([]int, len(s.net.Routers))
		for node := range s.earlier {
			s.earlier[node] = s.net.Routers[node].Queues[0].Backlog
		}
	}
	return false
}
