// Package store holds the states that a search has seen, within a memory budget.
package store

import (
	"errors"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

// ErrMemory says that going on would exceed the budget.
var ErrMemory = errors.New("the memory budget is spent")

// A Budget is the number of bytes that the whole process may hold, so that
// searches which run side by side share it.
type Budget int64

// mapped counts the bytes that all buffers hold outside the Go heap.
var mapped atomic.Int64

// DefaultBudget leaves a quarter of the free memory to others.
var DefaultBudget = sync.OnceValue(func() Budget { return Budget(availableMemory() / 4 * 3) })

// Allows returns ErrMemory unless that many more bytes fit.
func (b Budget) Allows(more int64) error {
	if held()+more <= int64(b) {
		return nil
	}
	debug.FreeOSMemory()
	// Without some slack, every next step would collect garbage again.
	if held()+more+int64(b)/32 > int64(b) {
		return ErrMemory
	}
	return nil
}

func held() int64 {
	// The program's code and data are resident too, and the runtime does not count them.
	const program = 16 << 20
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return program + mapped.Load() + int64(samples[0].Value.Uint64()-samples[1].Value.Uint64())
}
