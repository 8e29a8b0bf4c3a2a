package lfbp

import (
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Clock counts the half slots that have passed.
type Clock struct{ halves int }

type radioState = network.State[Node, Frame, Clock]

// radio is the model of whole nodes on a faulty radio.
type radio struct {
	rules              *Rules
	env                network.Environment
	epochs             epochs
	dest               string
	commodities, slots int

	*network.Model[Node, Frame, Clock]
}

func newRadio() spec.Builder[radioState, network.Action] {
	rules, env := NewRules(), network.OneFault()
	rules.Threshold, rules.Period, env.AckLosses, env.Radio = 0, 1, 0, network.Prompt
	return &radio{rules: rules, env: env, epochs: together, commodities: 1, slots: 2}
}

func (m *radio) Params() []spec.Param {
	return slices.Concat(m.rules.detection(), []spec.Param{
		m.epochs.param(),
		spec.TextParam("dest", &m.dest, "a node's name", "where traffic goes; if empty, the first node"),
		spec.IntParam("commodities", &m.commodities, 1, spec.Broadcast, "how many nodes, from dest on, have traffic of their own sent to them"),
		spec.IntParam("slots", &m.slots, 0, most, "slots in one run with frames"),
		spec.FaultParam(&m.rules.fault, faults),
	}, slices.DeleteFunc(m.env.Params(), func(p spec.Param) bool { return p.Name == "ack-losses" }))
}

// clockless leaves time to the layer, which ticks all nodes at once.
type clockless struct{ *Rules }

func (c clockless) Step(n *Node, t *network.Turn[Frame]) {
	c.Rules.Step(n, t)
	t.Timers = t.Timers[:0]
}

func (m *radio) Build(t *spec.Topology) (_ spec.Model[radioState, network.Action], err error) {
	built, rules, first := *m, *m.rules, 0
	if m.dest != "" {
		if first, err = t.Node(m.dest); err != nil {
			return nil, fmt.Errorf("parameter dest: %w", err)
		}
	}
	rules.Dests = nil
	for y := range min(m.commodities, t.Len()) {
		rules.Dests = append(rules.Dests, (first+y)%t.Len())
	}
	built.rules = &rules
	if built.Model, err = network.New[Node, Frame, Clock](t, m.env, clockless{&rules}); err != nil {
		return nil, err
	}
	built.Layer = built.layer()
	return built.Model, nil
}

func (m *radio) layer() network.Layer[Node, Frame, Clock] {
	return network.Layer[Node, Frame, Clock]{
		Unacked: true, Sensing: network.AtOnce,
		Weight: func(link int) int { return packetsPerSlot(m.Topology.Links()[link]) },
		Start:  func(s *radioState, _ int) { s.Ghost.halves = 1 },
		Offers: func(s *radioState, node int) int {
			if s.Ghost.halves%2 == 0 || !m.running(s) {
				return 0
			}
			return len(m.offers(node))
		},
		Address: func(_ *radioState, node, offer int, p *spec.Packet) { p.Dest = m.offers(node)[offer] },
		Own:     []network.OwnAction[Node, Frame, Clock]{m.tick()},
		Allow:   m.allow, Properties: m.properties(),
		Frame: (*Frame).String, NodeVars: m.nodeVars, Vars: m.vars,
		Paint: func(s *radioState, scene *spec.Scene) {
			directed := viewOf(s).scene(m.Topology, m.rules.Dests[0])
			scene.Nodes, scene.Links, scene.Trail = directed.Nodes, directed.Links, directed.Trail
		},
	}
}

func viewOf(s *radioState) view {
	return view{len(s.Nodes), func(node int) *Router { return &s.Nodes[node].Router }}
}

func (m *radio) offers(node int) []int {
	return slices.DeleteFunc(slices.Clone(m.rules.Dests), func(dest int) bool { return dest == node })
}

func (m *radio) running(s *radioState) bool { return s.Ghost.halves <= 2*m.slots }

// allow lets the lowest node transmit first on a prompt radio, where nothing comes
// between: statuses commute, and the order of packets in a queue matters to no
// property. On a queued radio the order decides which frames beat the clock.
func (m *radio) allow(s *radioState, a network.Action) bool {
	if a.Kind == network.Transmit {
		return m.env.Radio != network.Prompt ||
			!slices.ContainsFunc(s.Motes[:a.Node], func(x network.Mote[Frame]) bool { return len(x.Radio) > 0 })
	}
	return m.running(s)
}

// stragglers lists the nodes that have yet to transmit in a slot, if each does
// so on its own.
func (m *radio) stragglers(s *radioState) (nodes []int) {
	for node := 0; m.epochs == skewed && node < len(s.Nodes); node++ {
		if s.Nodes[node].Open {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (m *radio) tick() network.OwnAction[Node, Frame, Clock] {
	return network.OwnAction[Node, Frame, Clock]{
		Name: "clock tick", Fair: true,
		Variants: func(s *radioState) int { return max(1, len(m.stragglers(s))) },
		Do: func(s *radioState, variant int) {
			stragglers, now := m.stragglers(s), time.Duration(s.Ghost.halves+1)*m.rules.SlotLength/2
			for node := range s.Nodes {
				if stragglers == nil || node == stragglers[variant] {
					m.Give(s, spec.Input{Kind: spec.InputTimer, Node: node, Time: now})
				}
			}
			if len(stragglers) <= 1 {
				s.Ghost.halves++
			}
		},
		Narrate: func(s *radioState, variant int) string {
			slot, who := (s.Ghost.halves+1)/2, "all nodes"
			if s.Ghost.halves%2 == 1 {
				return fmt.Sprintf("slot %d begins", slot)
			}
			if stragglers := m.stragglers(s); stragglers != nil {
				who = "node " + m.Name(stragglers[variant])
			}
			if k := m.rules.Ending(slot); k > 0 {
				return fmt.Sprintf("period %d ends and backpressure runs at %s", k, who)
			}
			return "backpressure runs at " + who
		},
	}
}

func (m *radio) nodeVars(s *radioState, node int) (vars []spec.Var) {
	for y, dest := range m.rules.Dests {
		var q Queue
		if !s.Motes[node].Off {
			q = s.Nodes[node].Queues[y]
		}
		next := make([]bool, len(s.Nodes))
		for _, l := range s.Nodes[node].Links {
			next[l.Peer] = l.Lanes[y].Direction == Out
		}
		suffix := " for " + m.Name(dest)
		vars = append(vars,
			spec.Var{Name: "backlog" + suffix, Value: fmt.Sprint(q.Backlog)},
			spec.Var{Name: "overloaded" + suffix, Value: fmt.Sprint(q.Overloaded)},
			spec.Var{Name: "label" + suffix, Value: q.Label.String()},
			spec.Var{Name: "next hops" + suffix, Value: digraph.Names(m.Topology, next)},
		)
	}
	return vars
}

func (m *radio) vars(s *radioState) (vars []spec.Var) {
	for y, dest := range m.rules.Dests {
		vars = append(vars, spec.Var{Name: "loop for " + m.Name(dest), Value: digraph.Loop(m.Topology, viewOf(s).arcs(y))})
	}
	return vars
}
