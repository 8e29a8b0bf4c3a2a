package reversal

import (
	"math/rand/v2"
	"slices"
)

const (
	climbSteps = 40_000
	// Capacities go up to 2^capacityBits, with small ones as likely as large.
	capacityBits = 10
)

// climb changes a random graph a little at a time, and keeps each change that
// does not shorten the run. Now and then it keeps one that does, to leave a peak.
func climb(nodes int, rng *rand.Rand, try func(*graph) run) {
	g, next := &graph{nodes: nodes}, &graph{nodes: nodes}
	g.setEnds(rng.IntN(nodes * (nodes - 1)))
	for _, l := range allPairs(nodes) {
		if rng.IntN(nodes) < 3 {
			g.links = append(g.links, link{l.tail, l.head, anyCapacity(rng)})
		}
	}
	best := try(g).iterations
	for range climbSteps - 1 {
		next.source, next.dest, next.links = g.source, g.dest, append(next.links[:0], g.links...)
		for range 1 + rng.IntN(3) {
			next.mutate(rng)
		}
		if found := try(next).iterations; found >= best || found == best-1 && rng.IntN(2000) == 0 {
			g, next, best = next, g, found
		}
	}
}

func anyCapacity(rng *rand.Rand) int32 { return 1 + rng.Int32N(1<<rng.IntN(capacityBits+1)) }

// mutate swaps two nodes in the first order, or adds, removes or resizes a link.
func (g *graph) mutate(rng *rand.Rand) {
	a := rng.IntN(g.nodes)
	b := (a + 1 + rng.IntN(g.nodes-1)) % g.nodes
	pair := link{int16(min(a, b)), int16(max(a, b)), anyCapacity(rng)}
	at := slices.IndexFunc(g.links, func(l link) bool { return l.tail == pair.tail && l.head == pair.head })
	switch choice := rng.IntN(8); {
	case choice == 0:
		g.swap(a, b)
	case choice < 3 && len(g.links) > 0:
		at = rng.IntN(len(g.links))
		g.links = slices.Delete(g.links, at, at+1)
	case choice < 5 && len(g.links) > 0:
		g.links[rng.IntN(len(g.links))].capacity = pair.capacity
	case at < 0:
		g.links = append(g.links, pair)
	}
}

func (g *graph) swap(a, b int) {
	moved := func(node int) int {
		if node == a || node == b {
			return a + b - node
		}
		return node
	}
	g.source, g.dest = moved(g.source), moved(g.dest)
	for i, l := range g.links {
		x, y := int16(moved(int(l.tail))), int16(moved(int(l.head)))
		g.links[i].tail, g.links[i].head = min(x, y), max(x, y)
	}
}
