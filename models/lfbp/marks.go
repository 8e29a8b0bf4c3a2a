package lfbp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// A MarksState is a network without traffic, in which any nodes may be marked.
type MarksState struct {
	net Network
	// ended counts all periods, and changes the links that failed or returned.
	ended, changes int
	// delta is the paper's Δ, which matters once labels are plain numbers.
	delta int
}

// A MarksAction marks a node, ends a period, changes a link or rescales.
type MarksAction struct {
	kind marksKind
	// index is a node or a link. A period that ends everywhere has everyNode.
	index int
}

type marksKind int

const (
	mark marksKind = iota
	endPeriod
	rescale
	changeLink
)

const everyNode = -1

type epochs string

const (
	together epochs = "together"
	skewed   epochs = "skewed"
)

func (e *epochs) param() spec.Param {
	return spec.EnumParam("epochs", e, "whether all nodes end a period at the same instant", together, skewed)
}

const most = 1_000_000

type marks struct {
	policy                             Policy
	epochs                             epochs
	rescaling                          string
	periods, every, labelBits, changes int

	topology *spec.Topology
}

func newMarks() spec.Builder[MarksState, MarksAction] {
	// No node is a destination, so that any may be marked.
	return &marks{policy: Policy{Dests: []int{-1}}, epochs: together, rescaling: "rank", periods: 2, every: 2, changes: 1}
}

func (m *marks) Params() []spec.Param {
	return []spec.Param{
		m.epochs.param(),
		spec.IntParam("periods", &m.periods, 0, most, "periods in one run with arbitrary marks"),
		spec.IntParam("rescale-every", &m.every, 1, most, "periods between two rescalings of the labels"),
		spec.EnumParam("rescaling", &m.rescaling, "replace labels by their ranks, or divide them by 2^k as the paper suggests", "rank", "divide"),
		spec.IntParam("label-bits", &m.labelBits, 0, 64, "the size of the word that holds a label; 0 is exact"),
		spec.IntParam("faults", &m.changes, 0, most, "faults of all kinds together in one run"),
		spec.FaultParam(&m.policy.fault, faults),
	}
}

func (m *marks) Build(t *spec.Topology) (spec.Model[MarksState, MarksAction], error) {
	built := *m
	built.topology = t
	return &built, nil
}

func (m *marks) Init() []MarksState {
	return []MarksState{{net: m.policy.NewNetwork(m.topology, nil), delta: m.topology.Len()}}
}

// ending reports whether some nodes have ended the period and others have not.
func (s *MarksState) ending() bool {
	return slices.ContainsFunc(s.net.Routers, func(r Router) bool { return r.Open })
}

func (m *marks) Actions(s *MarksState, enabled []MarksAction) []MarksAction {
	ending, more := s.ending(), s.ended < m.periods && s.net.periods < m.every
	for node := range s.net.Routers {
		r := &s.net.Routers[node]
		if !ending && more && !r.Queues[0].Overloaded {
			enabled = append(enabled, MarksAction{mark, node})
		}
		if r.Open || !ending && more && m.epochs == skewed {
			enabled = append(enabled, MarksAction{endPeriod, node})
		}
	}
	if ending {
		return enabled
	}
	if more && m.epochs == together {
		enabled = append(enabled, MarksAction{endPeriod, everyNode})
	}
	if s.net.periods == m.every {
		enabled = append(enabled, MarksAction{kind: rescale})
	}
	// A link's change commutes with marks, so it comes before them.
	if s.changes < m.changes && !slices.Contains(s.net.view().marks(), true) {
		for link := range m.topology.Links() {
			enabled = append(enabled, MarksAction{changeLink, link})
		}
	}
	return enabled
}

func (m *marks) Next(s *MarksState, a MarksAction) {
	switch a.kind {
	case mark:
		s.net.Routers[a.index].Queues[0].Overloaded = true
	case endPeriod:
		m.endPeriod(s, a.index)
	case rescale:
		m.rescale(s)
	case changeLink:
		l, capacity := m.topology.Links()[a.index], 0
		if s.net.Routers[l.A].Link(l.B) == nil {
			capacity = packetsPerSlot(l)
		}
		s.net.SetLink(l.A, l.B, capacity)
		m.policy.direct(&s.net)
		s.changes++
	}
}

func (m *marks) endPeriod(s *MarksState, at int) {
	if !s.ending() {
		m.policy.exchange(&s.net)
		s.net.periods++
		s.ended++
	}
	for node := range s.net.Routers {
		if r := &s.net.Routers[node]; at == node || at == everyNode {
			m.policy.Reverse(r, s.net.periods)
			r.Close()
			if m.labelBits > 0 {
				r.Queues[0].Label = Label{Base: r.Queues[0].Label.word(s.delta, m.labelBits)}
			}
		}
	}
}

func (m *marks) rescale(s *MarksState) {
	if m.rescaling == "rank" {
		s.net.rescale(ranked)
		return
	}
	k := s.net.periods
	s.net.rescale(func(labels []Label) []Label {
		for i, l := range labels {
			labels[i] = Label{Base: l.word(s.delta, 64) >> k}
		}
		s.delta = slices.MaxFunc(labels, Label.Compare).Base - slices.MinFunc(labels, Label.Compare).Base + 1
		return labels
	})
}

func (m *marks) Kinds() []string {
	return []string{"mark", "end period", "rescale", "change link"}[:3+min(1, m.changes)]
}

func (m *marks) Kind(a MarksAction) int { return int(a.kind) }

func (m *marks) Properties() []spec.Property[MarksState, MarksAction] {
	return []spec.Property[MarksState, MarksAction]{
		spec.Always[MarksAction]("loop-free", func(s *MarksState) bool { return s.net.LoopFree() }),
		spec.AlwaysWhen[MarksAction]("labels-agree", func(s *MarksState) bool { return !s.ending() },
			func(s *MarksState) bool { return s.net.LabelsAgree() }),
		spec.SometimesStep("link-returns-reversed", func(_ *MarksState, a MarksAction, after *MarksState) bool {
			if a.kind != changeLink {
				return false
			}
			l := m.topology.Links()[a.index]
			end := after.net.Routers[l.A].Link(l.B)
			return end != nil && end.Lanes[0].Direction == In
		}),
	}
}

func (m *marks) Narrate(before *MarksState, a MarksAction, after *MarksState) string {
	t := m.topology
	switch a.kind {
	case mark:
		return fmt.Sprintf("node %s is marked overloaded", t.Name(a.index))
	case rescale:
		return "all nodes rescale their labels"
	case changeLink:
		l, change := t.Links()[a.index], "returns"
		if after.net.Routers[l.A].Link(l.B) == nil {
			change = "goes down"
		}
		return fmt.Sprintf("fault: link %s-%s %s", t.Name(l.A), t.Name(l.B), change)
	}
	who := "all nodes end"
	if a.index != everyNode {
		who = "node " + t.Name(a.index) + " ends"
	}
	return fmt.Sprintf("%s period %d; %s", who, after.ended, reversals(t, before.net.view(), after.net.view()))
}

func (m *marks) Vars(s *MarksState) []spec.Var {
	t, v := m.topology, s.net.view()
	vars := []spec.Var{{Name: "marked", Value: digraph.Names(t, v.marks())}}
	for node := range s.net.Routers {
		vars = append(vars, spec.Var{Name: "node " + t.Name(node) + " label", Value: s.net.Routers[node].Queues[0].Label.String()})
	}
	return append(vars, digraph.Vars(t, v.arcs(0))...)
}

func (m *marks) Paint(s *MarksState) *spec.Scene { return s.net.view().scene(m.topology, -1) }
