package explorer

import (
	"context"
	"reflect"
	"slices"
)

// shrinkBudget bounds the steps spent on shrinking one failure. It counts steps
// and not time, so that the outcome repeats.
const shrinkBudget = 200_000

// A shrinker drops steps from a failing run. It keeps actions rather than
// choices, since a choice means something else once an earlier step is gone.
type shrinker[S, A any] struct {
	*run[S, A]
	property, steps int
	same            func(a, b A) bool

	best    schedule
	actions []A
	spent   int
}

func (w *watch[S, A]) shrink(ctx context.Context, property int, t *trial, steps int) (best schedule) {
	s := &shrinker[S, A]{run: w.newRun(), property: property, steps: steps, best: t.schedule, same: sameAction[A]()}
	if !w.properties[property].Mode.Liveness() {
		s.best.loop, t.random = noLoop, len(t.choices)
	}
	defer func() {
		// A shorter run may upset the model in another way; the best so far stands.
		_ = recover()
		best = s.best
	}()
	s.begin(t.start)
	for _, choice := range t.choices[:t.random] {
		s.actions = append(s.actions, s.enabled[choice])
		s.take(choice)
	}
	for shorter := true; shorter; {
		shorter = false
		for size := len(s.actions); size > 0; size = min(size-1, max(3, size/2)) {
			for end := len(s.actions); end >= size && s.spent < shrinkBudget && ctx.Err() == nil; {
				if s.attempt(slices.Concat(s.actions[:end-size], s.actions[end:])) {
					shorter, end = true, min(end-size, len(s.actions))
				} else {
					end -= max(1, size-2)
				}
			}
		}
	}
	return s.best
}

// attempt takes those of some actions that are enabled, and keeps them if the
// property still fails.
func (s *shrinker[S, A]) attempt(actions []A) bool {
	failed := func() bool { return s.broken[s.property] != nil }
	s.begin(s.best.start)
	taken := actions[:0]
	for _, a := range actions {
		if choice := slices.IndexFunc(s.enabled, func(b A) bool { return s.same(a, b) }); choice >= 0 && !failed() {
			s.take(choice)
			taken = append(taken, a)
		}
	}
	if s.properties[s.property].Mode.Liveness() {
		s.settle(s.steps, failed)
	}
	if s.spent += len(s.choices) + 1; !failed() || len(s.choices) > len(s.best.choices) {
		return false
	}
	s.best, s.actions = s.recorded(), taken
	return true
}

func sameAction[A any]() func(a, b A) bool {
	if t := reflect.TypeFor[A](); t.Comparable() && t.Kind() != reflect.Interface {
		return func(a, b A) bool { return any(a) == any(b) }
	}
	return func(a, b A) bool { return reflect.DeepEqual(a, b) }
}
