package reversal

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/figuretest"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

func TestFigure6AgreesWithAnIndependentProgram(t *testing.T) {
	r := figuretest.Pass(t, CDF, figures.Request{Seed: 1, Nodes: []int{10, 50}, Graphs: 100_000})
	require.Len(t, r.Series, 2)
	for i, want := range [][]float64{{1.869, 0.020, 0.310, 0.820, 0.982}, {1.774, 0, 0.296, 0.930, 1}} {
		s := r.Series[i]
		assert.EqualValues(t, 100_000, s.Graphs)
		assert.InDeltaSlice(t, want, []float64{s.Mean, s.Points[0].Y, s.Points[1].Y, s.Points[2].Y, s.Points[3].Y}, 0.01)
	}
}

func TestEverySmallDAG(t *testing.T) {
	r := figuretest.Pass(t, WorstCase, figures.Request{Seed: 1, Nodes: []int{3, 4, 5}, Runs: 1})
	require.Len(t, r.Series, 3)
	for i, want := range [][]int64{{29, 17, 2}, {342, 342, 82, 2}, {6136, 10268, 3840, 232, 4}} {
		assert.Equal(t, want, r.Series[i].Histogram)
	}
	assert.InDelta(t, 4, r.Metrics["worst-weighted-5"], 0)
	assert.Contains(t, r.Notes[len(r.Notes)-1], "Nothing here exceeds N-1")
}

func TestTheFastSolverAgreesWithTheModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := &graph{nodes: rapid.SampledFrom([]int{2, 5, 9, 20, 64, 65, 257}).Draw(t, "nodes")}
		rng := rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)
		g.draw(rng, false)
		// Sparse graphs take more iterations.
		g.links = slices.DeleteFunc(g.links, func(link) bool { return rng.Uint64()%uint64(g.nodes) >= 8 })
		r := newSolver(g.nodes).solve(g)
		iterations, maxFlow := g.byModel(g.nodes * g.nodes)
		require.Equal(t, run{iterations: iterations, rounds: r.rounds, maxFlow: maxFlow}, r)
	})
}

func TestABreachIsReported(t *testing.T) {
	g := &graph{nodes: 2, source: 1, links: []link{{0, 1, 3}}}
	var sum tally
	sum.count(g, run{iterations: 2, rounds: 2, maxFlow: 3})
	assert.Equal(t, spec.Pass, judge(&figures.Request{}, []*tally{&sum}).Verdict)
	wrong := run{iterations: 3, rounds: 3, maxFlow: 3, cyclic: true, stalled: true}
	sum.count(g, wrong)
	sum.compare(g, wrong)
	r := judge(&figures.Request{}, []*tally{&sum})
	assert.Equal(t, spec.Fail, r.Verdict)
	assert.Len(t, r.Findings, len(checks))
}

func TestBadRequestsAreRefused(t *testing.T) {
	for _, request := range []figures.Request{{Nodes: []int{1}}, {Nodes: []int{5000}}, {Nodes: []int{4, 4}}, {Set: spec.Settings{"family": "ring"}}} {
		_, err := CDF.Open(request)
		assert.Error(t, err)
	}
}

// dags lists the DAGs that Algorithm 1 goes through, up to the first best one.
func dags(g *graph) (all [][]spec.Link) {
	links, rates := g.exactLinks(), make([]*big.Rat, g.nodes)
	rates[g.source] = reversal.MaxFlow(g.nodes, links, []int{g.source}, g.dest)
	for {
		all = append(all, slices.Clone(links))
		_, cut := reversal.NewNetwork(links, rates, g.dest).Carried(slices.Repeat([]bool{true}, len(links)))
		if !cut[g.source] {
			return all
		}
		for i, l := range links {
			if reversal.Reverses(cut[l.A], cut[l.B]) {
				links[i].A, links[i].B = l.B, l.A
			}
		}
	}
}

// BenchmarkGraph times one graph of Figure 6. The baseline only builds each DAG
// of the run and has gonum find its max-flow. gonum gives no cut, so the DAGs
// are worked out beforehand, free of charge.
func BenchmarkGraph(b *testing.B) {
	for _, nodes := range []int{10, 30, 50} {
		b.Run(fmt.Sprintf("ours/%d", nodes), func(b *testing.B) {
			rng, g, s := rand.NewPCG(1, 1), &graph{nodes: nodes}, newSolver(nodes)
			var sum tally
			for b.Loop() {
				g.draw(rng, false)
				sum.count(g, s.solve(g))
			}
		})
		b.Run(fmt.Sprintf("gonum/%d", nodes), func(b *testing.B) {
			rng, graphs, runs := rand.NewPCG(1, 1), make([]graph, 100), make([][][]spec.Link, 100)
			for i := range graphs {
				graphs[i].nodes = nodes
				graphs[i].draw(rng, false)
				runs[i] = dags(&graphs[i])
			}
			for i := 0; b.Loop(); i = (i + 1) % len(graphs) {
				for _, links := range runs[i] {
					dag := simple.NewWeightedDirectedGraph(0, 0)
					for node := range nodes {
						dag.AddNode(simple.Node(node))
					}
					for _, l := range links {
						dag.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(l.A), T: simple.Node(l.B), W: float64(l.Capacity.Num().Int64())})
					}
					network.MaxFlowDinic(dag, simple.Node(graphs[i].source), simple.Node(graphs[i].dest), 1e-9)
				}
			}
		})
	}
}
