package ctp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type (
	// state is a network of CTP nodes in a search.
	state    = network.State[node, Frame, ghost]
	action   = network.Action
	property = spec.Property[state, action]
)

// bounds are the abstractions that keep a search finite.
type bounds struct {
	levels    int
	headroom  int
	hops      int
	settled   bool
	beacons   bool
	late      bool
	trails    bool
	linkCosts []int
	newCosts  []int
}

type builder struct {
	rules *Rules
	env   network.Environment
	bounds
	roots string
}

func newBuilder() spec.Builder[state, action] {
	b := &builder{rules: NewRules(), env: network.OneFault(), roots: "first", bounds: bounds{
		levels: 1, headroom: 20, beacons: true, linkCosts: []int{PerfectLink}, newCosts: []int{30},
	}}
	b.rules.Estimator, b.env.Radio = Sensed, network.Prompt
	return b
}

func (b *builder) Params() []spec.Param {
	return slices.Concat(b.rules.Params(), b.env.Params(), []spec.Param{
		spec.TextParam("roots", &b.roots, "names of nodes, first or last, separated by commas", "the roots"),
		listParam("link-costs", &b.linkCosts, PerfectLink, "the links' first costs, dealt out in turn"),
		listParam("new-costs", &b.newCosts, PerfectLink, "the costs that a link may change to"),
		spec.BoolParam("late-sensing", &b.late, "each end learns of a link change in a step of its own"),
		spec.BoolParam("settled", &b.settled, "start from a finished tree instead of from boot"),
		spec.BoolParam("beacons", &b.beacons, "whether beacon timers fire after the start"),
		spec.IntParam("levels", &b.levels, 0, 20, "lengths of the beacon interval; 0 is all up to beacon-max"),
		spec.IntParam("headroom", &b.headroom, 0, Infinite, "how far costs may climb above the dearest loop-free route"),
		spec.IntParam("hops", &b.hops, 0, 255, "a packet is followed for this many hops; 0 is no limit"),
		spec.BoolParam("trails", &b.trails, "record where each packet has been, for the claims about looping packets"),
		spec.IntParam("thl-period", &b.rules.thlPeriod, 2, 256, "where THL wraps; a small value shortens endless counterexamples"),
		spec.FaultParam(&b.rules.fault, faults),
	})
}

// model is the rules on a network, with the history that the claims need.
type model struct {
	*network.Model[node, Frame, ghost]
	bounds
	rules *engine
	// dearest is the most that a route without a loop can cost.
	dearest int
}

func (b *builder) Build(t *spec.Topology) (spec.Model[state, action], error) {
	rules := *b.rules
	if err := rules.Validate(); err != nil {
		return nil, err
	}
	if rules.Estimator != Sensed {
		return nil, errors.New("parameter estimator must be sensed in a search: the four-bit estimator has too many states")
	}
	roots, err := findRoots(t, b.roots)
	if err != nil {
		return nil, err
	}
	m := &model{bounds: b.bounds, rules: &engine{Rules: &rules, roots: roots}, dearest: b.dearest(t)}
	if m.dearest >= Infinite {
		return nil, fmt.Errorf("a route in %s can cost %d, but a frame has room for %d", t, m.dearest, Infinite-1)
	}
	rules.maxCost = min(rules.maxCost, m.dearest+b.headroom)
	if b.levels > 0 {
		rules.BeaconMax = min(rules.BeaconMax, rules.BeaconMin<<(b.levels-1))
	}
	if m.Model, err = network.New[node, Frame, ghost](t, b.env, m.rules); err != nil {
		return nil, err
	}
	m.Layer = m.layer()
	return m.Model, nil
}

// dearest allows for the longest path, with each changed link on it.
func (b *builder) dearest(t *spec.Topology) int {
	hops, first := t.Len()-1, slices.Max(b.linkCosts)
	changes := min(hops, b.env.LinkChanges, b.env.Faults)
	return hops*first + changes*max(0, slices.Max(b.newCosts)-first)
}

func findRoots(t *spec.Topology, names string) (roots []int, err error) {
	for name := range strings.SplitSeq(names, ",") {
		name = strings.TrimSpace(name)
		root, err := t.Node(name)
		switch {
		case err == nil:
		case name == "first":
			root = 0
		case name == "last":
			root = t.Len() - 1
		default:
			return nil, fmt.Errorf("parameter roots: %w", err)
		}
		roots = append(roots, root)
	}
	return roots, nil
}

func (m *model) layer() network.Layer[node, Frame, ghost] {
	l := network.Layer[node, Frame, ghost]{
		Timers:  []string{"beacon", "transmit", "pause"},
		Sensing: network.AtOnce,
		Weight:  func(link int) int { return m.linkCosts[link%len(m.linkCosts)] },
		Weights: m.newCosts,
		Prepare: func(s *state, _ int) { s.Ghost.Nodes = make([]history, len(s.Nodes)) },
		Start:   m.start,
		Offers: func(s *state, node int) int {
			if s.Nodes[node].routing.Root() {
				return 0
			}
			return 1
		},
		Allow: m.allow, Observe: m.observe, Settle: settle,
		Properties: slices.Concat(m.routingProperties(), m.parentProperties(), m.trickleProperties(), m.dataProperties(), m.loopProperties()),
		Frame:      m.describe, Tell: m.tell, NodeVars: m.nodeVars, Paint: m.paint,
	}
	if m.rules.Refresh > 0 {
		l.Timers = append(l.Timers, "route")
	}
	if m.sparse() {
		l.Choices = m.choices
	}
	if m.late {
		l.Sensing = network.Late
	}
	return l
}

// start lets every node beacon in turn, nearest a root first, until a round
// changes nothing.
func (m *model) start(s *state, _ int) {
	if !m.settled {
		return
	}
	order, hops := make([]int, len(s.Nodes)), m.Hops(s, m.rules.roots...)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return hops[a] - hops[b] })
	// The bound is for planted faults, under which the tree may never settle.
	for range len(s.Nodes) + m.levels + 1 {
		before := make([]Routing, len(s.Nodes))
		for i := range before {
			before[i] = s.Nodes[i].routing.Clone()
		}
		for _, i := range order {
			for _, a := range []action{{Kind: network.Fire, Node: i, Index: beaconTimer}, {Kind: network.Transmit, Node: i}} {
				a.Choices = m.choices(s, a)
				m.Next(s, a)
			}
		}
		if slices.EqualFunc(before, s.Nodes, func(rt Routing, n node) bool { return rt.Equal(&n.routing) }) {
			return
		}
	}
}

// allow orders the timers as their windows dictate, and applies the bounds.
func (m *model) allow(s *state, a action) bool {
	switch {
	case a.Kind == network.Transmit:
		return m.hops == 0 || int(s.Motes[a.Node].Radio[0].Frame.Packet.THL) < m.hops
	case a.Kind != network.Fire:
		return true
	case a.Index == beaconTimer:
		return m.beacons && s.Ghost.Nodes[a.Node].Order != pauseFirst && !slices.Contains(s.Nodes[a.Node].radio, spec.Broadcast)
	case a.Index == pauseTimer:
		return s.Ghost.Nodes[a.Node].Order != beaconFirst || !m.beacons
	}
	return true
}

// settle clears the clock, and the counter that only the four-bit estimator reads.
func settle(s *state, a action) {
	switch a.Kind {
	case network.Fire:
		s.Nodes[a.Node].trickle.Start, s.Nodes[a.Node].beaconSeq = 0, 0
	case network.Kill:
		s.Ghost.Nodes[a.Node] = history{}
	default:
	}
	s.Ghost.followDebts()
}
