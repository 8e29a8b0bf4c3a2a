package bcp

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type (
	state  = network.State[node, Frame, ghost]
	action = network.Action
)

// A builder holds the parameters of a search.
type builder struct {
	rules *Rules
	env   network.Environment

	sources   string
	sinkMoves int

	burst, gradient, instant, trails bool
}

func newBuilder() spec.Builder[state, action] {
	return &builder{rules: NewRules(), env: network.OneFault(), sources: "all"}
}

func (b *builder) Params() []spec.Param {
	return slices.Concat(b.rules.faultyParams(), []spec.Param{
		spec.TextParam("sources", &b.sources, "all, far, near, or nodes separated by commas",
			"where packets enter: anywhere, at the node farthest from a sink, at the two nearest, or as listed"),
		spec.BoolParam("burst", &b.burst, "whether all packets arrive at the start, dealt to the sources in turn"),
		spec.BoolParam("gradient", &b.gradient, "whether each node starts with V old packets for each hop to a sink"),
		spec.BoolParam("instant", &b.instant, "whether backlogs are known to neighbours at once"),
		spec.IntParam("sink-moves", &b.sinkMoves, 0, 1_000_000, "times that a sink hands its role to another node"),
		spec.BoolParam("trails", &b.trails, "whether each packet's path is kept, as loop-free needs"),
	}, b.env.Params())
}

// A search is the network model with what its layer needs.
type search struct {
	*network.Model[node, Frame, ghost]
	builder
	sources []int
	// standing is each node's backlog at the start, and old their sum.
	standing []int
	old      int
	hops     []int
}

// maxPackets bounds the packets that a first state may hold.
const maxPackets = 5_000_000

func (b *builder) Build(t *spec.Topology) (spec.Model[state, action], error) {
	rules := *b.rules
	m := &search{builder: *b, standing: make([]int, t.Len())}
	m.rules = &rules
	var err error
	if rules.sinks, err = rules.findSinks(t.Node); err != nil {
		return nil, err
	}
	m.hops = distances(t, rules.sinks)
	if err := m.findSources(t, b.sources); err != nil {
		return nil, err
	}
	for i, hops := range m.hops {
		if m.gradient && hops > 0 {
			m.standing[i] = rules.V * hops
			m.old += m.standing[i]
		}
	}
	if m.old > maxPackets {
		return nil, fmt.Errorf("a gradient on %s takes %d packets, and the limit is %d", t, m.old, maxPackets)
	}
	m.env.Packets += m.old
	if m.Model, err = network.New[node, Frame, ghost](t, m.env, untimed{engine{&rules}}); err != nil {
		return nil, err
	}
	m.Layer = m.layer()
	return m.Model, nil
}

// distances returns each node's hops to the nearest sink, or -1 if it is cut off.
func distances(t *spec.Topology, sinks []int) []int {
	hops := slices.Repeat([]int{-1}, t.Len())
	for _, sink := range sinks {
		new(traverse.BreadthFirst).Walk(t.Graph(), simple.Node(sink), func(n graph.Node, depth int) bool {
			if known := hops[n.ID()]; known < 0 || depth < known {
				hops[n.ID()] = depth
			}
			return false
		})
	}
	return hops
}

func (m *search) findSources(t *spec.Topology, which string) (err error) {
	for i, hops := range m.hops {
		if hops > 0 || which == "all" && hops < 0 {
			m.sources = append(m.sources, i)
		}
	}
	slices.SortStableFunc(m.sources, func(a, b int) int { return cmp.Compare(m.hops[a], m.hops[b]) })
	switch which {
	case "all":
	case "far":
		m.sources = m.sources[max(0, len(m.sources)-1):]
	case "near":
		m.sources = m.sources[:min(2, len(m.sources))]
	default:
		m.sources, err = findNodes("sources", which, t.Node)
	}
	return err
}

// untimed stands in for the clock that search lacks: each attempt takes a
// millisecond, so a link's rate falls with its retries.
type untimed struct{ engine }

func (u untimed) Step(n *node, t *turn) {
	if t.Kind == spec.InputDone {
		t.Time = time.Duration(n.Try.Attempts) * time.Millisecond
	}
	u.engine.Step(n, t)
}

