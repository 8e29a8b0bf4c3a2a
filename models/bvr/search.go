package bvr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type state = network.State[node, Frame, ghost]

// The ghost is the history that the properties need.
type ghost struct {
	Beacons []int
	// Started is true once the beacons have been chosen.
	Started bool
	Routes  []route
	// Moved is true once a link or node has changed, so coordinates may be stale.
	Moved bool
	// Losses counts lost unicasts and acks. FloodLost is a missed scoped flood.
	Losses    int
	FloodLost bool
	// Published counts the nodes that have published, which they do in turn.
	Published int
}

// A route is the fate of one of the application's packets.
type route struct {
	Origin, Dest int
	Delivered    bool
	// Trail lists the nodes that have held it, each once.
	Trail     []int
	Revisited bool
}

const (
	anyBeacons = "any"
	settled    = "settled"
	cold       = "cold"
)

type networkBuilder struct {
	rules *Rules
	env   network.Environment
	start string
	count int
}

func newNetworkBuilder() spec.Builder[state, network.Action] {
	b := &networkBuilder{rules: NewRules(), env: network.OneFault(), start: settled, count: 4}
	b.rules.beacons, b.rules.Links = anyBeacons, Given
	return b
}

func (b *networkBuilder) Params() []spec.Param {
	return slices.Concat(b.rules.params(), []spec.Param{
		spec.TextParam("beacons", &b.rules.beacons, "any, or nodes with commas between them", "the beacons, by slot"),
		spec.IntParam("r", &b.count, 1, mostBeacons, "with beacons=any, every set of up to this many beacons is tried"),
		spec.EnumParam("start", &b.start, "settled routes on correct coordinates; cold builds them", settled, cold),
	}, b.env.Params())
}

// A search is the layer's view of the model.
type search struct {
	*network.Model[node, Frame, ghost]
	rules *Rules
	cold  bool
	// parted is true of a topology that is in pieces.
	parted bool
}

// searched takes its beacons from a command, since they vary within one search.
type searched struct{ running }

func (r searched) Step(n *node, t *turn) {
	if t.Kind == spec.InputCommand {
		r.boot(n, t, slices.Clone(t.Args))
		return
	}
	r.running.Step(n, t)
}

func (b *networkBuilder) Build(t *spec.Topology) (spec.Model[state, network.Action], error) {
	rules := *b.rules
	if b.start == cold && rules.Spread != ByFloods {
		return nil, errors.New("start=cold searches only spread=floods; spread=adverts is for simulation and replay")
	}
	rules.anyParent = b.start == settled && (b.env.Faults == 0 || b.env.LinkChanges+b.env.Kills+b.env.Reboots == 0)
	m, err := network.New[node, Frame, ghost](t, b.env, searched{running{&rules}})
	if err != nil {
		return nil, err
	}
	x := &search{Model: m, rules: &rules, cold: b.start == cold, parted: !t.Connected()}
	m.Layer = network.Layer[node, Frame, ghost]{
		Timers:  []string{"advert", "flood", "relay", "fetch", "publish"},
		Sensing: network.AtOnce,
		Allow:   x.allow, Observe: x.observe, Settle: x.settle, Properties: x.properties(),
		Frame: (*Frame).String, Tell: x.tell, NodeVars: x.nodeVars, Vars: x.vars, Paint: x.paint,
	}
	if !x.cold {
		m.Offers, m.Address, m.Choices = x.offers, x.address, x.choices
	}
	if !x.cold && !rules.anyParent {
		m.Sensing, m.Own = network.Late, []network.OwnAction[node, Frame, ghost]{x.catchUp()}
	}
	if rules.beacons == anyBeacons {
		m.Own = append(m.Own, x.nominate(b.count))
		return m, nil
	}
	beacons, err := parseBeacons(rules.beacons, t.Node)
	m.Start = func(s *state, _ int) {
		s.Ghost.Beacons = beacons
		x.start(s)
	}
	return m, err
}

