package explorer

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/motecheck/motecheck/explorer/internal/fair"
	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

func (s *search[S, A]) result(ctx context.Context) (*spec.Result, error) {
	if s.failure != nil && len(s.found) == 0 {
		return nil, s.failure
	}
	states := int64(s.store.Len())
	// The graph is all that liveness needs, and its analysis can use the room.
	s.store.Free()
	cut := s.cut
	if halt := s.halt.Load(); halt != nil && (s.expanded < states || states == 0) {
		cut = (*halt).Error()
	} else if err := s.findLassos(ctx); err != nil {
		cut = err.Error()
	}
	switch {
	case s.failure != nil:
		cut = "the search stopped after a violation, where the model broke down"
		s.notes = append(s.notes, strings.SplitN(s.failure.Error(), "\n", 2)[0])
	case cut == "" && s.mode == store.Bitstate:
		cut = "bitstate storage may miss states, so it proves nothing"
	case cut == "" && states == 0:
		cut = "the model has no initial state, and so no run"
	}
	findings, err := s.counterexamples()
	if err != nil {
		return nil, err
	}
	r := s.summarise(&s.total, findings, coverage{exhaustive: true, cut: cut})
	r.States, r.Depth, r.Complete, r.Notes = states, s.depth, cut == "", append(s.notes, r.Notes...)
	if s.mode == store.Fingerprint {
		chance := -math.Expm1(-float64(states) * float64(states-1) / (1 << 65))
		r.Metrics["collision-probability"] = chance
		r.Notes = append(r.Notes, fmt.Sprintf("the chance that two states shared a fingerprint, hiding one, is %.1e", chance))
	}
	if s.mode == store.Bitstate && r.Verdict == spec.Pass {
		r.Verdict, r.Reason = spec.Inconclusive, cut
	}
	return r, nil
}

// findLassos looks among the expanded states only, so what it finds in a graph
// that a budget cut is still a real run.
func (s *search[S, A]) findLassos(ctx context.Context) error {
	for n := 0; s.graph != nil && n < len(s.live); n++ {
		has := func(mark uint8) func(store.ID) bool {
			return func(id store.ID) bool { return s.marks.Data[int(id)*len(s.live)+n]&mark != 0 }
		}
		goal := has(atGoal)
		q := fair.Question{Within: func(id store.ID) bool { return !goal(id) }}
		switch s.properties[s.live[n]].Mode {
		case spec.ModeLeadsTo:
			q.Begins = has(atPremise)
		case spec.ModeEventuallyAlways:
			q.Recurs, q.Within = q.Within, func(store.ID) bool { return true }
		}
		lasso, err := s.graph.Find(ctx, q)
		if err != nil {
			return err
		}
		if lasso != nil {
			s.found[s.live[n]] = schedule{start: lasso.Start, choices: lasso.Choices, loop: lasso.Loop}
		}
	}
	return nil
}

func (s *search[S, A]) counterexamples() (findings []spec.Finding, err error) {
	for property := range s.properties {
		sc, violated := s.found[property]
		if !violated {
			continue
		}
		if s.symmetric != nil {
			if sc, err = s.unfold(sc, property); err != nil {
				return nil, err
			}
		}
		f, err := s.counterexample(property, sc)
		if err != nil {
			return nil, err
		}
		findings = append(findings, f)
	}
	return findings, nil
}

// coverage says how much of a model stands behind a tally.
type coverage struct {
	// exhaustive is true of a search, in which the lack of a case proves something.
	exhaustive bool
	// cut says why the work was not finished.
	cut string
}

// summarise gives each property its status, and the whole its verdict.
func (w *watch[S, A]) summarise(t *tally, findings []spec.Finding, c coverage) *spec.Result {
	r := spec.NewResult()
	r.Verdict, r.Transitions, r.Findings = spec.Pass, t.transitions, append(r.Findings, findings...)
	doubt, held := "", 0
	for i, p := range w.properties {
		outcome := spec.PropertyResult{Name: p.Name, Mode: p.Mode, Checks: t.checks[i], Status: spec.Unchecked}
		switch {
		case r.Finding(p.Name) != nil:
			outcome.Status = spec.Violated
		case outcome.Checks > 0 && (p.Mode.Existential() || c.cut == ""):
			outcome.Status = spec.Held
			held++
		case c.cut != "":
			outcome.Note, doubt = "not decided", c.cut
		case c.exhaustive && p.Mode.Existential():
			outcome.Status = spec.Violated
			r.Findings = append(r.Findings, spec.Finding{Rule: p.Name, Severity: spec.Violation, Message: "It is true in no run."})
		case c.exhaustive:
			outcome.Note, doubt = "its case never arose", fmt.Sprintf("the case that %q is about never arose", p.Name)
		default:
			outcome.Note = "no run decided it"
		}
		r.Properties = append(r.Properties, outcome)
	}
	switch {
	case len(r.Findings) > 0:
		r.Verdict = spec.Fail
	case doubt != "":
		r.Verdict, r.Reason = spec.Inconclusive, doubt
	case held == 0:
		r.Verdict, r.Reason = spec.Inconclusive, strings.TrimPrefix(c.cut+"; no property was checked", "; ")
	}
	if r.Reason == "" && c.cut != errDecided.Error() {
		r.Reason = c.cut
	}
	w.addCoverage(r, t, c.cut == "")
	return r
}

func (w *watch[S, A]) addCoverage(r *spec.Result, t *tally, finished bool) {
	var idle []string
	for i, kind := range w.kinds {
		r.Actions = append(r.Actions, spec.ActionCount{Name: kind, Count: t.fired[i]})
		if t.fired[i] == 0 {
			idle = append(idle, kind)
		}
	}
	if finished && idle != nil {
		r.Notes = append(r.Notes, "these actions never fired: "+strings.Join(idle, ", "))
	}
	for i, g := range w.gauges {
		if x := t.gauges[i]; !math.IsInf(x, 0) && !math.IsNaN(x) {
			r.Metrics[g.Name] = x
		}
	}
}
