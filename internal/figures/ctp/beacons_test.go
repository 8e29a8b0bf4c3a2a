package ctp

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/figuretest"
	"github.com/motecheck/motecheck/spec"
)

func TestAdaptingAndCachingPay(t *testing.T) {
	// Adapting costs more at first, and on some floors still does after 15 minutes.
	r := figuretest.Pass(t, Beacons, figures.Request{Seed: 1, Runs: 1, Set: spec.Settings{"duration": "20m"}})
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "beacons", X: 20}, adaptive, fixed))
	assert.IsIncreasing(t, figuretest.At(t, r, cost("", 0), adaptive, uncached))
	assert.Greater(t, figuretest.At(t, r, saving(1, 0), "CTP")[0], 99.0)
	assert.Less(t, figuretest.At(t, r, orphaned("", 0), adaptive)[0], 1.0)
}
