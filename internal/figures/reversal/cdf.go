package reversal

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

// CDF is Figure 6, and the experiment on complete graphs that goes with it.
var CDF = &figures.Figure{
	Name:    "reversal-cdf",
	Summary: "iterations of link reversal on random graphs (Figure 6) and on complete ones; --set family=random, complete or both",
	Takes:   []string{"nodes", "graphs", "set"},
	Open:    openCDF,
}

const (
	random   = "random"
	complete = "complete"
	both     = "both"
)

type sample struct {
	family string
	nodes  int
}

type cdf struct {
	request figures.Request
	samples []sample
	units   []stretch
}

func openCDF(request figures.Request) (*campaign.Campaign, error) {
	nodes, err := sizes(&request, mostNodes, 10, 20, 30, 40, 50)
	if err != nil {
		return nil, err
	}
	// Chosen sizes give one series each, unless more are asked for.
	family, graphs := both, int64(100_000)
	if request.Nodes != nil {
		family = random
	}
	if request.Full {
		graphs = 1_000_000
	}
	if graphs = cmp.Or(request.Graphs, graphs); graphs < 0 || graphs > 1e15 {
		return nil, fmt.Errorf("--graphs is %d, but must be from 1 to 10^15", graphs)
	}
	if err := spec.Apply([]spec.Param{spec.EnumParam("family", &family, "", random, complete, both)}, request.Set); err != nil {
		return nil, err
	}
	w := &cdf{request: request}
	for _, f := range []string{random, complete} {
		for _, n := range nodes {
			if family == f || family == both {
				w.units = append(w.units, stretches(len(w.samples), graphs, min(50_000, 100_000_000/int64(n*n)))...)
				w.samples = append(w.samples, sample{f, n})
			}
		}
	}
	return campaign.New(figures.Kind, request, w)
}

func (w *cdf) Units() int { return len(w.units) }

func (w *cdf) Run(ctx context.Context, unit, _ int) (t tally, err error) {
	u := w.units[unit]
	s := w.samples[u.group]
	// The stream does not depend on which other sizes were asked for.
	stream := uint64(u.from)<<12 | uint64(s.nodes)<<1
	if s.family == complete {
		stream++
	}
	seeds := w.request.Rand(stream)
	rng, g, solver := rand.NewPCG(seeds.Uint64(), seeds.Uint64()), &graph{nodes: s.nodes}, newSolver(s.nodes)
	for i := u.from; i < u.to; i++ {
		if i%64 == 0 && ctx.Err() != nil {
			return t, ctx.Err()
		}
		g.draw(rng, s.family == complete)
		r := solver.solve(g)
		if t.count(g, r); i == u.from {
			t.compare(g, r)
		}
	}
	return t, nil
}

func (w *cdf) Result(tallies []*tally) (*spec.Result, error) {
	r, sums := judge(&w.request, tallies), byGroup(len(w.samples), w.units, tallies)
	for _, family := range []string{random, complete} {
		var means []string
		longest := 0
		for i, s := range w.samples {
			if s.family != family || sums[i].Histogram == nil {
				continue
			}
			series := sums[i].series(family, s.nodes, true)
			if family == complete {
				series.Name += ", complete"
			}
			r.Series, longest = append(r.Series, series), max(longest, series.Max)
			means = append(means, fmt.Sprintf("%.3f ±%.3f on %d nodes", series.Mean, meanError(series.Iterations), s.nodes))
		}
		if means == nil {
			continue
		}
		title, paper := "Random graphs, p = 0.5 (Figure 6)", "a mean below 2"
		if family == complete {
			title, paper = "Complete graphs", "a mean below 2, and at most 5"
		}
		r.Plots = append(r.Plots, spec.Plot{Name: family, Title: title, X: "iterations", Y: "share of graphs done", Steps: true})
		r.Notes = append(r.Notes, fmt.Sprintf("%s. Paper: %s. Ours, with 95%% intervals: %s; at most %d.", title, paper, strings.Join(means, ", "), longest))
	}
	r.Notes = append(r.Notes, fmt.Sprintf("The paper does not give its capacities; ours are whole numbers, uniform from 1 to %d. "+
		"The first DAG follows a random order of the nodes. Ends that are not connected count as 0 iterations.", mostCapacity))
	return r, nil
}
