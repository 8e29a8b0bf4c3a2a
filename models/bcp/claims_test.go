package bcp

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

func topology(t require.TestingT, text string) *spec.Topology {
	family, err := spec.Generate(text)
	require.NoError(t, err)
	g, err := family.At(0, 1)
	require.NoError(t, err)
	return g
}

func build(t *testing.T, g *spec.Topology, set spec.Settings) spec.Model[state, action] {
	t.Helper()
	b := newBuilder()
	require.NoError(t, spec.Apply(b.Params(), set))
	m, err := b.Build(g)
	require.NoError(t, err)
	return m
}

func holdsIn(scenario string) (properties []string) {
	for _, c := range claims {
		if c.Expect == spec.Holds && slices.Contains(c.In, scenario) {
			properties = append(properties, c.PropertyName())
		}
	}
	return properties
}

func TestClaimsHoldUnderEveryProfileWithPinnedStateCounts(t *testing.T) {
	states := map[string]int64{}
	for _, profile := range profiles {
		for _, s := range scenarios {
			properties := holdsIn(s.Name)
			if properties == nil {
				continue
			}
			r, err := explorer.Check(t.Context(), build(t, topology(t, s.Topology), profile.Set.With(s.Set)), explorer.Options{Properties: properties})
			require.NoError(t, err)
			assert.True(t, r.Complete, "%s, %s", profile.Name, s.Name)
			assert.Empty(t, r.Findings, "%s, %s", profile.Name, s.Name)
			if profile.Name == "paper" {
				states[s.Name] = r.States
			}
		}
	}
	assert.Equal(t, map[string]int64{
		"floating": 5336, "in-flight": 1414, "fifo": 1489, "moving-sink": 3527, "drain": 4981, "figure-1": 528, "figure-3": 909,
	}, states)
}

func TestFigures1And3StartFromThePapersBacklogs(t *testing.T) {
	s := build(t, topology(t, "line:4"), figure).Init()[0]
	var backlogs []int
	for i := range s.Nodes {
		backlogs = append(backlogs, s.Nodes[i].Backlog())
	}
	assert.Equal(t, []int{0, 1 + 3, 2 + 3, 3}, backlogs)
}

func TestAnyTopologyIsTaken(t *testing.T) {
	apart, err := spec.NewTopology("apart", []string{"sink", "a", "b", "c"}, []spec.Link{{A: 0, B: 1}, {A: 2, B: 3}})
	require.NoError(t, err)
	for _, g := range []*spec.Topology{topology(t, "line:1"), apart, topology(t, "star:100")} {
		for _, s := range scenarios {
			if properties := holdsIn(s.Name); properties != nil {
				r, err := explorer.Check(t.Context(), build(t, g, s.Set), explorer.Options{Properties: properties, MaxStates: 100, MaxDepth: 1 + 1000/g.Len()/g.Len()})
				require.NoError(t, err)
				assert.Empty(t, r.Findings, "%s, %s", g, s.Name)
			}
		}
	}
}

func TestUnknownNodesAreRefused(t *testing.T) {
	for _, param := range []string{"sinks", "sources"} {
		b := newBuilder()
		require.NoError(t, spec.Apply(b.Params(), spec.Settings{param: "1, 7"}))
		_, err := b.Build(topology(t, "line:3"))
		assert.ErrorContains(t, err, `has no node "7"`)
	}
}
