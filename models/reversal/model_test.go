package reversal

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

func generate(t *testing.T, text string) *spec.Topology {
	t.Helper()
	family, err := spec.Generate(text)
	require.NoError(t, err)
	topology, err := family.At(0, 1)
	require.NoError(t, err)
	return topology
}

func build(topology *spec.Topology, set spec.Settings) (spec.Model[State, Action], error) {
	b := Fluid.New()
	if err := spec.Apply(b.Params(), set); err != nil {
		return nil, err
	}
	return b.Build(topology)
}

// check requires that no claim which should hold is violated.
func check(t *testing.T, topology *spec.Topology, set spec.Settings) *spec.Result {
	t.Helper()
	m, err := build(topology, set)
	require.NoError(t, err)
	var o explorer.Options
	for _, c := range Protocol.Claims {
		if c.Expect == spec.Holds {
			o.Properties = append(o.Properties, c.Name)
		}
	}
	r, err := explorer.Check(t.Context(), m, o)
	require.NoError(t, err)
	require.Empty(t, r.Findings)
	require.True(t, r.Complete)
	return r
}

func TestStateCounts(t *testing.T) {
	assert.EqualValues(t, 26, check(t, generate(t, "complete:4"), nil).States)
	assert.EqualValues(t, 2300, check(t, generate(t, "ring:5"), spec.Settings{"faults": "2"}).States)
}

func TestAReversedLineTakesOneIterationFewerThanItHasNodes(t *testing.T) {
	r := check(t, generate(t, "line:9"), spec.Settings{"source": "8", "dest": "0"})
	assert.Equal(t, map[string]float64{"iterations": 8, "bound": 9, "maxflow": 1, "delta-theorem-4": 1}, r.Metrics)
}

func TestCapacitiesOfAnySizeStayExact(t *testing.T) {
	c := rats("1e30", "1/3", "0.000000000000000000000000000001")
	topology, err := spec.NewTopology("wide", []string{"a", "b,c", "d"}, []spec.Link{
		{A: 0, B: 1, Capacity: c[0]}, {A: 1, B: 2, Capacity: c[1]}, {A: 0, B: 2, Capacity: c[2]},
	})
	require.NoError(t, err)
	assert.Equal(t, new(big.Rat).Add(c[1], c[2]), MaxFlow(3, topology.Links(), []int{2}, 0))
	// The last 1e-30 of the max-flow takes an iteration of its own.
	assert.InDelta(t, 1, check(t, topology, spec.Settings{"source": "b,c", "dest": "d"}).Metrics["iterations"], 0)
}

func TestSeveralSourcesShareTheDemand(t *testing.T) {
	r := check(t, generate(t, "grid:3x3"), spec.Settings{"source": "8, 6", "dest": "1", "demand": "5/2"})
	assert.InDelta(t, 3, r.Metrics["maxflow"], 0)
}

func TestBadSettingsAreRefused(t *testing.T) {
	for want, set := range map[string]spec.Settings{
		`no node "7"`:          {"source": "7"},
		`parameter dest`:       {"dest": "x"},
		`both source and dest`: {"source": "1", "dest": "1"},
		`node "1" twice`:       {"source": "1,1"},
		`too few nodes`:        {"source": "0,1,2"},
		`demand is "-1"`:       {"demand": "-1"},
		`demand is "much"`:     {"demand": "much"},
	} {
		_, err := build(generate(t, "line:3"), set)
		assert.ErrorContains(t, err, want)
	}
}
