package lfbp

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/figuretest"
	"github.com/motecheck/motecheck/spec"
)

func TestThePapersOrderOfPolicies(t *testing.T) {
	r := figuretest.Pass(t, Delay, figures.Request{Seed: 1, Runs: 1, Set: spec.Settings{"slots": "10000"}})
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
		assert.IsIncreasing(t, figuretest.At(t, r, figures.Observation{Plot: c.plot, X: c.load}, c.order...), c)
	}
}
