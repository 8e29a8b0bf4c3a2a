// Package recent remembers a trace's latest frames and packets, for the events
// that refer to them, in memory that does not grow.
package recent

import "github.com/motecheck/motecheck/spec"

const size = 1 << 14

// Frames holds a value for each of the latest frames. The zero value is empty.
type Frames[T any] struct{ young, old map[int64]T }

// Put remembers a frame, for at least the next 16,384.
func (f *Frames[T]) Put(frame int64, value T) {
	if f.young == nil {
		f.young, f.old = map[int64]T{}, map[int64]T{}
	}
	if len(f.young) == size {
		f.young, f.old = f.old, f.young
		clear(f.young)
	}
	f.young[frame] = value
}

// Get returns what was put for a frame, if it is still remembered.
func (f *Frames[T]) Get(frame int64) (T, bool) {
	value, ok := f.young[frame]
	if !ok {
		value, ok = f.old[frame]
	}
	return value, ok
}

// IsNew reports whether an event is the first sight of a frame: its send, or a tx that had none.
func (f *Frames[T]) IsNew(e *spec.Event) bool {
	if e.Kind != spec.EventTx {
		return e.Kind == spec.EventSend
	}
	_, seen := f.Get(e.Frame)
	return !seen
}
