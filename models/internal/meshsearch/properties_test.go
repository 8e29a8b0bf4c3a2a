package meshsearch_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/grab"
	"github.com/motecheck/motecheck/models/m2rc"
	"github.com/motecheck/motecheck/spec"
)

func TestPropertiesAskNoMoreAndNoLessThanTheySay(t *testing.T) {
	for _, c := range []struct {
		scheme, property string
		set              spec.Settings
		want             spec.Verdict
	}{
		{"grab", "forward-once", spec.Settings{"cache": "1", "packets": "2"}, spec.Pass},
		{"grab", "forward-once", spec.Settings{"cache": "1", "packets": "2", "credit": "0"}, spec.Pass},
		{"grab", "forward-once", spec.Settings{"cache": "1", "packets": "2", "fault": "skips-cache"}, spec.Fail},
		{"grab", "forward-once", spec.Settings{"cache": "0"}, spec.Inconclusive},
		{"grab", "forwarding-ends", spec.Settings{"packets": "0"}, spec.Inconclusive},
		{"m2rc", "retries-end", spec.Settings{"packets": "0"}, spec.Inconclusive},
		{"m2rc", "returns-to-one", spec.Settings{"packets": "0"}, spec.Inconclusive},
	} {
		part := grab.Network
		if c.scheme == "m2rc" {
			part = m2rc.Network
		}
		_, m, err := part.Build("complete:3", c.set.With(spec.Settings{"powers": "1,2,3"}))
		require.NoError(t, err)
		r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{c.property}})
		require.NoError(t, err)
		assert.Equal(t, c.want, r.Verdict, "%s %s %s", c.scheme, c.property, c.set)
	}
}
