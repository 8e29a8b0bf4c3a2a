package explorer

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"

	"github.com/motecheck/motecheck/explorer/internal/codec"
	"github.com/motecheck/motecheck/spec"
)

// A ModelError says that a model panicked or is not deterministic.
type ModelError struct {
	Cause string
	// Steps lead from an initial state to the trouble.
	Steps []spec.Step
}

func (e *ModelError) Error() string {
	var text strings.Builder
	text.WriteString(e.Cause)
	if len(e.Steps) > 0 {
		text.WriteString("\nafter these steps:")
	}
	for i, step := range e.Steps {
		fmt.Fprintf(&text, "\n%4d. %s", i+1, step.Action)
	}
	return text.String()
}

const notDeterministic = "the model is not deterministic: "

// panicked words a recovered panic. Call it from the deferred function.
func panicked[T any](cause T) string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	frame, more := frames.Next()
	for more && strings.HasPrefix(frame.Function, "runtime.") {
		frame, more = frames.Next()
	}
	return fmt.Sprintf("the model panicked at %s:%d: %v", frame.File, frame.Line, cause)
}

// tell runs a schedule and words each step. It returns the run for its verdicts.
func (w *watch[S, A]) tell(sc schedule) (f *spec.Finding, r *run[S, A], err error) {
	// Pictures of the early steps of a long run would only swell the report.
	const mostScenes = 200
	f, r = &spec.Finding{Severity: spec.Violation}, w.newRun()
	defer func() {
		if cause := recover(); cause != nil {
			err = &ModelError{Cause: panicked(cause), Steps: f.Steps}
		}
	}()
	r.begin(sc.start)
	vars := w.vars(r.now.State)
	f.Start = &spec.Snapshot{Choice: sc.start, Vars: vars, Scene: w.scene(r.now.State)}
	for i, choice := range sc.choices {
		if choice >= len(r.enabled) {
			return f, r, &ModelError{Cause: notDeterministic + "it enables other actions when the same steps are taken again", Steps: f.Steps}
		}
		if i == sc.loop {
			r.beginLap()
		}
		a := r.enabled[choice]
		// The plain wording stands if the model panics in this step.
		f.Steps = append(f.Steps, spec.Step{Action: fmt.Sprintf("%+v", a), Choice: &choice})
		r.take(choice)
		step, before := &f.Steps[i], vars
		vars = w.vars(r.now.State)
		step.Action, step.Changes = w.narrate(r.other.State, a, r.now.State), changes(before, vars)
		if len(sc.choices)-i <= mostScenes {
			step.Scene = w.scene(r.now.State)
		}
	}
	if sc.loop == len(sc.choices) {
		r.beginLap()
	}
	if sc.loop != noLoop && r.endless() {
		f.Loop = &sc.loop
		r.judgeEndless()
	}
	return f, r, nil
}

// counterexample confirms on the unreduced model that a schedule breaks a property.
func (w *watch[S, A]) counterexample(property int, sc schedule) (spec.Finding, error) {
	f, r, err := w.tell(sc)
	if err != nil {
		return spec.Finding{}, err
	}
	p := &w.properties[property]
	if r.broken[property] == nil {
		return spec.Finding{}, &ModelError{Steps: f.Steps, Cause: fmt.Sprintf(
			"%s%q failed once, but not when its steps were taken again", notDeterministic, p.Name)}
	}
	f.Rule, f.Message = p.Name, failures[p.Mode]
	return *f, nil
}

var failures = map[spec.Modality]string{
	spec.ModeAlways:           "It is false in the last state of this run.",
	spec.ModeAlwaysStep:       "It is false of the last step of this run.",
	spec.ModeNoDeadlock:       "This run ends in a deadlock.",
	spec.ModeEventually:       "This fair run never reaches the goal.",
	spec.ModeEventuallyAlways: "This fair run never stays at the goal for good.",
	spec.ModeLeadsTo:          "This fair run meets the premise, but never the goal after it.",
}

// trouble returns the error of a model that misbehaved at the end of a schedule.
func (w *watch[S, A]) trouble(cause string, sc schedule) error {
	f, _, err := w.tell(sc)
	if again, ok := errors.AsType[*ModelError](err); ok {
		return &ModelError{Cause: cause, Steps: again.Steps}
	}
	return &ModelError{Cause: cause, Steps: f.Steps}
}

func (w *watch[S, A]) narrate(before *S, a A, after *S) string {
	if n, ok := w.model.(spec.Narrator[S, A]); ok {
		return n.Narrate(before, a, after)
	}
	return fmt.Sprintf("%+v", a)
}

func (w *watch[S, A]) scene(s *S) *spec.Scene {
	if p, ok := w.model.(spec.Painter[S]); ok {
		return p.Paint(s)
	}
	return nil
}

func (w *watch[S, A]) vars(s *S) (vars []spec.Var) {
	if v, ok := w.model.(spec.Viewer[S]); ok {
		return v.Vars(s)
	}
	for _, part := range parts(reflect.ValueOf(s).Elem()) {
		vars = append(vars, spec.Var{Name: part.name, Value: fmt.Sprintf("%+v", part.value)})
	}
	return vars
}

type part struct {
	name  string
	value reflect.Value
}

// parts returns the fields of a struct that belong to the state, or any other
// value whole.
func parts(v reflect.Value) (all []part) {
	if v.Kind() != reflect.Struct {
		return []part{{"state", v}}
	}
	for field, value := range v.Fields() {
		if !codec.Skipped(field) {
			all = append(all, part{field.Name, value})
		}
	}
	return all
}

func changes(before, after []spec.Var) (changed []spec.Change) {
	const absent = "none"
	old := make(map[string]string, len(before))
	for _, v := range before {
		old[v.Name] = v.Value
	}
	for _, v := range after {
		from, known := old[v.Name]
		if !known {
			from = absent
		}
		if delete(old, v.Name); from != v.Value {
			changed = append(changed, spec.Change{Name: v.Name, From: from, To: v.Value})
		}
	}
	for _, v := range before {
		if _, gone := old[v.Name]; gone && v.Value != absent {
			changed = append(changed, spec.Change{Name: v.Name, From: v.Value, To: absent})
		}
	}
	return changed
}
