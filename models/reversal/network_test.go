package reversal

import (
	"math/big"
	"math/bits"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// drawDAG draws a network whose source is node 0 and whose destination is node 1.
func drawDAG(t *rapid.T, demand int64) (*Network, []bool) {
	nodes := rapid.IntRange(2, 8).Draw(t, "nodes")
	order := rapid.Permutation([]int{0, 1, 2, 3, 4, 5, 6, 7}[:nodes]).Draw(t, "order")
	var links []spec.Link
	var forward []bool
	for b := range nodes {
		for a := range b {
			if quarters := rapid.Int64Range(0, 20).Draw(t, "capacity"); quarters%4 != 0 {
				links = append(links, spec.Link{A: a, B: b, Capacity: big.NewRat(quarters, 4)})
				forward = append(forward, order[a] < order[b])
			}
		}
	}
	rates := make([]*big.Rat, nodes)
	rates[0] = big.NewRat(demand, 1)
	return NewNetwork(links, rates, 1), forward
}

func TestMaxFlowAgreesWithGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, forward := drawDAG(t, 1000)
		g := simple.NewWeightedDirectedGraph(0, 0)
		for node := range n.rates {
			g.AddNode(simple.Node(node))
		}
		for i, a := range n.arcs(forward) {
			// Quarters are exact as floats.
			weight, _ := n.links[i].Capacity.Float64()
			g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(a.Tail), T: simple.Node(a.Head), W: weight})
		}
		flow, _ := n.Carried(forward)
		ours, _ := flow.Float64()
		require.InDelta(t, network.MaxFlowDinic(g, simple.Node(0), simple.Node(1), 1e-9), ours, 1e-9)
	})
}

func TestDefinition1AndLemma6ByTryingEveryCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, forward := drawDAG(t, 1000)
		var best uint
		var least, undirected *big.Rat
		for set := uint(1); set < 1<<len(n.rates); set += 4 {
			capacity, either := new(big.Rat), new(big.Rat)
			for i, a := range n.arcs(forward) {
				if set>>a.Tail&1 > set>>a.Head&1 {
					capacity.Add(capacity, n.links[i].Capacity)
				}
				if set>>a.Tail&1 != set>>a.Head&1 {
					either.Add(either, n.links[i].Capacity)
				}
			}
			if least == nil || capacity.Cmp(least) < 0 || capacity.Cmp(least) == 0 && bits.OnesCount(set) < bits.OnesCount(best) {
				best, least = set, capacity
			}
			if undirected == nil || either.Cmp(undirected) < 0 {
				undirected = either
			}
		}
		flow, cut := n.Carried(forward)
		growth, _ := n.Overload(forward)
		require.Equal(t, least.String(), flow.String())
		require.Equal(t, undirected.String(), MaxFlow(len(cut), n.links, []int{0}, 1).String())
		for node := range cut {
			require.Equal(t, best>>node&1 == 1, cut[node])
			require.Equal(t, cut[node], growth[node].Sign() > 0)
		}
	})
}

func TestLemma3HoldsForAnyMarks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, forward := drawDAG(t, 1)
		marked := rapid.SliceOfN(rapid.Bool(), len(n.rates), len(n.rates)).Draw(t, "marks")
		for i, a := range n.arcs(forward) {
			forward[i] = forward[i] != Reverses(marked[a.Tail], marked[a.Head])
		}
		require.Nil(t, digraph.Cycle(len(marked), n.arcs(forward)))
	})
}

func rats(texts ...string) (numbers []*big.Rat) {
	for _, text := range texts {
		numbers = append(numbers, exact(text).rat())
	}
	return numbers
}

func TestOverloadIsSharedAsFarAsLinksAllow(t *testing.T) {
	c := rats("2", "5", "1")
	links := []spec.Link{{A: 0, B: 1, Capacity: c[0]}, {A: 1, B: 2, Capacity: c[1]}, {A: 2, B: 3, Capacity: c[2]}}
	growth, flows := NewNetwork(links, rats("6", "0", "0", "0"), 3).Overload([]bool{true, true, true})
	assert.Equal(t, []exact{"4", "1/2", "1/2", "0"}, exacts(growth))
	assert.Equal(t, []exact{"2", "3/2", "1"}, exacts(flows))
}

func TestTheorem4Delta(t *testing.T) {
	var powers []*big.Rat
	for i := range 40 {
		powers = append(powers, big.NewRat(2<<i+1<<50, 1))
	}
	powers = append(powers, big.NewRat(1<<62+1, 3))
	for _, c := range []struct {
		capacities   []*big.Rat
		delta, bound string
		exact        bool
	}{
		{rats("6", "6", "6"), "6", "4", true},
		{rats("10", "14", "21"), "3", "8", true},
		{rats("1/2", "1/3"), "1/6", "144", true},
		{rats("7", "100"), "7", "4", true},
		{powers, "1/3", "72", false},
	} {
		b := BoundOf(4, c.capacities, big.NewRat(6, 1))
		assert.Equal(t, []any{c.delta, c.bound, c.exact}, []any{b.Delta.RatString(), b.Iterations.String(), b.Exact})
	}
}
