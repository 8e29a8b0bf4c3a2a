package network

import (
	"fmt"
	"slices"
	"sync"

	"github.com/motecheck/motecheck/spec"
)

// A Model is a protocol's nodes on a topology, as a spec.Model.
type Model[N, F, G any] struct {
	// Layer may be filled in after New, so that its functions can use the model.
	Layer[N, F, G]
	Topology *spec.Topology

	rules Rules[N, F]
	env   Environment
	// links holds, for each node, the link to each of its neighbours.
	links [][]int

	once    sync.Once
	allowed []Kind
}

// New returns the model of nodes that follow rules in an environment.
func New[N, F, G any](t *spec.Topology, env Environment, rules Rules[N, F]) (*Model[N, F, G], error) {
	if t.Len() >= spec.Broadcast {
		return nil, fmt.Errorf("%s has %d nodes, but addresses have room for %d", t, t.Len(), spec.Broadcast-1)
	}
	m := &Model[N, F, G]{Topology: t, rules: rules, env: env, links: make([][]int, t.Len())}
	for node := range m.links {
		for _, peer := range t.Neighbours(node) {
			link, _ := t.LinkBetween(node, peer)
			m.links[node] = append(m.links[node], link)
		}
	}
	return m, nil
}

// Init boots every node, once for each variant.
func (m *Model[N, F, G]) Init() []State[N, F, G] {
	states := make([]State[N, F, G], max(1, m.Variants))
	for variant := range states {
		s := &states[variant]
		s.Nodes, s.Motes = make([]N, m.Topology.Len()), make([]Mote[F], m.Topology.Len())
		s.left = m.env.budget()
		for link := range m.Topology.Links() {
			s.Weights = append(s.Weights, m.firstWeight(link))
		}
		if m.Prepare != nil {
			m.Prepare(s, variant)
		}
		for node := range s.Nodes {
			m.boot(s, node)
		}
		if m.Start != nil {
			m.Start(s, variant)
		}
		s.Last = Record[F]{}
	}
	return states
}

func (m *Model[N, F, G]) firstWeight(link int) int {
	if m.Weight == nil {
		return 1
	}
	return m.Weight(link)
}

// Properties returns the layer's properties.
func (m *Model[N, F, G]) Properties() []spec.Property[State[N, F, G], Action] {
	return m.Layer.Properties
}

// Gauges returns the layer's gauges.
func (m *Model[N, F, G]) Gauges() []spec.Gauge[State[N, F, G]] { return m.Layer.Gauges }

// Between returns the weight of the link between two nodes. It is 0 if there
// is none, it is down, or either node is off.
func (m *Model[N, F, G]) Between(s *State[N, F, G], a, b int) int {
	i, linked := slices.BinarySearch(m.Topology.Neighbours(a), b)
	if !linked || s.Motes[a].Off || s.Motes[b].Off {
		return 0
	}
	return s.Weights[m.links[a][i]]
}

// Hops returns each node's distance from the nearest of some nodes over the
// links that work now, or -1 for a node that is cut off.
func (m *Model[N, F, G]) Hops(s *State[N, F, G], from ...int) []int {
	hops := slices.Repeat([]int{-1}, len(s.Nodes))
	queue := make([]int, 0, len(hops))
	for _, node := range from {
		if !s.Motes[node].Off && hops[node] < 0 {
			hops[node], queue = 0, append(queue, node)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, peer := range m.Topology.Neighbours(queue[0]) {
			if hops[peer] < 0 && m.Between(s, queue[0], peer) > 0 {
				hops[peer], queue = hops[queue[0]]+1, append(queue, peer)
			}
		}
	}
	return hops
}

// Task implements spec.Fair.
func (m *Model[N, F, G]) Task(a Action) spec.Task {
	perNode := 3 + len(m.Timers)
	first := 1 + len(m.Own) + a.Node*perNode
	var id int
	switch a.Kind {
	case Transmit:
		id = first
	case Arrive:
		id = first + 1
	case Notice:
		id = first + 2
	case Fire:
		id = first + 3 + a.Index
	case Own:
		if m.Own[a.Peer].Fair {
			id = 1 + a.Peer
		}
	}
	// A prompt radio interrupts everything else, so no task stays enabled.
	task := spec.Task{ID: id, Strong: id > 0 && m.env.Radio == Prompt}
	if m.Layer.Task != nil {
		return m.Layer.Task(a, task)
	}
	return task
}

var kindNames = [...]string{
	Lose: "lose frame", Delay: "delay frame", Duplicate: "duplicate frame", LoseAck: "lose ack",
	ChangeLink: "change link", Kill: "kill", Reboot: "reboot",
	Transmit: "transmit", Arrive: "late arrival", Notice: "notice link", Submit: "submit packet",
}

// possible leaves out of the coverage what the environment never allows.
func (m *Model[N, F, G]) possible(kind Kind) bool {
	left := m.env.budget().Each
	switch kind {
	case Transmit:
		return true
	case LoseAck:
		return left[LoseAck] > 0 && !m.Unacked
	case Arrive:
		return left[Delay]+left[Duplicate] > 0
	case Notice:
		return m.Sensing == Late && left[ChangeLink]+left[Kill]+left[Reboot] > 0
	case Submit:
		return m.Offers != nil && m.env.Packets > 0
	}
	return left[kind] > 0
}

// Kinds implements spec.Classifier.
func (m *Model[N, F, G]) Kinds() []string {
	var names []string
	for _, timer := range m.Timers {
		names = append(names, timer+" timer")
	}
	for _, own := range m.Own {
		names = append(names, own.Name)
	}
	for _, kind := range m.kinds() {
		names = append(names, kindNames[kind])
	}
	return names
}

// kinds is worked out on first use, since the layer is filled in after New.
func (m *Model[N, F, G]) kinds() []Kind {
	m.once.Do(func() {
		for kind := range Kind(len(kindNames)) {
			if m.possible(kind) {
				m.allowed = append(m.allowed, kind)
			}
		}
	})
	return m.allowed
}

// Kind implements spec.Classifier.
func (m *Model[N, F, G]) Kind(a Action) int {
	switch a.Kind {
	case Fire:
		return a.Index
	case Own:
		return len(m.Timers) + a.Peer
	}
	return len(m.Timers) + len(m.Own) + slices.Index(m.kinds(), a.Kind)
}
