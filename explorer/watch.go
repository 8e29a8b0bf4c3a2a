package explorer

import (
	"fmt"
	"math"
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/codec"
	"github.com/motecheck/motecheck/spec"
)

// A watch is a model with the properties that are to be checked. Searches and
// single runs both judge states and steps through it.
type watch[S, A any] struct {
	model spec.Model[S, A]
	codec *codec.Codec[S]
	inits []S

	properties []spec.Property[S, A]
	// These index the properties about states, about steps, and about endless runs.
	onState, onStep, live []int

	classifier spec.Classifier[A]
	kinds      []string
	fair       spec.Fair[A]
	gauges     []spec.Gauge[S]
}

func newWatch[S, A any](m spec.Model[S, A], names []string) (w *watch[S, A], err error) {
	defer func() {
		if cause := recover(); cause != nil {
			w, err = nil, &ModelError{Cause: panicked(cause)}
		}
	}()
	w = &watch[S, A]{model: m, inits: m.Init()}
	if w.codec, err = codec.For[S](); err != nil {
		return nil, err
	}
	if w.classifier, _ = m.(spec.Classifier[A]); w.classifier != nil {
		w.kinds = w.classifier.Kinds()
	}
	if measured, ok := m.(spec.Measured[S]); ok {
		w.gauges = measured.Gauges()
	}
	w.fair, _ = m.(spec.Fair[A])
	return w, w.selectProperties(names)
}

func (w *watch[S, A]) selectProperties(names []string) error {
	all, wanted := w.model.Properties(), map[string]bool{}
	for _, name := range names {
		p, err := spec.Find("property", name, all, func(p spec.Property[S, A]) string { return p.Name })
		if err != nil {
			return err
		}
		wanted[p.Name] = true
	}
	for i, p := range all {
		if slices.ContainsFunc(all[:i], func(q spec.Property[S, A]) bool { return q.Name == p.Name }) {
			return fmt.Errorf("the model has two properties named %q", p.Name)
		}
		if len(names) > 0 && !wanted[p.Name] {
			continue
		}
		var list *[]int
		switch p.Mode {
		case spec.ModeAlways, spec.ModeSometimes, spec.ModeNoDeadlock:
			list = &w.onState
		case spec.ModeAlwaysStep, spec.ModeSometimesStep:
			list = &w.onStep
		case spec.ModeEventually, spec.ModeEventuallyAlways, spec.ModeLeadsTo:
			if list = &w.live; (p.When != nil) != (p.Mode == spec.ModeLeadsTo) {
				return fmt.Errorf("property %q: of the liveness modalities, leads-to needs a When and the others take none", p.Name)
			}
		default:
			return fmt.Errorf("property %q has the unknown modality %q", p.Name, p.Mode)
		}
		*list, w.properties = append(*list, len(w.properties)), append(w.properties, p)
	}
	return nil
}

func (w *watch[S, A]) task(a A) spec.Task {
	if w.fair == nil {
		return spec.Task{ID: 1}
	}
	return w.fair.Task(a)
}

// A place is a state, or with a choice of 0 or more, a step out of it.
type place struct {
	state  uint32
	choice int32
}

// A tally is what a watch saw in some states and steps.
type tally struct {
	transitions   int64
	checks, fired []int64
	gauges        []float64
	// broken has the first place where each property failed, or nil.
	broken []*place
	// at is the place being judged.
	at place
}

func (w *watch[S, A]) newTally() tally {
	// Spare room keeps the counters of different workers on different cache lines.
	const line = 8
	return tally{
		checks: make([]int64, len(w.properties), len(w.properties)+line), fired: make([]int64, len(w.kinds), len(w.kinds)+line),
		gauges: slices.Repeat([]float64{math.Inf(-1)}, len(w.gauges)), broken: make([]*place, len(w.properties)),
	}
}

func (t *tally) reset() {
	t.transitions = 0
	clear(t.checks)
	clear(t.fired)
	clear(t.broken)
	for i := range t.gauges {
		t.gauges[i] = math.Inf(-1)
	}
}

// add adds the counts of another tally.
func (t *tally) add(other *tally) {
	t.transitions += other.transitions
	for i, n := range other.checks {
		t.checks[i] += n
	}
	for i, n := range other.fired {
		t.fired[i] += n
	}
	for i, x := range other.gauges {
		t.gauges[i] = max(t.gauges[i], x)
	}
}

func (t *tally) check(property int, ok bool) {
	t.checks[property]++
	if !ok && t.broken[property] == nil {
		t.broken[property] = new(t.at)
	}
}

// state judges a state, which is stuck if it enables no action.
func (w *watch[S, A]) state(s *S, stuck bool, t *tally) {
	for _, i := range w.onState {
		switch p := &w.properties[i]; {
		case p.When != nil && !p.When(s):
		case p.Mode == spec.ModeAlways:
			t.check(i, p.State(s))
		case p.Mode == spec.ModeNoDeadlock:
			t.check(i, !stuck || p.State != nil && p.State(s))
		case p.State(s):
			t.checks[i]++
		}
	}
	for i, g := range w.gauges {
		t.gauges[i] = max(t.gauges[i], g.Of(s))
	}
}

func (w *watch[S, A]) step(before *S, a A, after *S, t *tally) {
	t.transitions++
	if w.classifier != nil {
		t.fired[w.classifier.Kind(a)]++
	}
	for _, i := range w.onStep {
		switch p := &w.properties[i]; {
		case p.On != nil && !p.On(before, a, after):
		case p.Mode == spec.ModeAlwaysStep:
			t.check(i, p.Step(before, a, after))
		case p.Step(before, a, after):
			t.checks[i]++
		}
	}
}
