package reversal

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

// WorstCase looks for the graphs on which Algorithm 1 takes longest.
var WorstCase = &figures.Figure{
	Name:    "reversal-worst-case",
	Summary: "iterations of link reversal on every small unit-capacity DAG, and a guided search of weighted ones",
	Takes:   []string{"nodes", "runs"},
	Open:    openWorstCase,
}

// mostListed is the largest size whose DAGs can all be tried: 15 billion instances.
const mostListed = 8

// A hunt is every unit-capacity graph of a size, or a search of weighted ones.
type hunt struct {
	nodes    int
	weighted bool
}

type worstCase struct {
	request figures.Request
	hunts   []hunt
	units   []stretch
}

func openWorstCase(request figures.Request) (*campaign.Campaign, error) {
	listed, searched, climbs := []int{3, 4, 5, 6, 7}, []int{4, 5, 6, 7, 8, 10, 12}, int64(8)
	if request.Full {
		searched, climbs = append(searched, 16, 20), 64
	}
	if request.Nodes != nil {
		var err error
		if searched, err = sizes(&request, 64); err != nil {
			return nil, err
		}
		listed = slices.DeleteFunc(slices.Clone(searched), func(n int) bool { return n > mostListed })
	}
	if climbs = cmp.Or(request.Runs, climbs); climbs < 0 || climbs > 1e12 {
		return nil, fmt.Errorf("--runs is %d, but must be from 1 to 10^12", climbs)
	}
	w := &worstCase{request: request}
	for _, n := range listed {
		w.units = append(w.units, stretches(len(w.hunts), 1<<(n*(n-1)/2), 1<<13)...)
		w.hunts = append(w.hunts, hunt{nodes: n})
	}
	for _, n := range searched {
		w.units = append(w.units, stretches(len(w.hunts), climbs, 1)...)
		w.hunts = append(w.hunts, hunt{nodes: n, weighted: true})
	}
	return campaign.New(figures.Kind, request, w)
}

func (w *worstCase) Units() int { return len(w.units) }

func (w *worstCase) Run(ctx context.Context, unit, _ int) (t tally, err error) {
	u := w.units[unit]
	h := w.hunts[u.group]
	var worst graph
	solver, pairs := newSolver(h.nodes), allPairs(h.nodes)
	try := func(g *graph) run {
		r := solver.solve(g)
		if t.count(g, r) {
			worst = graph{g.nodes, g.source, g.dest, slices.Clone(g.links)}
		}
		return r
	}
	for i, g := u.from, (&graph{nodes: h.nodes}); i < u.to && ctx.Err() == nil; i++ {
		if h.weighted {
			climb(h.nodes, w.request.Rand(uint64(i)<<8|uint64(h.nodes)), try)
			continue
		}
		g.links = g.links[:0]
		for chosen := uint64(i); chosen != 0; chosen &= chosen - 1 {
			g.links = append(g.links, pairs[bits.TrailingZeros64(chosen)])
		}
		for pair := range h.nodes * (h.nodes - 1) {
			g.setEnds(pair)
			try(g)
		}
	}
	if t.Histogram != nil {
		t.Worst = worst.String()
		t.compare(&worst, solver.solve(&worst))
	}
	return t, ctx.Err()
}

func allPairs(nodes int) (links []link) {
	for head := range int16(nodes) {
		for tail := range head {
			links = append(links, link{tail, head, 1})
		}
	}
	return links
}

func (w *worstCase) Result(tallies []*tally) (*spec.Result, error) {
	r, sums := judge(&w.request, tallies), byGroup(len(w.hunts), w.units, tallies)
	var beyond []string
	for i, h := range w.hunts {
		sum := &sums[i]
		if sum.Histogram == nil {
			continue
		}
		kind, how := "unit", "every unit-capacity DAG"
		if h.weighted {
			kind, how = "weighted", fmt.Sprintf("a search of %d weighted DAGs", sum.Checked[withinBound])
		} else {
			r.Series = append(r.Series, sum.series("every-dag", h.nodes, false))
		}
		r.Metrics[fmt.Sprintf("worst-%s-%d", kind, h.nodes)] = float64(sum.max())
		r.Notes = append(r.Notes, fmt.Sprintf("%d nodes, %s: at worst %d iterations, with %s", h.nodes, how, sum.max(), sum.Worst))
		if sum.max() >= h.nodes {
			beyond = append(beyond, fmt.Sprintf("%d iterations on %d nodes (%s)", sum.max(), h.nodes, kind))
		}
	}
	if r.Series != nil {
		r.Plots = []spec.Plot{{Name: "every-dag", Title: "Every unit-capacity DAG", X: "iterations", Y: "share of instances done", Steps: true}}
	}
	answer := "Nothing here exceeds N-1 iterations."
	if beyond != nil {
		answer = "N-1 is not a bound: there are " + strings.Join(beyond, ", ") + "."
	}
	r.Notes = append(r.Notes, answer+" The paper proves N · E for unit capacities, gives N for a reversed line, which takes N-1, and leaves a tighter bound open.")
	return r, nil
}
