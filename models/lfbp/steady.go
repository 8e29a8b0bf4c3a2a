package lfbp

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/models/internal/traffic"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

// A SteadyState is a network under a constant load.
type SteadyState struct {
	load int
	net  Network
	// cut is the smallest min-cut of the DAG, by the fluid model. optimal is true
	// if the DAG carries min(demand, max-flow).
	cut     []bool
	optimal bool
	// settled is true once a period has been run on an optimal DAG.
	settled bool
	// slots counts those of this period; by found, the cut had shown.
	slots, found int
	// earlier holds the backlogs of some past slot, if the cut is empty.
	earlier []int
	// failed counts the links that have failed.
	failed int
}

// A SteadyAction runs slots, ends a period, clears dead ends or fails a link.
type SteadyAction struct {
	kind steadyKind
	link int
}

type steadyKind int

const (
	runSlots steadyKind = iota
	reverseLinks
	clearDeadEnds
	failLink
)

// A load is one choice of sources and destination, with a threshold to suit.
type load struct {
	traffic.Flow
	policy Policy
	// rate is each source's packets a slot.
	rate int
	// patience is the slots by which the overloaded queues have to be marked.
	patience int
}

type steady struct {
	policy           Policy
	ends             traffic.Ends
	demand, failures int

	topology *spec.Topology
	loads    []load
}

func newSteady() spec.Builder[SteadyState, SteadyAction] {
	return &steady{policy: Policy{Ties: Send}, ends: traffic.Ends{Sources: 1}}
}

func (m *steady) Params() []spec.Param {
	return slices.Concat(m.ends.Params(), m.policy.params(), []spec.Param{
		spec.IntParam("demand", &m.demand, 0, math.MaxInt32, "packets a slot at each source; 0 shares the max-flow, rounded up"),
		spec.IntParam("faults", &m.failures, 0, most, "faults of all kinds together in one run"),
		spec.FaultParam(&m.policy.fault, faults),
	})
}

func (m *steady) Build(t *spec.Topology) (spec.Model[SteadyState, SteadyAction], error) {
	flows, err := m.ends.Flows(t)
	if err != nil {
		return nil, err
	}
	built := *m
	built.topology = t
	degrees, links := make([]float64, t.Len()), slices.Clone(t.Links())
	for i, l := range links {
		links[i].Capacity = big.NewRat(int64(packetsPerSlot(l)), 1)
		degrees[l.A] += float64(packetsPerSlot(l))
		degrees[l.B] += float64(packetsPerSlot(l))
	}
	for _, flow := range flows {
		l := load{Flow: flow, policy: m.policy, rate: m.demand}
		if l.rate == 0 {
			maxFlow := int(reversal.MaxFlow(t.Len(), links, flow.Sources, flow.Dest).Num().Int64())
			l.rate = (maxFlow + len(flow.Sources) - 1) / len(flow.Sources)
		}
		// Theorem 3 promises some R and T. A stable queue exceeds the next by no more
		// than a slot can bring, and an overloaded one gains at least 1/N a slot.
		nodes := float64(t.Len())
		threshold := min(nodes*slices.Max(degrees)+float64(l.rate), 1<<60)
		l.policy.Dests, l.policy.Threshold, l.patience = []int{flow.Dest}, int(threshold), int(min(4*nodes*threshold, 1<<60))
		built.loads = append(built.loads, l)
	}
	return &built, nil
}

func (m *steady) Init() []SteadyState {
	states := make([]SteadyState, len(m.loads))
	for i := range states {
		states[i] = SteadyState{load: i, net: m.loads[i].policy.NewNetwork(m.topology, nil)}
		m.startPeriod(&states[i])
	}
	return states
}

// fluid returns the present DAG for the fluid model, with a rate at each source.
func (m *steady) fluid(s *SteadyState, rate int64) (*reversal.Network, []bool) {
	l := &m.loads[s.load]
	var links []spec.Link
	for _, a := range s.net.view().arcs(0) {
		capacity := s.net.Routers[a.Tail].Link(a.Head).Capacity
		links = append(links, spec.Link{A: a.Tail, B: a.Head, Capacity: big.NewRat(int64(capacity), 1)})
	}
	rates := make([]*big.Rat, len(s.net.Routers))
	for _, source := range l.Sources {
		rates[source] = big.NewRat(rate, 1)
	}
	return reversal.NewNetwork(links, rates, l.Dest), slices.Repeat([]bool{true}, len(links))
}

func (m *steady) oriented(s *SteadyState) bool {
	return digraph.Oriented(len(s.net.Routers), s.net.view().arcs(0), m.loads[s.load].Dest)
}

