package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// A Plan says which scenarios are played: the saved ones, the named suite, those
// derived from the model, and then random ones.
type Plan struct {
	// Profile and Set override those of every scenario.
	Profile string
	Set     spec.Settings
	Saved   []*Scenario
	// OnlySaved plays nothing else.
	OnlySaved bool
	Seed      uint64
	// Runs is the number of random scenarios. If it is negative they go on until
	// the context's deadline, which then spoils no pass.
	Runs int64
}

// An Outcome is a result and the scenario that best stands for it: the shrunk
// failure, or else the last one played.
type Outcome struct {
	*spec.Result
	Scenario *Scenario
}

var errFailed = errors.New("a scenario failed")

type session struct {
	*Stage
	Plan
	Outcome
	// undecided describes the first scenario that the monitor could not follow.
	undecided string
}

// Conform plays a plan until a scenario fails.
func (st *Stage) Conform(ctx context.Context, plan Plan) (Outcome, error) {
	s := &session{Stage: st, Plan: plan, Outcome: Outcome{Result: spec.NewResult()}}
	set, err := st.Target.settings(&Scenario{Profile: plan.Profile, Set: plan.Set})
	if err != nil {
		return Outcome{}, err
	}
	r := s.Result
	r.Model, r.Profile, r.Seed = st.Target.Monitor.Name, set.profile, &plan.Seed
	for _, rule := range st.Target.Monitor.Rules {
		r.Properties = append(r.Properties, spec.PropertyResult{
			Name: rule.Name, Section: rule.Section, Statement: rule.Statement, Status: spec.Unchecked, Note: "needs " + rule.Needs,
		})
	}
	err = s.playAll(ctx)
	timeUp := plan.Runs < 0 && errors.Is(ctx.Err(), context.DeadlineExceeded) && r.Metrics["random-scenarios"] > 0
	switch {
	case errors.Is(err, errFailed):
		r.Verdict, r.Reason = spec.Fail, ""
	case err != nil && ctx.Err() == nil:
		return Outcome{}, err
	case err != nil && !timeUp:
		r.Reason = context.Cause(ctx).Error()
	case !slices.ContainsFunc(r.Properties, func(p spec.PropertyResult) bool { return p.Status == spec.Held }):
		r.Reason = monitor.NothingChecked
	case 50*r.Metrics["undecided-scenarios"] > float64(r.Runs):
		r.Reason = s.undecided
	case r.Reason == "":
		// A rare random scenario that says nothing is like one that was never drawn.
		if r.Verdict = spec.Pass; s.undecided != "" {
			r.Notes = append(r.Notes, s.undecided)
		}
	}
	return s.Outcome, nil
}

// Cases returns the named suite's scenarios, as a plan would play them.
func (t *Target) Cases(plan *Plan) (all []*Scenario) {
	for i := range t.Suite {
		s := t.Suite[i].Scenario.Clone()
		s.Name = t.Suite[i].Name
		t.Adapt(plan, s)
		all = append(all, s)
	}
	return all
}

// Adapt makes a scenario one of this target, under a plan's overrides.
func (t *Target) Adapt(plan *Plan, s *Scenario) {
	if s.Profile != "" && plan.Profile != "" && !strings.EqualFold(s.Profile, plan.Profile) {
		// A saved scenario holds its profile's constants, which would lie over the new one's.
		s.Set = s.Set.With()
		for _, name := range []string{s.Profile, plan.Profile} {
			profile, _ := spec.FindProfile(t.Monitor.Profiles, name)
			maps.DeleteFunc(s.Set, func(key, _ string) bool { return profile.Set[key] != "" })
		}
	}
	s.Format, s.Protocol, s.Profile, s.Set = scenarioFormat, t.Monitor.Name, cmp.Or(plan.Profile, s.Profile), s.Set.With(plan.Set)
}

func (s *session) playAll(ctx context.Context) error {
	if err := s.playEach(ctx, "saved", s.Saved); err != nil || s.OnlySaved {
		return err
	}
	if err := s.playEach(ctx, "suite", s.Target.Cases(&s.Plan)); err != nil {
		return err
	}
	derived, err := s.Target.paths(ctx)
	if err == nil {
		err = s.playEach(ctx, "derived", derived)
	}
	if err != nil {
		return err
	}
	for next := range s.draw(ctx, &s.Plan) {
		if next.err != nil {
			return next.err
		}
		s.Metrics["model-states-reached"] = float64(next.reached)
		if err := s.playOne(ctx, "random", next.play); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) playEach(ctx context.Context, source string, scenarios []*Scenario) error {
	for _, scenario := range scenarios {
		s.Target.Adapt(&s.Plan, scenario)
		p, err := s.prepare(scenario)
		if err != nil {
			return fmt.Errorf("%s: %w", scenario.Name, err)
		}
		if err := s.playOne(ctx, source, p); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) playOne(ctx context.Context, source string, p *Play) error {
	c := p.script
	r, err := p.judge(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Name, err)
	}
	s.Metrics[source+"-scenarios"]++
	if s.Scenario = c.Scenario; r.Verdict == spec.Inconclusive && r.Reason != monitor.NothingChecked {
		s.Metrics["undecided-scenarios"]++
		s.undecided = cmp.Or(s.undecided, c.Name+" could not be judged to its end: "+r.Reason)
		if source != "random" {
			s.Reason = s.undecided
		}
	}
	if s.add(r); r.Verdict == spec.Fail {
		s.fail(ctx, r)
		return errFailed
	}
	return nil
}

func (s *session) add(r *spec.Result) {
	s.Result.Runs++
	s.Events, s.Transitions = s.Events+r.Events, s.Transitions+r.Transitions
	for i, p := range r.Properties {
		if sum := &s.Properties[i]; p.Checks > 0 {
			sum.Checks, sum.Status, sum.Note = sum.Checks+p.Checks, spec.Held, ""
		}
	}
	for _, f := range r.Findings {
		if r.Verdict != spec.Fail && s.Finding(f.Rule) == nil {
			s.Findings = append(s.Findings, s.Explain(f, s.Scenario))
		}
	}
}

// fail shrinks a failure, unless the implementation broke down and is gone.
func (s *session) fail(ctx context.Context, r *spec.Result) {
	rule := r.Findings[0].Rule
	if rule != BrokenRule {
		k := s.shrink(ctx, s.Scenario, r)
		if r, s.Scenario = k.result, k.best; k.broken != nil {
			s.Notes = append(s.Notes, "shrinking stopped at a smaller scenario, on which "+k.broken.Message)
		} else if again, err := s.Play(ctx, k.best); err == nil && !s.breaks(again, rule) {
			s.Notes = append(s.Notes, "the failure did not recur when its scenario was played again, so the implementation is not deterministic or keeps state across a reset")
		}
	}
	if p := s.Property(rule); p != nil {
		p.Status = spec.Violated
	}
	s.Findings = slices.Insert(s.Findings, 0, s.Explain(*r.Finding(rule), s.Scenario))
	// Every setting is saved, so that a later change of defaults does no harm.
	if set, err := s.Target.settings(s.Scenario); err == nil {
		s.Scenario.Profile, s.Scenario.Set = set.profile, set.monitor.With(set.nodes)
	}
}
