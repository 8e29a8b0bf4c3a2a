// Package figuretest runs figures in tests.
package figuretest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

// Pass runs a figure, and requires its checks to hold.
func Pass(t *testing.T, f *figures.Figure, request figures.Request) *spec.Result {
	t.Helper()
	c, err := f.Open(request)
	require.NoError(t, err)
	tallies, err := c.Run(t.Context(), campaign.Options{})
	require.NoError(t, err)
	r, err := c.Result(tallies)
	require.NoError(t, err)
	require.Equal(t, spec.Pass, r.Verdict, r.Findings)
	return r
}

// At returns the means of some series at one point.
func At(t *testing.T, r *spec.Result, point figures.Observation, series ...string) (means []float64) {
	t.Helper()
	for _, point.Series = range series {
		mean, ok := figures.Mean(r, point)
		require.True(t, ok, point)
		means = append(means, mean)
	}
	return means
}
