package verify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/spec"
)

const (
	// searchLimit keeps a network that is far too large from holding the user up.
	searchLimit = time.Minute
	// glanceStates bounds a search for what need not be there.
	glanceStates = 20_000
	unitsPerJob  = 1024
)

var errSlow = errors.New("a search was not done after a minute; --timeout or --max-states replaces that limit")

// CheckKind names the campaigns that Check makes.
const CheckKind = "check"

// Check returns the campaign that searches a request's scenarios.
func Check(r Request) (*campaign.Campaign, error) {
	p, err := newPlan(r, false)
	if err != nil {
		return nil, err
	}
	w := &checking{plan: p}
	for i, j := range p.jobs {
		size := j.family.Size()
		each := (size + unitsPerJob - 1) / unitsPerJob
		for from := int64(0); from < size; from += each {
			w.units = append(w.units, stretch{job: i, from: from, to: min(size, from+each)})
		}
	}
	return campaign.New(CheckKind, p.Request, w)
}

type checking struct {
	*plan
	units []stretch
}

// A stretch is some places in the family of one job.
type stretch struct {
	job      int
	from, to int64
}

func (w *checking) Units() int { return len(w.units) }

func (w *checking) Run(ctx context.Context, unit, cores int) (sum tally, err error) {
	u := w.units[unit]
	j := w.jobs[u.job]
	defer func() {
		if err != nil {
			sum.add(j.unfinished())
		}
	}()
	for i := u.from; i < u.to && ctx.Err() == nil; i++ {
		t, err := j.family.At(i, w.Seed)
		if err != nil {
			return sum, err
		}
		if t == nil {
			continue
		}
		if err := w.search(ctx, j, t, cores, &sum); err != nil {
			return sum, err
		}
	}
	return sum, ctx.Err()
}

func (w *checking) search(ctx context.Context, j *job, t *spec.Topology, cores int, sum *tally) error {
	o := explorer.Options{
		Properties: j.properties(), Workers: cores, MaxStates: w.MaxStates, MaxDepth: w.MaxDepth,
		Memory: w.Memory, Storage: w.Storage, DepthFirst: w.DepthFirst, Progress: campaign.Counter(ctx),
	}
	for _, c := range j.claims {
		if c.Expect == spec.Refuted && !w.asked() {
			o.Expected = append(o.Expected, c.PropertyName())
		}
	}
	if !w.stated() && !w.decisive(j) && o.MaxStates == 0 {
		o.MaxStates = glanceStates
	}
	if !w.Patient {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, searchLimit, errSlow)
		defer cancel()
	}
	instance, err := j.build(t)
	if err != nil {
		return err
	}
	r, err := instance.Check(ctx, o)
	if err != nil {
		return j.wrap(t, err)
	}
	one := j.tallyOf(t, r)
	sum.add(one)
	if one.Cut != "" && (explorer.OutOfMemory(r) || errors.Is(context.Cause(ctx), errSlow)) {
		return &campaign.Cut{Reason: fmt.Sprintf("%s on %s: %s", j.model.Name, t, one.Cut)}
	}
	return nil
}

// Doubt implements campaign.Doubter.
func (w *checking) Doubt(unit int, t *tally) string {
	j := w.jobs[w.units[unit].job]
	for _, c := range j.claims {
		if t.Outcomes[c.PropertyName()].Open && w.needs(c) {
			return j.cutShort(t)
		}
	}
	return ""
}

func (w *checking) Result(tallies []*tally) (*spec.Result, error) {
	sums := make([]tally, len(w.jobs))
	for unit, t := range tallies {
		i := w.units[unit].job
		if t == nil {
			t = w.jobs[i].unfinished()
		}
		sums[i].add(t)
	}
	return w.result(sums), nil
}

// unfinished is the tally of work that was not done.
func (j *job) unfinished() *tally {
	t := &tally{Cut: "some topologies were not searched", Outcomes: map[string]outcome{}}
	for _, name := range j.properties() {
		t.Outcomes[name] = outcome{Open: true}
	}
	return t
}
