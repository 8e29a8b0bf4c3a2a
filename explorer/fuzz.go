package explorer

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/motecheck/motecheck/spec"
)

// FuzzOptions describe random runs. The zero value makes 1,000 runs of 1,000
// steps, with all strategies in turn.
type FuzzOptions struct {
	// Properties names those to check; none means all.
	Properties []string
	// A run depends only on Seed and its index. The indices start at First.
	Seed        uint64
	First, Runs int64
	// Steps bounds the random part of a run. For liveness a fair schedule follows,
	// up to eight times as long, until the run stops or repeats.
	Steps    int
	Strategy Strategy
	Workers  int
}

// Fuzz checks a model on random schedules. It stops at the first run that
// breaks a property, and shrinks that run. A pass speaks only for the runs made.
func Fuzz[S, A any](ctx context.Context, m spec.Model[S, A], o FuzzOptions) (*spec.Result, error) {
	w, err := newWatch(m, o.Properties)
	if err != nil {
		return nil, err
	}
	if o.Strategy != "" {
		if o.Strategy, err = spec.Find("strategy", string(o.Strategy), strategies, func(s Strategy) string { return string(s) }); err != nil {
			return nil, err
		}
	}
	o.Runs, o.Steps = cmp.Or(o.Runs, 1000), cmp.Or(o.Steps, 1000)
	var (
		total    = w.newTally()
		runs     int64
		findings []spec.Finding
		cut      string
	)
	for len(w.inits) > 0 && runs < o.Runs && findings == nil && cut == "" {
		for _, t := range w.trials(ctx, &o, o.First+runs, min(256, o.Runs-runs)) {
			if t.cut {
				cut = context.Cause(ctx).Error()
				break
			}
			total.add(&t.tally)
			if runs++; t.trouble != "" {
				return nil, w.trouble(t.trouble, t.schedule)
			}
			if property := t.firstBroken(); property >= 0 {
				f, err := w.counterexample(property, w.shrink(ctx, property, t, o.Steps))
				if err != nil {
					return nil, err
				}
				findings = append(findings, f)
				break
			}
		}
	}
	r := w.summarise(&total, findings, coverage{cut: cut})
	r.Runs, r.Seed = runs, &o.Seed
	return r, nil
}

// A trial is the outcome of one random run.
type trial struct {
	tally
	schedule
	// random is the number of steps before the fair schedule began.
	random  int
	trouble string
	cut     bool
}

func (t *tally) firstBroken() int {
	return slices.IndexFunc(t.broken, func(at *place) bool { return at != nil })
}

// trials makes some runs side by side. Those after a failure may be nil.
func (w *watch[S, A]) trials(ctx context.Context, o *FuzzOptions, first, count int64) []*trial {
	trials := make([]*trial, count)
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(int64(workers(o.Workers)), count) {
		group.Go(func() {
			r := w.newRun()
			for i := next.Add(1) - 1; i < count; i = next.Add(1) - 1 {
				t := r.try(ctx, o, first+i)
				if trials[i] = t; t.cut || t.trouble != "" || t.firstBroken() >= 0 {
					next.Store(count)
				}
			}
		})
	}
	group.Wait()
	return trials
}

func (r *run[S, A]) try(ctx context.Context, o *FuzzOptions, index int64) (t *trial) {
	t = new(trial)
	defer func() {
		if cause := recover(); cause != nil {
			t.trouble = panicked(cause)
		}
		if t.tally, t.schedule = r.tally, r.recorded(); t.firstBroken() < 0 && t.trouble == "" {
			t.choices = nil
		}
		r.tally = r.newTally()
	}()
	rng := rand.New(rand.NewPCG(o.Seed, uint64(index)*0x9E3779B97F4A7C15))
	pick := r.scheduler(cmp.Or(o.Strategy, strategies[index%int64(len(strategies))]), rng, o.Steps)
	failed := func() bool {
		t.cut = t.cut || len(r.choices)%16 == 0 && ctx.Err() != nil
		return t.cut || r.firstBroken() >= 0
	}
	r.begin(rng.IntN(len(r.inits)))
	for len(r.choices) < o.Steps && len(r.enabled) > 0 && !failed() {
		r.take(pick(r.enabled))
	}
	t.random = len(r.choices)
	r.settle(o.Steps, failed)
	return t
}

// settle goes on with the task that has waited longest, which is fair, until
// the run stops or comes round. Laps double in length, as in Brent's algorithm.
func (r *run[S, A]) settle(steps int, stop func() bool) {
	if len(r.live) == 0 {
		return
	}
	served := map[spec.Task]int{}
	for step, lapEnds := 1, 1; step <= 8*steps && !stop(); step++ {
		choice, oldest := -1, spec.Task{}
		for i, a := range r.enabled {
			if task := r.task(a); task.ID != 0 && (choice < 0 || served[task] < served[oldest]) {
				choice, oldest = i, task
			}
		}
		if choice < 0 || step == lapEnds {
			r.beginLap()
			lapEnds *= 2
		}
		if choice >= 0 {
			served[oldest] = step
			r.take(choice)
		}
		if r.endless() {
			r.judgeEndless()
			return
		}
	}
}
