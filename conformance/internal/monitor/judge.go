package monitor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// A Judge counts checks and gathers findings. Its memory does not grow with the
// length of a run, since it keeps only the first of a node's like findings.
type Judge struct {
	// Profile is the name of the profile in force.
	Profile string
	// Strict makes suspect and known findings fail too.
	Strict bool

	rules     []*Rule
	checks    map[*Rule]*int64
	groups    map[groupKey]*group
	order     []*group
	metrics   map[string]float64
	notes     []string
	undecided string
}

type groupKey struct {
	rule     *Rule
	severity spec.Severity
	defect   string
	node     int
}

type group struct {
	first Finding
	count int
}

// newJudge returns a judge of some rules.
func newJudge(rules []*Rule) *Judge {
	j := &Judge{rules: rules, checks: make(map[*Rule]*int64, len(rules)), groups: map[groupKey]*group{}, metrics: map[string]float64{}}
	counts := make([]int64, len(rules))
	for i, rule := range rules {
		j.checks[rule] = &counts[i]
	}
	return j
}

// Check counts one real test of a rule, and returns ok. Call it only where the
// evidence could have come out the other way. A failed test counts through its
// finding, so one that is never reported cannot make a rule seem to hold.
func (j *Judge) Check(rule *Rule, ok bool) bool {
	if ok {
		*j.checks[rule]++
	}
	return ok
}

// Report records a finding. Its severity defaults to a violation.
func (j *Judge) Report(f Finding) {
	if f.Severity == "" {
		f.Severity = spec.Violation
	}
	key := groupKey{f.Rule, f.Severity, f.Defect, f.At.Node}
	g := j.groups[key]
	if g == nil {
		g = &group{first: f}
		j.groups[key], j.order = g, append(j.order, g)
	}
	if g.count++; f.At.Timed && g.first.At.Timed && f.At.Time < g.first.At.Time {
		g.first = f
	}
}

// Add adds to one of the run's statistics.
func (j *Judge) Add(metric string, amount float64) { j.metrics[metric] += amount }

// Note tells the user of a limit of this judgement, once.
func (j *Judge) Note(text string) {
	const most = 50
	if len(j.notes) < most && !slices.Contains(j.notes, text) {
		j.notes = append(j.notes, text)
	}
}

// Undecided keeps the run from passing, for a reason short of a violation.
func (j *Judge) Undecided(reason string) {
	if j.undecided == "" {
		j.undecided = reason
	}
}

// Failed reports whether a finding so far fails the run.
func (j *Judge) Failed() bool {
	return slices.ContainsFunc(j.order, func(g *group) bool { return j.fails(g.first.Severity) })
}

func (j *Judge) fails(s spec.Severity) bool { return j.Strict || s == spec.Violation }

// NothingChecked is the reason of a run in which no rule applied.
const NothingChecked = "no rule could be checked"

// Result returns the judgement, with violations first, each in the order of the run.
func (j *Judge) Result() *spec.Result {
	// Some findings are proved only well after the event at fault.
	if !slices.ContainsFunc(j.order, func(g *group) bool { return !g.first.At.Timed }) {
		slices.SortStableFunc(j.order, func(g, h *group) int { return cmp.Compare(g.first.At.Time, h.first.At.Time) })
	}
	r := spec.NewResult()
	r.Profile, r.Metrics, r.Notes = j.Profile, j.metrics, j.notes
	r.Properties = slices.Grow(r.Properties, len(j.rules))
	for _, severity := range []spec.Severity{spec.Violation, spec.Suspect, spec.Known} {
		for _, g := range j.order {
			if g.first.Severity == severity {
				r.Findings = append(r.Findings, g.finding())
			}
		}
	}
	checked := false
	for _, rule := range j.rules {
		p := j.property(rule)
		checked = checked || p.Status == spec.Held
		r.Properties = append(r.Properties, p)
	}
	switch {
	case j.Failed():
		r.Verdict = spec.Fail
	case j.undecided != "":
		r.Reason = j.undecided
	case !checked:
		r.Reason = NothingChecked
	default:
		r.Verdict = spec.Pass
	}
	return r
}

func (j *Judge) property(rule *Rule) spec.PropertyResult {
	p := spec.PropertyResult{Name: rule.Name, Section: rule.Section, Statement: rule.Statement, Status: spec.Held}
	found, excused := 0, 0
	for _, g := range j.order {
		if g.first.Rule != rule {
			continue
		}
		found += g.count
		if j.fails(g.first.Severity) {
			p.Status = spec.Violated
		} else {
			excused += g.count
		}
	}
	p.Checks = *j.checks[rule] + int64(found)
	switch {
	case p.Checks == 0:
		p.Status, p.Note = spec.Unchecked, "needs "+rule.Needs
	case p.Status == spec.Held && excused > 0:
		p.Note = fmt.Sprintf("apart from %d suspect or known", excused)
	}
	return p
}

func (g *group) finding() spec.Finding {
	f := &g.first
	at := f.At.step("")
	out := spec.Finding{
		Rule: f.Rule.Name, Section: f.Rule.Section, Severity: f.Severity, Defect: f.Defect,
		Message: f.Message, Expected: f.Expected, Seen: f.Seen, Count: g.count,
		File: at.File, Line: at.Line, Node: at.Node, Time: at.Time,
	}
	if f.At.Source != nil && f.At.Source.Sniffed {
		out.Record = at.Line
	}
	if !slices.ContainsFunc(f.Because, func(e Evidence) bool { return !e.Timed || e.Source != nil && e.Source.Skewed }) && len(f.Because) > 1 {
		// The event at fault stays last.
		slices.SortStableFunc(f.Because[:len(f.Because)-1], func(a, b Evidence) int { return cmp.Compare(a.Time, b.Time) })
	}
	scenes := f.scenes()
	for i, e := range f.Because {
		step := e.step(e.Text)
		step.Scene = scenes[i]
		out.Steps = append(out.Steps, step)
	}
	return out
}

func (p Place) step(text string) spec.Step {
	s := spec.Step{Action: text, Line: p.Line, Node: &p.Node}
	if p.Source != nil {
		s.File = p.Source.Name
	}
	if p.Timed {
		s.Time = &p.Time
	}
	return s
}
