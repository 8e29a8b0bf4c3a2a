package ctp

import "slices"

// last holds the latest few values.
type last[T any] struct{ items []T }

func (l *last[T]) add(item T, most int) {
	if len(l.items) >= most {
		l.items = slices.Delete(l.items, 0, 1)
	}
	l.items = append(l.items, item)
}

// find returns the latest value that matches, or nil.
func (l *last[T]) find(match func(*T) bool) *T {
	for i := len(l.items) - 1; i >= 0; i-- {
		if match(&l.items[i]) {
			return &l.items[i]
		}
	}
	return nil
}
