package bcp

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/figuretest"
	"github.com/motecheck/motecheck/spec"
)

func TestQueuesBehaveAsInThePaper(t *testing.T) {
	r := figuretest.Pass(t, Queues, figures.Request{Seed: 1, Runs: 1, Set: spec.Settings{"duration": "90s"}})
	for _, want := range gradientPaper {
		assert.Equal(t, []float64{want.Y}, figuretest.At(t, r, want, want.Series), want)
	}
	assert.IsIncreasing(t, figuretest.At(t, r, count("", 1, 0), "FIFO", "LIFO"))
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "delay", X: 1.5}, lifo, fifo))
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "worst", X: 1.5}, fixed, lifo))
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "cost", X: 0.25}, moving, lifo))
}

func TestATinyQueueSendsNulls(t *testing.T) {
	var out figures.Outcome
	require.NoError(t, trial{lifo, 1, spec.Settings{"queue": "1"}}.run(t.Context(), &figures.Request{Seed: 1}, 0, 30*time.Second, &out))
	last := out.Observations[len(out.Observations)-1]
	assert.Equal(t, "nulls", last.Plot)
	assert.Positive(t, last.Y)
}
