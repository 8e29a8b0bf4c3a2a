package verify

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/spec"
)

const (
	fieldNodes = 30
	// A batch is the runs that share one topology.
	batchRuns = 3
	maxUnits  = 4096
	// endlessUnits is more than any machine finishes in a day.
	endlessUnits = 1 << 18
)

// FuzzKind names the campaigns that Fuzz makes.
const FuzzKind = "fuzz"

// Fuzz returns the campaign of a request's random runs. The scenarios take
// turns, and each batch of runs has a topology of its own.
func Fuzz(r Request) (*campaign.Campaign, error) {
	p, err := newPlan(r, true)
	if err != nil {
		return nil, err
	}
	w := &fuzzing{plan: p, perBatch: batchRuns, batches: 1, units: endlessUnits}
	if jobs := int64(len(p.jobs)); p.Runs > 0 {
		w.perBatch = max(1, min(batchRuns, p.Runs/jobs))
		all := (p.Runs + w.perBatch - 1) / w.perBatch
		w.batches = (all + maxUnits - 1) / maxUnits
		w.units = int((all + w.batches - 1) / w.batches)
	}
	c, err := campaign.New(FuzzKind, p.Request, w)
	if err == nil {
		c.Endless = p.Runs == 0
	}
	return c, err
}

type fuzzing struct {
	*plan
	units             int
	batches, perBatch int64
}

// field is nodes strewn over a square, with about six neighbours each.
func field(nodes int) (spec.Family, error) {
	return spec.Generate(fmt.Sprintf("disk:%d,100,%.0f", nodes, 100*math.Sqrt(2.5/float64(nodes+2))))
}

// draw picks a topology of a family. Of our own fields it takes only connected ones.
func draw(family spec.Family, rng *rand.Rand, connected bool) (*spec.Topology, error) {
	for {
		t, err := family.At(rng.Int64N(family.Size()), rng.Uint64())
		if err != nil || t != nil && (!connected || t.Connected()) {
			return t, err
		}
	}
}

func (w *fuzzing) ownFields() bool { return w.Topology == "" && w.Graph == nil }

func (w *fuzzing) Units() int { return w.units }

func (w *fuzzing) Final(sum *tally) bool { return sum.failed() }

func (w *fuzzing) Run(ctx context.Context, unit, _ int) (sum tally, err error) {
	j := w.jobs[unit%len(w.jobs)]
	for batch := int64(unit) * w.batches; batch < int64(unit+1)*w.batches && !sum.failed() && ctx.Err() == nil; batch++ {
		o := explorer.FuzzOptions{
			Properties: j.properties(), Seed: w.Seed, First: batch * w.perBatch, Runs: w.perBatch,
			Steps: w.Steps, Strategy: w.Strategy, Workers: 1,
		}
		if w.Runs > 0 {
			if o.Runs = min(o.Runs, w.Runs-o.First); o.Runs <= 0 {
				break
			}
		}
		rng := rand.New(rand.NewPCG(w.Seed, ^uint64(batch)))
		one, err := w.try(ctx, j, j.family, rng, o)
		if err != nil {
			return sum, err
		}
		if one.failed() && w.ownFields() {
			w.shrinkNetwork(ctx, j, one, rng, o)
		}
		sum.add(one)
	}
	return sum, ctx.Err()
}

func (w *fuzzing) try(ctx context.Context, j *job, family spec.Family, rng *rand.Rand, o explorer.FuzzOptions) (*tally, error) {
	t, err := draw(family, rng, w.ownFields())
	if err != nil {
		return nil, err
	}
	instance, err := j.build(t)
	if err != nil {
		return nil, err
	}
	r, err := instance.Fuzz(ctx, o)
	if err != nil {
		return nil, j.wrap(t, err)
	}
	return j.tallyOf(t, r), nil
}

// shrinkNetwork looks for the same failure on fewer nodes, where it is easier to read.
func (w *fuzzing) shrinkNetwork(ctx context.Context, j *job, failed *tally, rng *rand.Rand, o explorer.FuzzOptions) {
	for name, large := range failed.Outcomes {
		if large.Finding == nil {
			continue
		}
		o.Properties, o.Runs = []string{name}, 12
		for _, nodes := range []int{2, 3, 3, 4, 4, 4, 5, 5, 6, 6, 8, 8, 12, 16} {
			family, err := field(nodes)
			if err != nil {
				continue
			}
			// The model may refuse so small a network, which only means that it is no help.
			if small, err := w.try(ctx, j, family, rng, o); err == nil && small.failed() {
				large.Finding = small.Outcomes[name].Finding
				failed.Outcomes[name] = large
				return
			}
		}
	}
}

func (w *fuzzing) Result(tallies []*tally) (*spec.Result, error) {
	sums := make([]tally, len(w.jobs))
	for unit, t := range tallies {
		if t != nil {
			sums[unit%len(sums)].add(t)
		}
	}
	r := w.result(sums)
	if i := slices.IndexFunc(sums, func(sum tally) bool { return sum.Runs == 0 }); i >= 0 && r.Verdict != spec.Fail {
		doubt(r, fmt.Sprintf("%s's scenario %s got no run; it takes %d runs to reach every scenario", w.jobs[i].model.Name, w.jobs[i].scenario.Name, len(sums)))
	}
	return r, nil
}