func (m *search) layer() network.Layer[node, Frame, ghost] {
	l := network.Layer[node, Frame, ghost]{
		Timers: []string{holdTimer: "hold", beaconTimer: "beacon"}, Overhear: true,
		Prepare: m.prepare, Start: m.start, Allow: m.allow, Choices: m.choices,
		Observe: m.observe, Settle: m.settle, Properties: m.properties(),
		Gauges: []spec.Gauge[state]{{Name: "backlog", Of: largestBacklog}},
		Frame:  m.frameWords, Tell: m.tell, NodeVars: m.nodeVars, Vars: m.vars, Paint: m.paint,
	}
	if !m.burst {
		l.Offers = func(_ *state, node int) int { return count(slices.Contains(m.sources, node)) }
	}
	if m.sinkMoves > 0 {
		l.Own = append(l.Own, m.moveSink())
	}
	return l
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func largestBacklog(s *state) float64 {
	largest := 0
	for i := range s.Nodes {
		largest = max(largest, s.Nodes[i].Backlog())
	}
	return float64(largest)
}

// start lets the first beacons through, so that every node knows its neighbours.
func (m *search) start(s *state, _ int) {
	for i := range s.Nodes {
		if s.Nodes[i].Radio == sendingBeacon {
			m.Next(s, action{Kind: network.Transmit, Node: i})
		}
	}
	for i, packets := range m.standing {
		for range packets {
			m.offer(s, i)
		}
	}
	for i := 0; m.burst && len(m.sources) > 0 && s.Submitted < m.env.Packets; i++ {
		m.offer(s, m.sources[i%len(m.sources)])
	}
	m.share(s)
}

// offer is a Submit without the work that ends a step.
func (m *search) offer(s *state, node int) {
	s.Submitted++
	s.Last = network.Record[Frame]{}
	m.Give(s, spec.Input{Kind: spec.InputPacket, Node: node, Packet: spec.Packet{ID: s.Submitted - 1}})
}

// share makes backlogs known at once, as Figures 1 and 3 assume.
func (m *search) share(s *state) {
	for i := 0; m.instant && i < len(s.Nodes); i++ {
		for j := range s.Nodes[i].Links {
			l := &s.Nodes[i].Links[j]
			l.Backlog = s.Nodes[l.Peer].Backlog()
		}
	}
}

// allow leaves out the beacons that would tell no neighbour anything.
func (m *search) allow(s *state, a action) bool {
	if a.Kind != network.Fire || a.Index != beaconTimer {
		return true
	}
	n := &s.Nodes[a.Node]
	if !m.rules.beacons(n) {
		return false
	}
	for _, peer := range m.Topology.Neighbours(a.Node) {
		i, known := s.Nodes[peer].find(a.Node)
		if (!known || s.Nodes[peer].Links[i].Backlog != n.Backlog()) && !s.Nodes[peer].Sink && m.Between(s, a.Node, peer) > 0 {
			return true
		}
	}
	return false
}

func (m *search) choices(s *state, a action) int {
	if a.Kind != network.Fire || a.Index != holdTimer {
		return 1
	}
	var room [8]int
	n := &s.Nodes[a.Node]
	return len(m.rules.best(room[:0], n.Backlog(), n.Links))
}

func (m *search) settle(s *state, a action) {
	if a.Kind == network.Kill || a.Kind == network.Reboot {
		m.erase(s, a.Node)
	}
	m.share(s)
	// A sink that stays one never reads its table, which would only multiply states.
	for _, sink := range m.rules.sinks {
		if s.Ghost.Moves == m.sinkMoves && s.Nodes[sink].Sink && !s.Nodes[sink].Sending {
			s.Nodes[sink].Links = s.Nodes[sink].Links[:0]
		}
	}
}

// moveSink takes the role from the first sink and gives it to any other node.
func (m *search) moveSink() network.OwnAction[node, Frame, ghost] {
	ends := func(s *state, variant int) (from, to int) {
		from = slices.IndexFunc(s.Nodes, func(n node) bool { return n.Sink })
		return from, variant + count(variant >= from)
	}
	return network.OwnAction[node, Frame, ghost]{
		Name: "move sink",
		Variants: func(s *state) int {
			if from, _ := ends(s, 0); from < 0 || s.Ghost.Moves == m.sinkMoves {
				return 0
			}
			return len(s.Nodes) - 1
		},
		Do: func(s *state, variant int) {
			from, to := ends(s, variant)
			s.Ghost.Moves++
			m.Give(s, spec.Input{Kind: spec.InputCommand, Node: from, Name: CommandSink, Args: []int{0}})
			m.Give(s, spec.Input{Kind: spec.InputCommand, Node: to, Name: CommandSink, Args: []int{1}})
		},
		Narrate: func(s *state, variant int) string {
			from, to := ends(s, variant)
			return fmt.Sprintf("the sink moves from node %s to node %s", m.Name(from), m.Name(to))
		},
	}
}