// nominate picks the beacons one at a time, in rising order, since a large
// network has too many sets of them to list as initial states.
func (x *search) nominate(most int) network.OwnAction[node, Frame, ghost] {
	from := func(s *state) int {
		if len(s.Ghost.Beacons) == 0 {
			return 0
		}
		return slices.Max(s.Ghost.Beacons) + 1
	}
	pick := func(s *state, variant int) (id int, last bool) {
		left := len(s.Nodes) - from(s)
		return from(s) + variant%left, variant < left
	}
	return network.OwnAction[node, Frame, ghost]{
		Name: "choose beacon", Fair: true,
		Variants: func(s *state) int {
			switch left := len(s.Nodes) - from(s); {
			case s.Ghost.Started:
				return 0
			case len(s.Ghost.Beacons)+1 == most:
				return left
			default:
				return 2*left - 1
			}
		},
		Do: func(s *state, variant int) {
			id, last := pick(s, variant)
			if s.Ghost.Beacons = append(s.Ghost.Beacons, id); last {
				x.start(s)
			}
		},
		Narrate: func(s *state, variant int) string {
			id, last := pick(s, variant)
			text := fmt.Sprintf("node %s is made beacon %d", x.Name(id), len(s.Ghost.Beacons))
			if last && !x.cold {
				text += ", and all coordinates settle"
			}
			return text
		},
	}
}

func (x *search) start(s *state) {
	s.Ghost.Started = true
	for id := range s.Nodes {
		x.configure(s, id)
	}
	if x.cold {
		return
	}
	truth := x.truth(s)
	for id := range s.Nodes {
		x.place(s, id, truth)
	}
	for id := range s.Nodes {
		for i := range s.Nodes[id].Table {
			l := &s.Nodes[id].Table[i]
			l.Position = s.Nodes[l.ID].position()
		}
	}
}

func (x *search) configure(s *state, id int) {
	x.Give(s, spec.Input{Kind: spec.InputCommand, Node: id, Args: s.Ghost.Beacons})
}

// truth returns the hops from each beacon to each node, or Unknown.
func (x *search) truth(s *state) (hops [][]int) {
	for _, beacon := range s.Ghost.Beacons {
		hops = append(hops, x.Hops(s, beacon))
	}
	return hops
}

// place gives a node the trees that the floods would end by giving it.
func (x *search) place(s *state, id int, truth [][]int) {
	for slot, hops := range truth {
		for _, peer := range x.Topology.Neighbours(id) {
			if hops[id] > 0 && hops[peer] == hops[id]-1 && x.Between(s, id, peer) > 0 {
				s.Nodes[id].Trees[slot] = x.rules.Under(peer, Offer{Hops: hops[peer], Path: Perfect}, Perfect)
				break
			}
		}
	}
}

// misplaced reports whether a node has a wrong coordinate for a beacon in reach.
func misplaced(s *state, id int, truth [][]int) bool {
	for slot, tree := range s.Nodes[id].Trees {
		if truth[slot][id] != Unknown && tree.Hops != truth[slot][id] {
			return true
		}
	}
	return false
}

// catchUp stands for floods that reach a node before its next advert, so that
// its neighbours are left with its old position.
func (x *search) catchUp() network.OwnAction[node, Frame, ghost] {
	behind := func(s *state) (ids []int) {
		if !s.Ghost.Moved {
			return nil
		}
		truth := x.truth(s)
		for id := range s.Nodes {
			if misplaced(s, id, truth) {
				ids = append(ids, id)
			}
		}
		return ids
	}
	return network.OwnAction[node, Frame, ghost]{
		Name:     "learn coordinates",
		Variants: func(s *state) int { return len(behind(s)) },
		Do:       func(s *state, i int) { x.place(s, behind(s)[i], x.truth(s)) },
		Narrate: func(s *state, i int) string {
			return "node " + x.Name(behind(s)[i]) + " learns its new coordinates, but has yet to advertise them"
		},
	}
}
