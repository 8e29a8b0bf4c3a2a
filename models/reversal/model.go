package reversal

import (
	"math/big"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// A State is a DAG, with the fluid flows on it.
type State struct {
	instance int
	forward  []bool

	// growth is the overload vector, and flows induce it.
	growth, flows []exact
	// carried and cut come from a max-flow of their own, to be compared with those.
	carried exact
	cut     []bool

	marked []bool
	// wrong counts the wrong marks so far; misled is true if one is in force.
	wrong  int
	misled bool
	// rounds counts reversals, and iterations those made while the DAG carried less
	// than it could. The bounds assume true marks, so a wrong one ends the count.
	rounds, iterations int
}

// An exact is a rational number in a form that a state can hold.
type exact string

const zero exact = "0"

func (x exact) rat() *big.Rat {
	r, _ := new(big.Rat).SetString(string(x))
	return r
}

func exacts(numbers []*big.Rat) []exact {
	texts := make([]exact, len(numbers))
	for i, x := range numbers {
		texts[i] = exact(x.RatString())
	}
	return texts
}

// An Action is one iteration of Algorithm 1, or a wrong mark on a node.
type Action struct {
	mismark bool
	node    int
}

type model struct {
	builder
	topology  *spec.Topology
	instances []instance
}

func (m *model) of(s *State) *instance { return &m.instances[s.instance] }

// Init directs each link from the lower ID to the higher (III-A).
func (m *model) Init() []State {
	states := make([]State, len(m.instances))
	for i := range states {
		states[i] = State{instance: i, forward: slices.Repeat([]bool{true}, len(m.instances[i].links))}
		m.route(&states[i])
	}
	return states
}

// route finds the flows on a new DAG, and marks the overloaded nodes (III-B).
func (m *model) route(s *State) {
	in := m.of(s)
	growth, flows := in.Overload(s.forward)
	if m.fault == noRouting {
		growth, flows = in.idle()
	}
	carried, cut := in.Carried(s.forward)
	s.growth, s.flows, s.carried, s.cut = exacts(growth), exacts(flows), exact(carried.RatString()), cut
	s.marked = make([]bool, len(growth))
	for node, rate := range growth {
		s.marked[node] = rate.Sign() > 0
	}
	m.fault.mismark(in, s)
}

// reversing lists the links that the marks turn round.
func (m *model) reversing(s *State) (links []int) {
	for i, l := range m.of(s).links {
		a := digraph.Direct(l, s.forward[i])
		if m.fault.reverses(s.marked[a.Tail], s.marked[a.Head]) {
			links = append(links, i)
		}
	}
	if m.fault == oneLink && len(links) > 1 {
		return links[len(links)-1:]
	}
	return links
}

func (m *model) Actions(s *State, enabled []Action) []Action {
	// Broken rules might count for ever. Once past every bound, they have shown enough.
	if exceeds(s.rounds-2*len(s.marked), m.of(s).rationalBound) {
		return enabled
	}
	if s.misled || len(m.reversing(s)) > 0 {
		enabled = append(enabled, Action{})
	}
	for node := 0; s.wrong < m.faults && node < min(m.fallible, len(s.marked)); node++ {
		if s.marked[node] == (s.growth[node] != zero) {
			enabled = append(enabled, Action{mismark: true, node: node})
		}
	}
	return enabled
}

func exceeds(count int, bound *big.Int) bool { return big.NewInt(int64(count)).Cmp(bound) > 0 }

func (m *model) Next(s *State, a Action) {
	if a.mismark {
		s.marked[a.node], s.misled = !s.marked[a.node], true
		s.wrong, s.rounds, s.iterations = s.wrong+1, 0, 0
		return
	}
	if s.misled = false; s.wrong == 0 {
		if s.rounds++; !m.optimal(s) {
			s.iterations = s.rounds
		}
	}
	for _, link := range m.reversing(s) {
		s.forward[link] = !s.forward[link]
	}
	m.route(s)
}

// optimal reports whether the DAG carries min(demand, max-flow).
func (m *model) optimal(s *State) bool { return s.carried == exact(m.of(s).feasible.RatString()) }

// Task leaves wrong marks optional.
func (m *model) Task(a Action) spec.Task {
	if a.mismark {
		return spec.Task{}
	}
	return spec.Task{ID: 1}
}

func (m *model) Kinds() []string {
	if m.faults == 0 || m.fallible == 0 {
		return []string{"iteration"}
	}
	return []string{"iteration", "wrong mark"}
}

func (m *model) Kind(a Action) int {
	if a.mismark {
		return 1
	}
	return 0
}

// Gauges describe the network as it was given, so a scenario that alters it has none.
func (m *model) Gauges() []spec.Gauge[State] {
	if m.varied || m.cutOff || m.ends.Source == "" && m.ends.Sources > 1 {
		return nil
	}
	gauge := func(name string, of func(*State, *instance) *big.Rat) spec.Gauge[State] {
		return spec.Gauge[State]{Name: name, Of: func(s *State) float64 {
			// A huge bound must not become an infinity, which JSON cannot hold.
			x, _ := of(s, m.of(s)).Float64()
			return min(x, 1e308)
		}}
	}
	return []spec.Gauge[State]{
		gauge("iterations", func(s *State, _ *instance) *big.Rat { return big.NewRat(int64(s.iterations), 1) }),
		gauge("bound", func(_ *State, in *instance) *big.Rat { return new(big.Rat).SetInt(in.bound.Iterations) }),
		gauge("maxflow", func(_ *State, in *instance) *big.Rat { return in.maxFlow }),
		gauge(m.deltaName(), func(_ *State, in *instance) *big.Rat { return in.bound.Delta }),
	}
}

// deltaName says where the bound comes from. All instances have the same links.
func (m *model) deltaName() string {
	if m.instances[0].bound.Exact {
		return "delta-theorem-4"
	}
	return "delta-corollary-2"
}
