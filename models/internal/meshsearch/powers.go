package meshsearch

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/motecheck/motecheck/spec"
)

// maxPower is small enough for the cost of any path to fit a frame.
const maxPower = 1<<16 - 1

// linkPowers takes the topology's weights or, if it has none, deals out a list.
func linkPowers(t *spec.Topology, list string) ([]int, error) {
	var dealt []int
	for word := range strings.SplitSeq(list, ",") {
		power, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || power < 1 || power > maxPower {
			return nil, fmt.Errorf("parameter powers is %q, but must be whole numbers from 1 to %d, separated by commas", list, maxPower)
		}
		dealt = append(dealt, power)
	}
	largest, whole := new(big.Rat), true
	for _, l := range t.Links() {
		if whole = whole && l.Capacity.IsInt(); l.Capacity.Cmp(largest) > 0 {
			largest = l.Capacity
		}
	}
	powers := make([]int, len(t.Links()))
	for i, l := range t.Links() {
		switch {
		case !whole || largest.Cmp(big.NewRat(maxPower, 1)) > 0:
			share, _ := new(big.Rat).Quo(l.Capacity, largest).Float64()
			powers[i] = max(1, int(math.Round(share*maxPower)))
		case largest.Num().Int64() > 1:
			powers[i] = int(l.Capacity.Num().Int64())
		default:
			powers[i] = dealt[i%len(dealt)]
		}
	}
	return powers, nil
}

// orderByCost lists the nodes that have a path to the sink, cheapest first.
func orderByCost(t *spec.Topology, powers []int, sink int) (order []int) {
	g := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	g.AddNode(simple.Node(sink))
	for i, l := range t.Links() {
		g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(l.A), T: simple.Node(l.B), W: float64(powers[i])})
	}
	tree := path.DijkstraFrom(simple.Node(sink), g)
	cost := make([]float64, t.Len())
	for node := range cost {
		if cost[node] = tree.WeightTo(int64(node)); node == sink || !math.IsInf(cost[node], 1) {
			order = append(order, node)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(cost[a], cost[b]) })
	return order
}
