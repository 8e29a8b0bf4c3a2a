package spec_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/spec"
)

func TestGeneratorsHaveTheirNodesAndLinks(t *testing.T) {
	for text, want := range map[string][2]int{
		"line:5": {5, 4}, "ring:5": {5, 5}, "star:5": {5, 4}, "Grid:3x4": {12, 17}, "complete:5": {5, 10},
		"gnp:6,1": {6, 15}, "gnp:6,0": {6, 0}, "disk:6,10,15": {6, 15},
	} {
		family, err := spec.Generate(text)
		require.NoError(t, err, text)
		g, err := family.At(0, 1)
		require.NoError(t, err, text)
		assert.Equal(t, want, [2]int{g.Len(), len(g.Links())}, text)
	}
}

// These are the numbers of connected labelled graphs, and of connected rooted ones.
func TestEnumerationsAreComplete(t *testing.T) {
	for text, want := range map[string]int{"all:3": 4, "all:5": 728, "rooted:4": 11, "rooted:5": 58} {
		family, err := spec.Generate(text)
		require.NoError(t, err)
		got := 0
		for i := range family.Size() {
			g, err := family.At(i, 0)
			if require.NoError(t, err); g != nil {
				got++
			}
		}
		assert.Equal(t, want, got, text)
	}
}

func TestBadGeneratorsAreRefused(t *testing.T) {
	for _, text := range []string{"line", "line:0", "line:2.5", "grid:3", "gnp:5,2", "complete:1000000", "all:40", "torus:3"} {
		_, err := spec.Generate(text)
		assert.Error(t, err, text)
	}
}

type anyNetwork struct{}

func (anyNetwork) Params() []spec.Param { return nil }

func (anyNetwork) Build(*spec.Topology) (spec.Model[int, int], error) { return nil, nil }

func TestAPartIsBuiltOnAFamilysFirstConnectedGraph(t *testing.T) {
	got, _, err := spec.Part[int, int]{New: func() spec.Builder[int, int] { return anyNetwork{} }}.Build("all:3", nil)
	require.NoError(t, err)
	assert.Len(t, got.Links(), 2)
}
