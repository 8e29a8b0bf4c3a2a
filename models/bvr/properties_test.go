package bvr_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

func TestOnlyAColdStartShowsThatCoordinatesSettle(t *testing.T) {
	for start, want := range map[string]spec.Verdict{"cold": spec.Pass, "settled": spec.Inconclusive} {
		_, m, err := bvr.Network.Build("line:3", spec.Settings{"start": start, "faults": "0", "r": "1", "radio": "prompt"})
		require.NoError(t, err)
		r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{"coordinates-settle"}})
		require.NoError(t, err)
		assert.Equal(t, want, r.Verdict, start)
	}
}
