package verify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/spec"
)

// result judges every claim, given each job's sum.
func (p *plan) result(sums []tally) *spec.Result {
	r := spec.NewResult()
	r.Verdict, r.Model, r.Profile, r.Seed, r.Complete = spec.Pass, p.Model, p.Profile, &p.Seed, !p.random
	collisions := 0.0
	for _, m := range p.models {
		var all tally
		for i, j := range p.jobs {
			if j.model == m {
				all.add(&sums[i])
				r.Searches = append(r.Searches, j.search(&sums[i], p.random))
			}
		}
		for _, c := range p.claims(m) {
			p.judge(r, m, c, sums)
		}
		p.addCoverage(r, m, &all)
		collisions += all.Collisions
	}
	if collisions > 0 {
		r.Metrics[collisionMetric] = min(1, collisions)
	}
	if r.Verdict == spec.Pass && !slices.ContainsFunc(r.Properties, func(c spec.PropertyResult) bool {
		return c.Status == spec.Held && (p.asked() || c.Expect == spec.Holds) || c.Status == spec.Violated
	}) {
		doubt(r, "no claim was exercised in this configuration")
	}
	switch {
	case r.Verdict == spec.Fail:
		r.Reason = ""
	case r.Verdict == spec.Inconclusive && !r.Complete && !p.random:
		r.Notes = append(r.Notes, "a network too large to search can still be tested, with: motecheck fuzz "+cmp.Or(p.Model, "MODEL"))
	}
	return r
}

func (j *job) search(sum *tally, random bool) spec.Search {
	return spec.Search{
		Model: j.model.Name, Scenario: j.scenario.Name, Topology: j.family.String(), Graphs: sum.Graphs, Set: j.set,
		States: sum.States, Transitions: sum.Transitions, Runs: sum.Runs, Complete: sum.Cut == "" && !random,
	}
}

func (j *job) cutShort(t *tally) string {
	return fmt.Sprintf("%s, scenario %s: %s", j.model.Name, j.scenario.Name, t.Cut)
}

func doubt(r *spec.Result, reason string) {
	r.Verdict, r.Reason = r.Verdict.And(spec.Inconclusive), cmp.Or(r.Reason, reason)
}

// outcome sums up a claim over the jobs that check it.
func (p *plan) outcome(m *catalog.Model, c spec.Claim, sums []tally) (o outcome, cut string, planned bool) {
	for i, j := range p.jobs {
		if j.model == m && j.has(c.Name) {
			one := sums[i].Outcomes[c.PropertyName()]
			if o, planned = o.and(one), true; one.Open {
				cut = cmp.Or(cut, j.cutShort(&sums[i]))
			}
		}
	}
	return o, cut, planned
}

func (p *plan) judge(r *spec.Result, m *catalog.Model, c spec.Claim, sums []tally) {
	o, cut, planned := p.outcome(m, c, sums)
	if !planned {
		return
	}
	result := spec.PropertyResult{
		Name: c.Name, Model: m.Name, Mode: o.Mode, Section: c.Section, Statement: c.Statement, Expect: c.Expect,
		Checks: o.Checks, Status: spec.Unchecked,
	}
	defer func() { r.Properties = append(r.Properties, result) }()
	violate := func(f spec.Finding, severity spec.Severity) {
		f.Rule, f.Model, f.Section, f.Severity = c.Name, m.Name, c.Section, severity
		result.Status, r.Findings = spec.Violated, append(r.Findings, f)
		if severity == spec.Violation {
			r.Verdict = spec.Fail
		}
	}
	needed := p.needsAll()
	switch refutes := c.Expect == spec.Refuted && !p.asked(); {
	case o.Finding != nil:
		f := *o.Finding
		f.Message = "Claimed: " + c.Statement + "\n" + f.Message
		violate(f, map[bool]spec.Severity{true: spec.Known, false: spec.Violation}[refutes])
	case o.Mode.Existential() && o.Checks > 0:
		result.Status = spec.Held
	case o.Open:
		if result.Note = "not decided"; p.needs(c) {
			doubt(r, cut)
		}
	case refutes && p.stated():
		violate(spec.Finding{Message: "It is stated to be refuted, but the search found no counterexample."}, spec.Violation)
	case o.Mode.Existential() && needed && !p.random:
		violate(spec.Finding{Message: "The case arises in no run: " + c.Statement}, spec.Violation)
	case o.Checks == 0:
		if result.Note = "its case did not arise"; needed {
			doubt(r, fmt.Sprintf("the case that %s %s is about did not arise", m.Name, c.Name))
		}
	default:
		result.Status, result.Note = spec.Held, p.caveat(m, c, sums)
	}
}

// caveat says why a claim that held may say less than it seems to.
func (p *plan) caveat(m *catalog.Model, c spec.Claim, sums []tally) string {
	if c.Expect == spec.Refuted {
		return "no counterexample here, though it is refuted in general"
	}
	for _, witness := range m.Claims {
		if witness.Name != c.WitnessedBy {
			continue
		}
		if o, _, planned := p.outcome(m, witness, sums); planned && o.Checks == 0 {
			return "but its telling case, " + witness.Name + ", did not arise"
		}
	}
	return ""
}

func (p *plan) addCoverage(r *spec.Result, m *catalog.Model, all *tally) {
	r.States, r.Transitions, r.Runs = r.States+all.States, r.Transitions+all.Transitions, r.Runs+all.Runs
	r.Depth, r.Complete = max(r.Depth, all.Depth), r.Complete && all.Cut == ""
	var idle []string
	for _, a := range all.Actions {
		if a.Model = m.Name; a.Count == 0 {
			idle = append(idle, a.Name)
		}
		r.Actions = append(r.Actions, a)
	}
	if idle != nil && all.Cut == "" && !p.asked() {
		r.Notes = append(r.Notes, fmt.Sprintf("these actions of %s never fired: %s", m.Name, strings.Join(idle, ", ")))
	}
	for name, x := range all.Gauges {
		if len(p.models) > 1 {
			name = m.Name + "." + name
		}
		r.Metrics[name] = x
	}
}
