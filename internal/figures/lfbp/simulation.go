package lfbp

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// A simulation is one setting at one load.
type simulation struct {
	*setting
	load   float64
	length int
	ties   lfbp.Ties
}

// A world is a network in the course of a simulation.
type world struct {
	lfbp.Network
	policy *lfbp.Policy
	links  []spec.Link
	// present counts the packets that have come and not yet left.
	present int
}

func (s *simulation) start(name string) (*world, error) {
	family, err := spec.Generate(s.topology)
	if err != nil {
		return nil, err
	}
	t, err := family.At(0, 0)
	if err != nil {
		return nil, err
	}
	w := &world{links: t.Links(), policy: &lfbp.Policy{Dests: s.dests, Threshold: s.threshold, Ties: s.ties, Undirected: name != loopFree}}
	var ranks []int
	for node := 0; s.reversed && node < t.Len(); node++ {
		ranks = append(ranks, t.Len()-1-node)
	}
	w.Network = w.policy.NewNetwork(t, ranks)
	for _, l := range w.links {
		w.SetLink(l.A, l.B, s.capacity)
	}
	for y, dest := range s.dests {
		switch name {
		case loopFree:
			w.admit(s.sources[y], y, int(s.dummies/s.load))
		case enhanced:
			// As in section VIII, a hop weighs as much as a link's capacity.
			bias := make([]int, t.Len())
			new(traverse.BreadthFirst).Walk(t.Graph(), simple.Node(dest), func(n graph.Node, hops int) bool {
				bias[n.ID()] = hops * s.capacity
				return false
			})
			w.policy.Bias = append(w.policy.Bias, bias)
		}
	}
	return w, nil
}

func (w *world) admit(source, commodity, count int) {
	w.policy.Admit(&w.Routers[source], commodity, count)
	w.present += count
}

func (w *world) conserved() bool {
	queued := 0
	for node := range w.Routers {
		for _, q := range w.Routers[node].Queues {
			if queued += q.Backlog; q.Backlog < 0 {
				return false
			}
		}
	}
	return queued == w.present
}

func (s *simulation) changeLinks(w *world, rng *rand.Rand) {
	for _, l := range w.links {
		switch chance := rng.Float64(); {
		case chance >= max(s.fail, s.repair):
		case w.Routers[l.A].Link(l.B) == nil && chance < s.repair:
			w.SetLink(l.A, l.B, s.capacity)
		case chance < s.fail:
			w.SetLink(l.A, l.B, 0)
		}
	}
}

// run returns a policy's mean backlog and its deliveries a slot.
func (s *simulation) run(ctx context.Context, name string, rng *rand.Rand, out *figures.Outcome) (backlog, throughput float64, err error) {
	w, err := s.start(name)
	if err != nil {
		return 0, 0, err
	}
	checks := []*check{{name: "packets-conserved", section: "II-B", statement: "every packet is queued or has arrived", holds: w.conserved}}
	if name == loopFree {
		checks = append(checks,
			&check{name: "loop-free", section: "Lemma 3", statement: "each commodity's links form no cycle", holds: w.LoopFree},
			&check{name: "labels-agree", section: "IV-C", statement: "every link runs from a lower label to a higher", holds: w.LabelsAgree})
	}
	warm := s.length / 5
	for slot := 1; slot <= s.length; slot++ {
		if s.fail > 0 {
			s.changeLinks(w, rng)
		}
		periodEnds := slot%s.period == 0
		delivered := w.policy.Slot(&w.Network, periodEnds && name == loopFree)
		w.present -= delivered
		for y, source := range s.sources {
			w.admit(source, y, int(distuv.Poisson{Lambda: s.load * s.rates[y], Src: rng}.Rand()))
		}
		if slot > warm {
			backlog, throughput = backlog+float64(w.present), throughput+float64(delivered)
		}
		if !periodEnds {
			continue
		}
		if ctx.Err() != nil {
			return 0, 0, ctx.Err()
		}
		for _, c := range checks {
			if c.count++; c.failure == "" && !c.holds() {
				c.failure = fmt.Sprintf("It is false under %s in slot %d at load %g: %s", name, slot, s.load, s.title)
			}
		}
	}
	for _, c := range checks {
		out.Check("lfbp", c.name, c.section, c.statement, c.count, c.failure)
	}
	return backlog / float64(s.length-warm), throughput / float64(s.length-warm), nil
}

// A check is made at the end of every period.
type check struct {
	name, section, statement string
	holds                    func() bool
	count                    int64
	failure                  string
}
