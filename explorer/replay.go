package explorer

import (
	"errors"
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

// Replay takes a model through a counterexample that Check or Fuzz found, and
// fails if the property is broken again. It passes if the same steps now keep
// the property, and is inconclusive if the model no longer takes them.
func Replay[S, A any](m spec.Model[S, A], f *spec.Finding) (*spec.Result, error) {
	name := f.Rule
	if f.Setup != nil {
		name = f.Setup.Property
	}
	w, err := newWatch(m, []string{name})
	if err != nil {
		return nil, err
	}
	sc, strayed, err := w.recognise(f)
	if err != nil {
		return nil, err
	}
	if len(sc.choices) < len(f.Steps) {
		sc.loop = noLoop
	}
	again, r, err := w.tell(sc)
	if err != nil {
		return nil, err
	}
	if at := r.broken[0]; at != nil {
		if mode := w.properties[0].Mode; !mode.Liveness() {
			again.Steps, again.Loop = again.Steps[:int(at.state)+min(1, int(at.choice)+1)], nil
		}
		again.Rule, again.Message = name, failures[w.properties[0].Mode]
		return w.summarise(&r.tally, []spec.Finding{*again}, coverage{cut: strayed}), nil
	}
	if strayed == "" && f.Loop != nil && again.Loop == nil {
		strayed = "the saved steps no longer make a fair loop"
	}
	result := w.summarise(&r.tally, nil, coverage{cut: strayed})
	result.Notes = []string{"the failure did not recur; this speaks only for the saved steps"}
	return result, nil
}

// recognise finds a counterexample's steps among the model's. It goes by their
// wording first, so that a saved failure outlives a change in the order of
// actions, and by the saved choice otherwise, so that it outlives a rewording.
func (w *watch[S, A]) recognise(f *spec.Finding) (sc schedule, strayed string, err error) {
	switch {
	case f.Start == nil:
		return sc, "", errors.New("the finding has no counterexample to take")
	case f.Start.Choice < 0 || f.Start.Choice >= len(w.inits):
		return sc, "", fmt.Errorf("the counterexample starts from initial state %d, but the model has %d", f.Start.Choice, len(w.inits))
	case f.Loop != nil && (*f.Loop < 0 || *f.Loop > len(f.Steps)):
		return sc, "", fmt.Errorf("the counterexample loops back to step %d, but has %d steps", *f.Loop+1, len(f.Steps))
	}
	r := w.newRun()
	defer func() {
		if cause := recover(); cause != nil {
			err = w.trouble(panicked(cause), r.recorded())
		}
	}()
	r.begin(f.Start.Choice)
	for i, step := range f.Steps {
		choice, exact := r.find(&step)
		if !exact && strayed == "" {
			strayed = fmt.Sprintf("the model no longer takes step %d: %s", i+1, step.Action)
		}
		if choice < 0 {
			break
		}
		r.take(choice)
	}
	if sc = r.recorded(); f.Loop != nil {
		sc.loop = *f.Loop
	}
	return sc, strayed, nil
}

func (r *run[S, A]) find(step *spec.Step) (choice int, exact bool) {
	matches := func(choice int) bool {
		return r.narrate(r.now.State, r.enabled[choice], r.peek(choice).State) == step.Action
	}
	saved := -1
	if step.Choice != nil && *step.Choice >= 0 && *step.Choice < len(r.enabled) {
		if saved = *step.Choice; matches(saved) {
			return saved, true
		}
	}
	for choice := range r.enabled {
		if matches(choice) {
			return choice, true
		}
	}
	return saved, false
}
