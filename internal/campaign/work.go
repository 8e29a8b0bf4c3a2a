// Package campaign shares out work that falls into independent units, so that
// the result is the same however it was shared.
package campaign

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// A Job names built-in work and carries its data. Equal jobs give equal results.
type Job struct {
	Kind string          `json:"kind"`
	Args json.RawMessage `json:"args"`
}

// String gives the job on one line, however its JSON was laid out.
func (j Job) String() string {
	var args bytes.Buffer
	if json.Compact(&args, j.Args) != nil {
		return j.Kind
	}
	var escaped bytes.Buffer
	json.HTMLEscape(&escaped, args.Bytes())
	return j.Kind + " " + escaped.String()
}

// Equal reports whether two jobs are the same.
func (j Job) Equal(other Job) bool { return j.String() == other.String() }

// ErrTimeout is the cause with which a context ends when the user's time is up.
var ErrTimeout = errors.New("the time allowed by --timeout ran out")

// Work falls into a few thousand units at most. Each gives a tally T, which
// must survive JSON.
type Work[T any] interface {
	Units() int
	// Run does one unit on up to that many cores. If it is cut short it returns
	// what it covered, with a *Cut or the error of ctx.
	Run(ctx context.Context, unit, cores int) (T, error)
	// Result sums up the tallies, which are in the order of their units and nil
	// for those not done. A pass becomes inconclusive if any is missing or partial.
	Result(tallies []*T) (*spec.Result, error)
}

// A Finisher is Work in which one tally can make all later units needless.
type Finisher[T any] interface {
	Final(tally *T) bool
}

// A Doubter is Work in which a finished unit can leave its question open.
type Doubter[T any] interface {
	// Doubt says why the tally cannot be part of a pass, or is empty.
	Doubt(unit int, tally *T) string
}

// A Cut is the error of a unit that ran out of budget. It ends the campaign.
type Cut struct{ Reason string }

func (c *Cut) Error() string { return c.Reason }

// A Tally is what one unit gave.
type Tally struct {
	Unit int             `json:"unit"`
	Data json.RawMessage `json:"data"`
	// Final tallies void all later units.
	Final bool `json:"final,omitempty"`
	// Cut says why the unit was not finished. Such a tally is never stored.
	Cut string `json:"-"`
}

func byUnit(a, b Tally) int { return a.Unit - b.Unit }

// A Campaign is a job with its work, whose type of tally is hidden.
type Campaign struct {
	Job   Job
	Units int
	// Endless campaigns are meant to run until ErrTimeout, which spoils no pass.
	Endless bool
	// Build names this program in what it stores.
	Build string

	doubt  func(tally Tally) string
	run    func(ctx context.Context, unit, cores int) (Tally, error)
	result func(tallies []Tally) (*spec.Result, error)
}

// New returns the campaign of the work that a kind and its arguments stand for.
func New[A, T any](kind string, args A, work Work[T]) (*Campaign, error) {
	data, err := json.Marshal(args)
	if err != nil {
		return nil, err
	}
	return &Campaign{
		Job: Job{Kind: kind, Args: data}, Units: work.Units(),
		run:    func(ctx context.Context, unit, cores int) (Tally, error) { return runUnit(ctx, work, unit, cores) },
		doubt:  func(tally Tally) string { return doubtOf(work, tally) },
		result: func(tallies []Tally) (*spec.Result, error) { return sumUp(work, tallies) },
	}, nil
}

// RunUnit does one unit, on up to that many cores.
func (c *Campaign) RunUnit(ctx context.Context, unit, cores int) (Tally, error) {
	if unit < 0 || unit >= c.Units {
		return Tally{}, fmt.Errorf("there is no unit %d in a campaign of %d", unit, c.Units)
	}
	return c.run(ctx, unit, cores)
}

func runUnit[T any](ctx context.Context, work Work[T], unit, cores int) (Tally, error) {
	tally := Tally{Unit: unit}
	value, err := work.Run(ctx, unit, cores)
	cut, isCut := errors.AsType[*Cut](err)
	switch {
	case isCut:
		tally.Cut = cut.Reason
	case err != nil && ctx.Err() != nil:
		tally.Cut = context.Cause(ctx).Error()
	case err != nil:
		return tally, err
	}
	if finisher, ok := work.(Finisher[T]); ok {
		tally.Final = finisher.Final(&value)
	}
	tally.Data, err = json.Marshal(value)
	return tally, err
}

func doubtOf[T any](work Work[T], tally Tally) string {
	var value T
	if doubter, ok := work.(Doubter[T]); ok && json.Unmarshal(tally.Data, &value) == nil {
		return doubter.Doubt(tally.Unit, &value)
	}
	return ""
}

// borrowed warns of stored work that another program did, whose rules may have differed.
func (c *Campaign) borrowed(what, build string) []string {
	if build == c.Build {
		return nil
	}
	return []string{fmt.Sprintf("%s holds work of another build of motecheck (%s), which was taken as it is", what, cmp.Or(build, "unnamed"))}
}

func sumUp[T any](work Work[T], tallies []Tally) (*spec.Result, error) {
	values := make([]*T, work.Units())
	for _, tally := range tallies {
		if tally.Cut != "" && (tally.Data == nil || string(tally.Data) == "null") {
			continue
		}
		values[tally.Unit] = new(T)
		if err := json.Unmarshal(tally.Data, values[tally.Unit]); err != nil {
			return nil, fmt.Errorf("the tally of unit %d: %w", tally.Unit, err)
		}
	}
	return work.Result(values)
}

// Result sums up tallies, given in any order and at most one a unit.
func (c *Campaign) Result(tallies []Tally) (*spec.Result, error) {
	needed := c.Units
	for _, tally := range tallies {
		if tally.Unit < 0 || tally.Unit >= c.Units {
			return nil, fmt.Errorf("there is a tally of unit %d, but the campaign has %d units", tally.Unit, c.Units)
		}
		if tally.Final {
			needed = min(needed, tally.Unit+1)
		}
	}
	tallies = slices.SortedFunc(slices.Values(tallies), byUnit)
	var kept []Tally
	reason := ""
	for _, tally := range tallies {
		if tally.Unit < needed {
			kept = append(kept, tally)
			if reason == "" {
				reason = tally.Cut
			}
		}
	}
	if reason == "" && len(kept) < needed {
		reason = fmt.Sprintf("only %d of %d units of work were done", len(kept), needed)
	}
	r, err := c.result(kept)
	if err == nil && reason != "" && r.Verdict != spec.Fail && (!c.Endless || reason != ErrTimeout.Error()) {
		r.Verdict, r.Reason = spec.Inconclusive, reason
	}
	return r, err
}
