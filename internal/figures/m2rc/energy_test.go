package m2rc

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/figuretest"
	"github.com/motecheck/motecheck/spec"
)

func TestOnePathLosesAndFullPowerWastes(t *testing.T) {
	r := figuretest.Pass(t, Energy, figures.Request{Seed: 1, Runs: 1, Set: spec.Settings{"duration": "60s"}})
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "I-throughput", X: 0.2}, "Min-power", "M2RC"))
	assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: "II-power", X: 0.2}, "M2RC", "Max-power"))
	assert.Greater(t, figuretest.At(t, r, figures.Observation{Plot: "III-throughput", X: 1}, "MIAD")[0], 83.0)
}
