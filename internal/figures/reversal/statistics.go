package reversal

import (
	"fmt"
	"math"

	"github.com/motecheck/motecheck/spec"
)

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
