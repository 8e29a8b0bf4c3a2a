// Package bvr repeats the simulations in section 3 of the BVR paper.
package bvr

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// Figure is Tables 3 and 4 and Figures 1 to 5.
var Figure = &figures.Figure{
	Name:    "bvr-success",
	Summary: "routes that need no flood, against greedy routing on true positions (Tables 3 and 4, Figures 1 to 5)",
	Takes:   []string{"nodes", "runs", "set"},
	Open:    open,
}

var (
	dense  = layout{nodes: 3200, side: 200}
	sparse = layout{nodes: 3200, side: 253}
	usual  = method{r: 50, k: 10}
)

const (
	mostSweptBeacons = 80
	mostNodes        = 25_600
	// target is the success rate of Figure 5.
	target = 95
)

// A job is the measurements that are made on one field.
type job struct {
	layout          layout
	beacons, routes int
	measure         func(b *bench, observe func(figures.Observation))
}

func open(request figures.Request) (*campaign.Campaign, error) {
	rules, routes, sizes := bvr.NewRules(), 3200, []int{50, 200, 800, 3200}
	if request.Full {
		routes, sizes = 32_000, []int{50, 100, 200, 400, 800, 1600, 3200, 6400, 12_800}
	}
	params := slices.DeleteFunc(rules.Params(), func(p spec.Param) bool { return p.Name != "direct" && p.Name != "drop-beacons" })
	params = append(params, spec.IntParam("routes", &routes, 10, 1_000_000, "routes in each run of Table 3"))
	if err := spec.Apply(params, request.Set); err != nil {
		return nil, err
	}
	if request.Nodes != nil {
		sizes = request.Nodes
	}
	if slices.ContainsFunc(sizes, func(n int) bool { return n < 20 || n > mostNodes }) {
		return nil, fmt.Errorf("--nodes gives the sizes of Figure 5, which must be from 20 to %d", mostNodes)
	}
	swept := routes
	if !request.Full {
		swept = max(10, routes/12)
	}
	jobs := plan(routes, swept, sizes)
	e := &figures.Experiment{
		Request: request, Trials: len(jobs) * int(min(cmp.Or(request.Runs, 10), 1<<30)), Plots: plots, Paper: paper(),
		Notes:  append([]string{fmt.Sprintf("Each run of Table 3 has %d routes, and of the rest %d (Figure 5: %d); the paper says 32,000.", routes, swept, max(swept, routes/4))}, notes...),
		Finish: finish,
		Trial: func(ctx context.Context, trial int, out *figures.Outcome) error {
			j, rng := jobs[trial%len(jobs)], request.Rand(uint64(trial))
			b := &bench{field: newField(j.layout, j.beacons, rng), ctx: ctx, rules: *rules, rng: rng}
			b.draw(j.routes)
			j.measure(b, out.Observe)
			b.report(out)
			return ctx.Err()
		},
	}
	return e.Campaign()
}

func plan(routes, swept int, sizes []int) []job {
	jobs := []job{
		{dense, usual.r, routes, table3(0)}, {sparse, usual.r, routes, table3(1)},
		{dense, mostSweptBeacons, swept, sweep(0)}, {sparse, mostSweptBeacons, swept, sweep(1)},
	}
	for _, length := range []float64{10, 20} {
		for _, walls := range []int{0, 10, 20, 50} {
			l := dense
			l.walls, l.wallLength = walls, length
			jobs = append(jobs, job{l, usual.r, swept, table4(l)})
		}
	}
	for _, nodes := range sizes {
		jobs = append(jobs, job{atDensity(nodes), min(nodes, 100+nodes/40), max(swept, routes/4), scaling(nodes)})
	}
	return jobs
}

func table3(density int) func(*bench, func(figures.Observation)) {
	return func(b *bench, observe func(figures.Observation)) {
		tallies := map[string]*tally{}
		for _, row := range table3Rows {
			t := b.run(row.method)
			tallies[row.name] = t
			observe(cell(plotSuccess, row.name, density, t.success()))
			if row.method.printed {
				continue
			}
			mean, most, fetched := b.state(t)
			observe(cell(plotMean, row.name, density, mean))
			observe(cell(plotMost, row.name, density, most))
			if row.method.twoHop {
				observe(cell(plotFetched, row.name, density, fetched))
			}
		}
		observe(cell(plotStretch, ours, density, stretch(tallies[ours], tallies[baseline])))
	}
}

func sweep(density int) func(*bench, func(figures.Observation)) {
	return func(b *bench, observe func(figures.Observation)) {
		truth, wideTruth := b.run(method{}).success(), b.run(method{twoHop: true}).success()
		for r := 10; r <= mostSweptBeacons; r += 10 {
			t := b.run(method{r: r, k: usual.k})
			observe(at(plotDensity, atDensityOf(ours, density), r, t.success()))
			observe(at(plotDensity, atDensityOf(baseline, density), r, truth))
			observe(at(plotTwoHop, atDensityOf(oursWide, density), r, b.run(method{r: r, k: usual.k, twoHop: true}).success()))
			observe(at(plotTwoHop, atDensityOf(baselineWide, density), r, wideTruth))
			if density > 0 {
				continue
			}
			observe(at(plotBeacons, "k = 5", r, b.run(method{r: r, k: 5}).success()))
			observe(at(plotBeacons, "k = 10", r, t.success()))
			if r >= 20 {
				observe(at(plotBeacons, "k = 20", r, b.run(method{r: r, k: 20}).success()))
			}
			observe(at(plotBeacons, baseline, r, truth))
			observe(at(plotScope, ours, r, float64(t.scopes)/float64(t.failures())))
		}
	}
}

func table4(l layout) func(*bench, func(figures.Observation)) {
	return func(b *bench, observe func(figures.Observation)) {
		observe(at(plotWalls, withWalls(ours, l.wallLength), l.walls, b.run(usual).success()))
		observe(at(plotWalls, withWalls(baseline, l.wallLength), l.walls, b.run(method{}).success()))
	}
}

// scaling adds beacons, about a fifth at a time, until the target is met.
func scaling(nodes int) func(*bench, func(figures.Observation)) {
	return func(b *bench, observe func(figures.Observation)) {
		for i, name := range []string{ours, oursWide} {
			m, most := method{r: usual.k, k: usual.k, twoHop: i == 1}, len(b.views[0].Position)
			for m.r < most && b.run(m).success() < target {
				m.r = min(most, m.r+m.r/5)
			}
			observe(at(plotScaling, name, nodes, float64(m.r)))
		}
	}
}

func finish(r *spec.Result) {
	for metric, series := range map[string]string{"success": ours, "success-as-printed": oursPrinted, "success-true-positions": baseline} {
		if y, ok := figures.Mean(r, cell(plotSuccess, series, 0, 0)); ok {
			r.Metrics[metric] = y
		}
	}
}
