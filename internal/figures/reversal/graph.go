package reversal

import (
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

// A link of the first DAG runs from its lower node to its higher.
type link struct {
	tail, head int16
	capacity   int32
}

// A graph is one instance of the problem.
type graph struct {
	nodes, source, dest int
	links               []link
}

// mostCapacity is our choice; the paper only says that capacities are random.
const mostCapacity = 10

// draw makes the graph complete or G(n, 1/2). Random ends on a fixed order of
// nodes are the same as fixed ends on a random order.
func (g *graph) draw(rng *rand.PCG, complete bool) {
	pair, _ := bits.Mul64(rng.Uint64(), uint64(g.nodes*(g.nodes-1)))
	g.setEnds(int(pair))
	g.links = g.links[:0]
	// One random word gives eight capacities, as its leading decimal digits.
	const digitsPerWord = 8
	var digits uint64
	for tail := range g.nodes {
		for first := tail + 1; first < g.nodes; first += 64 {
			heads := ^uint64(0) >> max(0, 64-(g.nodes-first))
			if !complete {
				heads &= rng.Uint64()
			}
			for ; heads != 0; heads &= heads - 1 {
				if len(g.links)%digitsPerWord == 0 {
					digits = rng.Uint64()
				}
				var digit uint64
				digit, digits = bits.Mul64(digits, mostCapacity)
				g.links = append(g.links, link{int16(tail), int16(first + bits.TrailingZeros64(heads)), int32(1 + digit)})
			}
		}
	}
}

// setEnds takes one of the nodes·(nodes-1) ordered pairs.
func (g *graph) setEnds(pair int) {
	g.source = pair / (g.nodes - 1)
	g.dest = (g.source + 1 + pair%(g.nodes-1)) % g.nodes
}

func (g *graph) exactLinks() (links []spec.Link) {
	for _, l := range g.links {
		links = append(links, spec.Link{A: int(l.tail), B: int(l.head), Capacity: big.NewRat(int64(l.capacity), 1)})
	}
	return links
}

// byModel counts the iterations again, with the exact model and a demand that
// equals the max-flow. It gives up after limit.
func (g *graph) byModel(limit int) (iterations, maxFlow int) {
	links, rates := g.exactLinks(), make([]*big.Rat, g.nodes)
	rates[g.source] = reversal.MaxFlow(g.nodes, links, []int{g.source}, g.dest)
	network, forward := reversal.NewNetwork(links, rates, g.dest), slices.Repeat([]bool{true}, len(links))
	for ; iterations <= limit; iterations++ {
		growth, _ := network.Overload(forward)
		if !slices.ContainsFunc(growth, func(rate *big.Rat) bool { return rate.Sign() > 0 }) {
			break
		}
		for i, l := range links {
			if !forward[i] {
				l.A, l.B = l.B, l.A
			}
			forward[i] = forward[i] != reversal.Reverses(growth[l.A].Sign() > 0, growth[l.B].Sign() > 0)
		}
	}
	return iterations, int(rates[g.source].Num().Int64())
}

// withinBound checks Theorem 4. If anything flows then δ is at most the max-flow,
// so the bound is at least N and need be worked out only for longer runs.
func (g *graph) withinBound(r run) bool {
	if r.iterations == 0 || r.maxFlow > 0 && r.iterations <= g.nodes {
		return true
	}
	var capacities []*big.Rat
	for _, l := range g.exactLinks() {
		capacities = append(capacities, l.Capacity)
	}
	bound := reversal.BoundOf(g.nodes, capacities, big.NewRat(int64(r.maxFlow), 1))
	return bound.Iterations.Cmp(big.NewInt(int64(r.iterations))) >= 0
}

// String gives the ends, and the first DAG as tail>head:capacity.
func (g *graph) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "source %d, dest %d, links", g.source, g.dest)
	for _, l := range g.links {
		if fmt.Fprintf(&text, " %d>%d", l.tail, l.head); l.capacity != 1 {
			fmt.Fprintf(&text, ":%d", l.capacity)
		}
	}
	return text.String()
}
