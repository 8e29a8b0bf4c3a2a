package ctp

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

func build(t *testing.T, topology string, set spec.Settings) (spec.Model[state, action], error) {
	t.Helper()
	family, err := spec.Generate(topology)
	require.NoError(t, err)
	graph, err := family.At(0, 1)
	require.NoError(t, err)
	b := newBuilder()
	if err := spec.Apply(b.Params(), set); err != nil {
		return nil, err
	}
	return b.Build(graph)
}

func search(t *testing.T, scenario, topology string, set spec.Settings, property string) *spec.Result {
	t.Helper()
	s, err := spec.Find("scenario", scenario, scenarios, func(s spec.Scenario) string { return s.Name })
	require.NoError(t, err)
	m, err := build(t, topology, s.Set.With(set))
	require.NoError(t, err)
	r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{property}})
	require.NoError(t, err)
	return r
}

func TestStateCounts(t *testing.T) {
	// bench/crosscheck/ctp.sh gets the first count from SPIN.
	spin := spec.Settings{"late-sensing": "false", "faults": "2", "delays": "0", "duplicates": "0", "ack-losses": "0", "reboots": "0"}
	for _, c := range []struct {
		scenario, topology string
		set                spec.Settings
		states             int64
	}{
		{"routing", "complete:4", spin, 24558},
		{"trickle", "line:3", nil, 869},
		{"loops", "complete:3", nil, 1426},
		{"tight-loop", "complete:3", nil, 260},
		{"tinyos-timing", "complete:3", nil, 3863},
	} {
		r := search(t, c.scenario, c.topology, c.set, "interval-range")
		assert.True(t, r.Complete, c.scenario)
		assert.Equal(t, c.states, r.States, c.scenario)
	}
}

func TestTiesDoNotSwampADenseNetwork(t *testing.T) {
	m, err := build(t, "complete:10", linksOnly.With(spec.Settings{"settled": "true"}))
	require.NoError(t, err)
	r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{"best-parent"}, MaxStates: 50})
	require.NoError(t, err)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
}

func TestCostsInAPartitionReachAnyCeiling(t *testing.T) {
	steps := 0
	for _, headroom := range []int{20, 100, 300} {
		set := linksOnly.With(spec.Settings{"headroom": strconv.Itoa(headroom), "link-changes": "0", "settled": "true", "late-sensing": "false"})
		r := search(t, "routing", "complete:4", set, "cost-bounded")
		require.Equal(t, spec.Fail, r.Verdict)
		assert.Greater(t, len(r.Findings[0].Steps), steps)
		steps = len(r.Findings[0].Steps)
	}
}

func TestEachHalfOfThePapersPromiseIsNeeded(t *testing.T) {
	long := spec.Settings{"pause-min": ticks(128), "pause-max": ticks(128)}
	assert.Equal(t, spec.Pass, search(t, "tinyos-timing", "complete:3", long, "beacon-first").Verdict)
	assert.Equal(t, spec.Pass, search(t, "tinyos-timing", "complete:3", long, "beacon-follows").Verdict)

	patient := spec.Settings{"restart": "false"}
	assert.Equal(t, spec.Fail, search(t, "tinyos-timing", "complete:3", patient, "beacon-first").Verdict)
	assert.Equal(t, spec.Pass, search(t, "tinyos-timing", "complete:3", patient, "beacon-follows").Verdict)
}

func TestALargerCacheStopsTheDuplicate(t *testing.T) {
	assert.Equal(t, spec.Fail, search(t, "forwarding", "line:3", nil, "no-duplicates").Verdict)
	assert.Equal(t, spec.Pass, search(t, "forwarding", "line:3", spec.Settings{"cache": "2", "reboots": "0"}, "no-duplicates").Verdict)
}

func TestBadParametersAreNamed(t *testing.T) {
	for cause, set := range map[string]spec.Settings{
		`has no node "9"`:            {"roots": "9"},
		"must be sensed":             {"estimator": "four-bit"},
		"must not exceed beacon-max": {"beacon-min": "2h"},
		"link-costs":                 {"link-costs": "10,x"},
		"a frame has room":           {"link-costs": "40000"},
		"refresh":                    {"refresh": "-1s"},
	} {
		_, err := build(t, "line:3", set)
		assert.ErrorContains(t, err, cause)
	}
}
