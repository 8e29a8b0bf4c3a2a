package explorer

import (
	"errors"
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

// chooseReductions turns on those that were asked for and are sound.
func (s *search[S, A]) chooseReductions() error {
	if s.options.Symmetry {
		if s.symmetric, _ = s.model.(spec.Symmetric[S]); s.symmetric == nil {
			return errors.New("symmetry reduction needs a model with a Canonical method")
		}
		if len(s.live) > 0 {
			return errors.New("symmetry reduction is refused with liveness, since a cycle among representatives need not be a fair run")
		}
	}
	if !s.options.PartialOrder {
		return nil
	}
	concurrent, ok := s.model.(spec.Concurrent[S, A])
	switch {
	case !ok:
		return errors.New("partial-order reduction needs a model with Process and Independent methods")
	case len(s.live) > 0:
		s.notes = append(s.notes, "partial-order reduction was not used, since it does not keep fairness")
	case s.mode == store.Bitstate:
		s.notes = append(s.notes, "partial-order reduction was not used, since its cycle proviso needs stored states")
	default:
		if len(s.gauges) > 0 {
			s.notes = append(s.notes, "the gauges were not measured, since partial-order reduction may skip their largest values")
		}
		s.concurrent, s.gauges = concurrent, nil
	}
	return nil
}

// chooseAmple looks for a process whose actions can stand for all that are enabled.
func (e *expander[S, A]) chooseAmple(c *chunk) bool {
	e.tried = e.tried[:0]
	for _, a := range e.enabled {
		process := e.concurrent.Process(a)
		if slices.Contains(e.tried, process) {
			continue
		}
		if e.tried = append(e.tried, process); !e.concurrent.Independent(e.now.State, process) {
			continue
		}
		e.ample = e.ample[:0]
		for choice, b := range e.enabled {
			if e.concurrent.Process(b) == process {
				e.ample = append(e.ample, choice)
			}
		}
		if len(e.ample) < len(e.enabled) && e.leadsOn(c) {
			return true
		}
	}
	return false
}

// leadsOn is the cycle proviso: every ample action must lead to a newer state,
// so that no cycle puts the other processes off for ever. A step that a property
// is seen to notice is refused too, whatever the model declares.
func (e *expander[S, A]) leadsOn(c *chunk) bool {
	e.trial.Truncate(0)
	e.trial.Packing = c.parents.Packing
	var misfits []int
	for i, choice := range e.ample {
		c.at.choice = int32(choice)
		e.next.Load(e.now.State)
		e.model.Next(e.next.State, e.enabled[choice])
		if e.visible(e.enabled[choice]) {
			return false
		}
		if !e.put(&e.trial, e.next) {
			misfits = append(misfits, i)
		}
	}
	e.store.Find(&e.trial)
	for i, id := range e.trial.IDs {
		if id < c.old && !slices.Contains(misfits, i) {
			return false
		}
	}
	return true
}

func (e *expander[S, A]) visible(a A) bool {
	before, after := e.now.State, e.next.State
	for _, i := range e.onState {
		p := &e.properties[i]
		applies := p.When == nil || p.When(before)
		if p.When != nil && applies != p.When(after) || applies && p.State != nil && p.State(before) != p.State(after) {
			return true
		}
	}
	e.hidden.reset()
	e.step(before, a, after, &e.hidden)
	return slices.ContainsFunc(e.hidden.checks, func(n int64) bool { return n > 0 })
}

// unfold turns a schedule among representatives into one of the model itself.
// The last step must break the same property, which a symmetric one may not.
func (s *search[S, A]) unfold(sc schedule, property int) (unfolded schedule, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = s.trouble(panicked(cause), unfolded)
		}
	}()
	unfolded = schedule{start: sc.start, loop: noLoop}
	folded, plain, judged := s.newRun(), s.newRun(), s.newTally()
	folded.begin(sc.start)
	plain.begin(sc.start)
	for n, choice := range sc.choices {
		s.symmetric.Canonical(folded.now.State)
		folded.arrive()
		folded.take(choice)
		var keys store.Batch
		s.put(&keys, folded.now)
		match := -1
		for i := 0; i < len(plain.enabled) && match < 0; i++ {
			judged.reset()
			s.step(plain.now.State, plain.enabled[i], plain.peek(i).State, &judged)
			keys.Truncate(1)
			s.put(&keys, plain.other)
			lastStep := n == len(sc.choices)-1 && slices.Contains(s.onStep, property)
			if slices.Equal(keys.Key(0), keys.Key(1)) && (!lastStep || judged.broken[property] != nil) {
				match = i
			}
		}
		if match < 0 {
			return unfolded, s.trouble("the model is not symmetric: a step of a representative has no like in the state that it stands for", unfolded)
		}
		plain.take(match)
		unfolded.choices = append(unfolded.choices, match)
	}
	return unfolded, nil
}
