package campaign

import (
	"context"
	"sync/atomic"
)

// Progress counts the work done so far. It may be read while a campaign runs.
type Progress struct {
	Done, Units, States atomic.Int64
}

type progressKey struct{}

// Counter returns a function by which a unit tells of the states that it has found.
func Counter(ctx context.Context) func(more int64) {
	p, ok := ctx.Value(progressKey{}).(*Progress)
	if !ok {
		return nil
	}
	return func(more int64) { p.States.Add(more) }
}
