package campaign

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/spec"
)

// endless work is stopped at its fifth unit.
type endless struct{ stop func() }

func (endless) Units() int { return 100 }

func (w endless) Run(ctx context.Context, unit, _ int) (int, error) {
	if unit >= 4 {
		w.stop()
	}
	return unit, ctx.Err()
}

func (endless) Result([]*int) (*spec.Result, error) { return &spec.Result{Verdict: spec.Pass}, nil }

func TestEndlessShardsPassOnlyIfEachUsedItsTime(t *testing.T) {
	for want, last := range map[spec.Verdict]error{spec.Pass: ErrTimeout, spec.Inconclusive: context.Canceled} {
		var c *Campaign
		var parts []*Part
		for i, cause := range []error{ErrTimeout, last} {
			ctx, stop := context.WithCancelCause(t.Context())
			var err error
			c, err = New("test", 0, endless{func() { stop(cause) }})
			require.NoError(t, err)
			c.Endless = true
			shard := Shard{Index: i + 1, Of: 2}
			tallies, err := c.Run(ctx, Options{Workers: 1, Shard: shard})
			require.NoError(t, err)
			part, _, err := c.Part(shard, tallies)
			require.NoError(t, err)
			parts = append(parts, part)
		}
		r, err := c.Merge(parts)
		require.NoError(t, err)
		assert.Equal(t, want, r.Verdict, r.Reason)
	}
}
