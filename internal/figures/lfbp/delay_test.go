package lfbp

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/spec"
)

func TestThePapersOrderOfPolicies(t *testing.T) {
	c, err := Delay.Open(figures.Request{Seed: 1, Runs: 1, Set: spec.Settings{"slots": "10000"}})
	require.NoError(t, err)
	tallies, err := c.Run(t.Context(), campaign.Options{})
	require.NoError(t, err)
	r, err := c.Result(tallies)
	require.NoError(t, err)
	require.Equal(t, spec.Pass, r.Verdict, r.Findings)
	for _, c := range []struct {
		plot  string
		load  float64
		order []string
	}{
		{"ring-backlog", 0.2, []string{enhanced, loopFree, plain}},
		{"ring-backlog", 0.8, []string{loopFree, plain, enhanced}},
		{"commodities-backlog", 0.5, []string{enhanced, loopFree, plain}},
		{"grid-backlog", 0.4, []string{loopFree, plain}},
	} {
		var backlogs []float64
		for _, policy := range c.order {
			backlog, ok := figures.Mean(r, figures.Observation{Plot: c.plot, Series: policy, X: c.load})
			require.True(t, ok)
			backlogs = append(backlogs, backlog)
		}
		assert.IsIncreasing(t, backlogs, c)
	}
}
