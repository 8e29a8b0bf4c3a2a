// Package reversal reproduces the LFBP paper's experiments on the number of
// iterations that Algorithm 1 takes.
package reversal

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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

// z95 is the half width of a 95% interval, in standard errors.
const z95 = 1.96

// series returns the cumulative distribution, with Wilson's intervals if the
// graphs are a sample.
func (t *tally) series(plot string, nodes int, sampled bool) spec.Series {
	it := &spec.Iterations{Nodes: nodes, Max: t.max(), Histogram: t.Histogram}
	for i, count := range t.Histogram {
		it.Graphs += count
		it.Mean += float64(i) * float64(count)
	}
	n, done := float64(it.Graphs), 0.0
	it.Mean /= n
	s := spec.Series{Name: fmt.Sprintf("%d nodes", nodes), Plot: plot, Iterations: it}
	for i, count := range t.Histogram {
		done += float64(count)
		p := spec.Point{X: float64(i), Y: done / n, Low: done / n, High: done / n}
		if sampled {
			middle, half := done+z95*z95/2, z95*math.Sqrt(done*(1-p.Y)+z95*z95/4)
			p.Low, p.High = max(0, min(p.Y, (middle-half)/(n+z95*z95))), min(1, max(p.Y, (middle+half)/(n+z95*z95)))
		}
		s.Points = append(s.Points, p)
	}
	return s
}

// meanError returns the half width of the mean's 95% interval.
func meanError(it *spec.Iterations) float64 {
	squares := 0.0
	for i, count := range it.Histogram {
		squares += float64(count) * (float64(i) - it.Mean) * (float64(i) - it.Mean)
	}
	return z95 * math.Sqrt(squares/float64(max(1, it.Graphs-1))/float64(it.Graphs))
}

// sizes checks the user's --nodes.
func sizes(request *figures.Request, most int, defaults ...int) ([]int, error) {
	if request.Nodes == nil {
		return defaults, nil
	}
	for i, n := range request.Nodes {
		if n < 2 || n > most {
			return nil, fmt.Errorf("%s takes --nodes from 2 to %d, not %d", request.Figure, most, n)
		}
		if slices.Contains(request.Nodes[:i], n) {
			return nil, fmt.Errorf("--nodes has %d twice", n)
		}
	}
	return request.Nodes, nil
}

// A stretch is one unit of work: some of the graphs of one group.
type stretch struct {
	group    int
	from, to int64
}

// stretches cuts a group's graphs into at most 4,096 units of at least some size.
func stretches(group int, graphs, least int64) (units []stretch) {
	each := max(1, least, (graphs-1)/4096+1)
	for from := int64(0); from < graphs; from += each {
		units = append(units, stretch{group, from, min(graphs, from+each)})
	}
	return units
}

func byGroup(groups int, units []stretch, tallies []*tally) []tally {
	sums := make([]tally, groups)
	for unit, t := range tallies {
		sums[units[unit].group].add(t)
	}
	return sums
}