func (m *steady) Actions(s *SteadyState, enabled []SteadyAction) []SteadyAction {
	switch {
	case !s.settled && m.over(s):
		enabled = append(enabled, SteadyAction{kind: reverseLinks})
	case !s.settled:
		enabled = append(enabled, SteadyAction{kind: runSlots})
	case !m.oriented(s):
		enabled = append(enabled, SteadyAction{kind: clearDeadEnds})
	default:
		// A link fails once all is well, for the algorithm to track the change.
		for link, l := range m.topology.Links() {
			if s.failed < m.failures && s.net.Routers[l.A].Link(l.B) != nil {
				enabled = append(enabled, SteadyAction{failLink, link})
			}
		}
	}
	return enabled
}

func (m *steady) Next(s *SteadyState, a SteadyAction) {
	l := &m.loads[s.load]
	switch a.kind {
	case runSlots:
		m.run(s, l)
		return
	case reverseLinks:
		l.policy.Slot(&s.net, true)
		s.settled = s.optimal
	case clearDeadEnds:
		// Nodes that are cut off never hear the order, or they would reverse for ever.
		for node, joined := range digraph.Joined(len(s.net.Routers), s.net.view().arcs(0), l.Dest) {
			s.net.Routers[node].Clearing = joined
		}
		l.policy.Slot(&s.net, true)
		for node := range s.net.Routers {
			s.net.Routers[node].Clearing = false
		}
	case failLink:
		link := m.topology.Links()[a.link]
		s.net.SetLink(link.A, link.B, 0)
		s.failed, s.settled = s.failed+1, false
	}
	m.startPeriod(s)
}

func (m *steady) Task(a SteadyAction) spec.Task {
	if a.kind == failLink {
		return spec.Task{}
	}
	return spec.Task{ID: 1}
}

func (m *steady) Kinds() []string {
	return []string{"run slots", "end period", "clear dead ends", "change link"}[:3+min(1, m.failures)]
}

func (m *steady) Kind(a SteadyAction) int { return int(a.kind) }

func (m *steady) maxFlow(s *SteadyState) *big.Rat {
	fluid, dag := m.fluid(s, math.MaxInt64)
	flow, _ := fluid.Carried(dag)
	return flow
}

func (m *steady) Properties() []spec.Property[SteadyState, SteadyAction] {
	type state = SteadyState
	clearing := func(_ *state, a SteadyAction, _ *state) bool { return a.kind == clearDeadEnds }
	return []spec.Property[state, SteadyAction]{
		spec.Always[SteadyAction]("loop-free", func(s *state) bool { return s.net.LoopFree() }),
		spec.Always[SteadyAction]("labels-agree", func(s *state) bool { return s.net.LabelsAgree() }),
		spec.AlwaysWhen[SteadyAction]("threshold-finds-cut", m.over, func(s *state) bool { return slices.Equal(s.net.view().marks(), s.cut) }),
		spec.EventuallyAlways[SteadyAction]("carries-demand", func(s *state) bool { return s.optimal }),
		spec.AlwaysStep("clearing-keeps-throughput", clearing, func(before *state, _ SteadyAction, after *state) bool {
			return m.maxFlow(after).Cmp(m.maxFlow(before)) >= 0
		}),
		spec.EventuallyAlways[SteadyAction]("dead-ends-go", m.oriented),
		spec.SometimesStep("dead-end", clearing),
		spec.Sometimes[SteadyAction]("relay-overloaded", func(s *state) bool {
			marks := s.net.view().marks()
			for _, source := range m.loads[s.load].Sources {
				marks[source] = false
			}
			return slices.Contains(marks, true)
		}),
	}
}

func (m *steady) Narrate(before *SteadyState, a SteadyAction, after *SteadyState) string {
	t := m.topology
	switch a.kind {
	case runSlots:
		return fmt.Sprintf("backpressure runs for %d slots", after.slots-before.slots)
	case failLink:
		return fmt.Sprintf("fault: link %s-%s goes down", t.Name(t.Links()[a.link].A), t.Name(t.Links()[a.link].B))
	case clearDeadEnds:
		return "dead ends are cleared; " + reversals(t, before.net.view(), after.net.view())
	}
	return "the period ends; " + reversals(t, before.net.view(), after.net.view())
}

func (m *steady) Vars(s *SteadyState) []spec.Var {
	t, l, v := m.topology, &m.loads[s.load], s.net.view()
	vars := []spec.Var{
		{Name: "traffic", Value: fmt.Sprintf("%s, %d a slot", l.Text(t), l.rate)},
		{Name: "threshold", Value: fmt.Sprint(l.policy.Threshold)},
		{Name: "DAG's max-flow", Value: m.maxFlow(s).RatString()},
		{Name: "smallest min-cut", Value: digraph.Names(t, s.cut)},
		{Name: "marked", Value: digraph.Names(t, v.marks())},
	}
	for node := range s.net.Routers {
		vars = append(vars, spec.Var{Name: "node " + t.Name(node) + " backlog", Value: fmt.Sprint(s.net.Routers[node].Queues[0].Backlog)})
	}
	return append(vars, digraph.Vars(t, v.arcs(0))...)
}

func (m *steady) Paint(s *SteadyState) *spec.Scene {
	return s.net.view().scene(m.topology, m.loads[s.load].Dest)
}
