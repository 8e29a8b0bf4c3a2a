package bvr

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

func testBench(t *testing.T, l layout, seed uint64, set spec.Settings) *bench {
	t.Helper()
	rules, rng := bvr.NewRules(), rand.New(rand.NewPCG(seed, 1))
	require.NoError(t, spec.Apply(rules.Params(), set))
	b := &bench{field: newField(l, usual.r, rng), ctx: t.Context(), rules: *rules, rng: rng}
	b.draw(500)
	return b
}

// The expected values come from a separate program.
func TestTable3AgreesWithIndependentFigures(t *testing.T) {
	const runs = 10
	for l, want := range map[layout][4]float64{dense: {15.5, 70.1, 95.3, 96.8}, sparse: {9.8, 65.9, 86.5, 56.9}} {
		var got [4]float64
		for seed := range uint64(runs) {
			b := testBench(t, l, seed, nil)
			routed := b.run(usual)
			degree, _, _ := b.state(routed)
			for i, y := range []float64{degree, b.run(method{r: 50, k: 10, printed: true}).success(), routed.success(), b.run(method{}).success()} {
				got[i] += y / runs
			}
			assert.Zero(t, b.failures)
		}
		assert.InDelta(t, want[0], got[0], 0.2)
		assert.InDeltaSlice(t, want[1:], got[1:], 3)
	}
}

func TestSafetyChecksCatchFaults(t *testing.T) {
	for fault, property := range map[string]int{"greedy-equal": progress, "short-scope": scope, "own-beacon": scope} {
		b := testBench(t, sparse, 1, spec.Settings{"fault": fault})
		b.run(usual)
		assert.NotEmpty(t, b.failures[property], fault)
	}
}

func TestWallsBlockOnlyLinksThatCrossThem(t *testing.T) {
	w := wall{from: point{0, 5}, along: 0, length: 10}
	assert.True(t, w.blocks(point{3, 4}, point{4, 6}))
	assert.False(t, w.blocks(point{3, 6}, point{4, 7}))
	assert.False(t, w.blocks(point{10, 4}, point{12, 6}))
}

func TestBadRequestsAreRefused(t *testing.T) {
	for _, r := range []figures.Request{{Nodes: []int{5}}, {Set: spec.Settings{"k": "3"}}, {Runs: 1 << 40}} {
		_, err := open(r)
		assert.Error(t, err)
	}
}
