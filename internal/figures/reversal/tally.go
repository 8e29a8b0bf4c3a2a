// Package reversal reproduces the LFBP paper's experiments on the number of
// iterations that Algorithm 1 takes.
package reversal

import (
	"cmp"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

// The checks that are made as graphs are solved.
const (
	acyclic = iota
	progress
	withinBound
	agrees
)

var checks = [...]struct{ name, section, statement string }{
	acyclic:     {"acyclic", "Lemma 3", "every graph along the way is acyclic"},
	progress:    {"progress", "Lemma 8", "each iteration raises the max-flow, or enlarges the smallest min-cut"},
	withinBound: {"within-bound", "Theorem 4", "the best DAG is found within ⌈N · max-flow / δ⌉ iterations"},
	agrees:      {"agrees-with-model", "Lemma 6", "on a sample, the exact fluid model counts the same iterations"},
}

// A tally sums up some graphs of one size.
type tally struct {
	Histogram []int64 `json:"histogram"`
	// Worst is the first graph that took the most iterations, if it was asked for.
	Worst    string              `json:"worst,omitempty"`
	Checked  [len(checks)]int64  `json:"checked"`
	Failures [len(checks)]string `json:"failures"`
}

func (t *tally) check(which, count int, ok bool, g *graph) {
	if t.Checked[which] += int64(count); !ok && t.Failures[which] == "" {
		t.Failures[which] = "It is false with " + g.String()
	}
}

// count adds a graph's run, and reports whether it is the longest so far.
func (t *tally) count(g *graph, r run) (longest bool) {
	t.check(acyclic, r.rounds, !r.cyclic, g)
	t.check(progress, r.rounds, !r.stalled, g)
	t.check(withinBound, 1, g.withinBound(r), g)
	for ; len(t.Histogram) <= r.iterations; longest = true {
		t.Histogram = append(t.Histogram, 0)
	}
	t.Histogram[r.iterations]++
	return longest
}

// compare has the exact model, which is far slower, solve a graph again.
func (t *tally) compare(g *graph, r run) {
	iterations, maxFlow := g.byModel(r.iterations)
	t.check(agrees, 1, iterations == r.iterations && maxFlow == r.maxFlow, g)
}

func (t *tally) add(other *tally) {
	if other == nil {
		return
	}
	for len(t.Histogram) < len(other.Histogram) {
		t.Histogram, t.Worst = append(t.Histogram, 0), other.Worst
	}
	for i, count := range other.Histogram {
		t.Histogram[i] += count
	}
	for i := range checks {
		t.Checked[i] += other.Checked[i]
		t.Failures[i] = cmp.Or(t.Failures[i], other.Failures[i])
	}
}

func (t *tally) max() int { return len(t.Histogram) - 1 }

// judge returns the verdict on all tallies.
func judge(request *figures.Request, tallies []*tally) *spec.Result {
	var all tally
	for _, t := range tallies {
		all.add(t)
	}
	var out figures.Outcome
	for i, c := range checks {
		out.Check("reversal", c.name, c.section, c.statement, all.Checked[i], all.Failures[i])
	}
	return out.Result(request)
}
