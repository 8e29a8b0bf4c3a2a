package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// This file words a result's parts, for every kind of report alike.

// outcome is one word for how a property came out.
func outcome(r *spec.Result, p *spec.PropertyResult) (string, Style) {
	f := firstFinding(r, p)
	switch {
	case f != nil && f.Severity == spec.Known && p.Expect == spec.Refuted:
		return "refuted", green
	case p.Status == spec.Violated:
		return "FAILED", red
	case p.Status == spec.Unchecked:
		return "unchecked", yellow
	case f != nil:
		return string(f.Severity), yellow
	case p.Mode.Existential():
		return "seen", green
	}
	return "held", green
}

// coverage says how much stands behind a property's outcome.
func coverage(r *spec.Result, p *spec.PropertyResult) string {
	if f := firstFinding(r, p); f != nil && f.Start != nil {
		return "in " + Counted(len(f.Steps), "step")
	}
	if p.Mode.Existential() {
		return Counted(p.Checks, "case")
	}
	return Counted(p.Checks, "check")
}

func firstFinding(r *spec.Result, p *spec.PropertyResult) *spec.Finding {
	i := slices.IndexFunc(r.Findings, func(f spec.Finding) bool { return against(&f, p) })
	if i < 0 {
		return nil
	}
	return &r.Findings[i]
}

func against(f *spec.Finding, p *spec.PropertyResult) bool {
	return f.Rule == p.Name && f.Model == p.Model
}

// expected is true of the counterexample to a claim that is stated to be refuted.
func expected(f *spec.Finding) bool { return f.Severity == spec.Known && f.Setup != nil }

func title(f *spec.Finding) string {
	text := strings.TrimSpace(f.Model + " " + f.Rule)
	if f.Section != "" {
		text += " (" + Cite(f.Section) + ")"
	}
	if f.Defect != "" {
		text += ", defect " + f.Defect
	}
	return text
}

// Cite marks a bare number as a section; "Lemma 3" needs no mark.
func Cite(section string) string {
	number, _, _ := strings.Cut(section, "-")
	if section != "" && (section[0] >= '0' && section[0] <= '9' || strings.Trim(number, "IVX") == "") {
		return "§" + section
	}
	return section
}

// place says where in a recording or a model a finding is.
func place(f *spec.Finding) string {
	var parts []string
	switch {
	case f.Setup != nil:
		parts = append(parts, "scenario "+f.Setup.Scenario, network(f.Setup.Topology))
	case f.Record > 0:
		parts = append(parts, fmt.Sprintf("%s, record %d", f.File, f.Record))
	case f.Line > 0 && f.File != "":
		parts = append(parts, fmt.Sprintf("%s:%d", f.File, f.Line))
	case f.File != "":
		parts = append(parts, f.File)
	}
	if f.Node != nil {
		parts = append(parts, fmt.Sprintf("node %d", *f.Node))
	}
	if f.Time != nil {
		parts = append(parts, seconds(*f.Time))
	}
	return strings.Join(parts, ", ")
}

// network spells out a small topology, whose label alone may not show it.
func network(t *spec.Topology) string {
	const most = 12
	if len(t.Links()) == 0 || len(t.Links()) > most {
		return t.String()
	}
	text := "links"
	for _, l := range t.Links() {
		text += " " + t.Name(l.A) + "-" + t.Name(l.B)
	}
	return text
}

func seconds(t float64) string { return fmt.Sprintf("%.3f s", t) }

// origin says where a step of a recording is. Its file is named only if it is
// not the finding's.
func origin(f *spec.Finding, s *spec.Step) string {
	switch {
	case s.Line == 0:
		return ""
	case s.File != f.File:
		return fmt.Sprintf("%s:%d", s.File, s.Line)
	case f.Record > 0:
		return fmt.Sprintf("record %d", s.Line)
	}
	return fmt.Sprintf("line %d", s.Line)
}

// ending says how an endless run goes on.
func ending(f *spec.Finding) string {
	switch {
	case f.Loop == nil:
		return ""
	case *f.Loop == len(f.Steps):
		return "and there the run stops for good"
	case *f.Loop == len(f.Steps)-1:
		return fmt.Sprintf("step %d repeats for ever", len(f.Steps))
	}
	return fmt.Sprintf("steps %d to %d repeat for ever", *f.Loop+1, len(f.Steps))
}

func modelTitle(r *spec.Result, model string) string {
	if r.Profile != "" {
		return cmp.Or(model, r.Model) + ", profile " + r.Profile
	}
	return cmp.Or(model, r.Model)
}

// searches states the bounds of each search of a model, and what it covered.
func searches(r *spec.Result, model string) (lines []string) {
	for _, s := range r.Searches {
		if s.Model != model {
			continue
		}
		bounds, size := s.Topology, Counted(s.States, "state")
		if s.Graphs != 1 {
			bounds += " (" + Counted(s.Graphs, "graph") + ")"
		}
		if s.Runs > 0 {
			size = Counted(s.Runs, "run") + ", " + Counted(s.Transitions, "step")
		} else if !s.Complete {
			size += ", cut short"
		}
		lines = append(lines, fmt.Sprintf("%s on %s: %s", s.Scenario, strings.TrimSuffix(bounds+", "+s.Set.String(), ", "), size))
	}
	return lines
}

// totals says how much work stands behind the verdict.
func totals(r *spec.Result) string {
	var parts []string
	add := func(n int64, noun string) {
		if n > 0 {
			parts = append(parts, Counted(n, noun))
		}
	}
	counts := map[string]int{}
	for i := range r.Properties {
		word, _ := outcome(r, &r.Properties[i])
		counts[word]++
	}
	for _, word := range []string{"FAILED", "held", "refuted", "seen", "known", "suspect", "unchecked"} {
		if counts[word] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[word], strings.ToLower(word)))
		}
	}
	outcomes := strings.Join(parts, ", ")
	parts = nil
	add(r.Runs, "run")
	add(r.States, "state")
	add(r.Transitions, "transition")
	add(r.Events, "event")
	if r.Seed != nil {
		parts = append(parts, fmt.Sprintf("seed %d", *r.Seed))
	}
	return strings.Trim(outcomes+"; "+strings.Join(parts, ", "), "; ")
}

// number writes a measurement with no more digits than a reader needs.
func number(x float64) string {
	if math.Abs(x) >= 1000 && math.Abs(x) < 1e15 {
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// A repeated finding stands for those of its kind at other nodes too.
type repeated struct {
	*spec.Finding
	count int
	nodes []string
}

func groupFindings(r *spec.Result) []repeated {
	var groups []repeated
	for i := range r.Findings {
		f := &r.Findings[i]
		at := slices.IndexFunc(groups, func(g repeated) bool {
			return g.Model == f.Model && g.Rule == f.Rule && g.Severity == f.Severity && g.Defect == f.Defect
		})
		if at < 0 {
			at, groups = len(groups), append(groups, repeated{Finding: f})
		}
		groups[at].count += max(1, f.Count)
		if f.Node != nil {
			groups[at].nodes = append(groups[at].nodes, strconv.Itoa(*f.Node))
		}
	}
	return groups
}

func (g *repeated) repeats() string {
	const most = 12
	switch {
	case g.count == 1:
		return ""
	case len(g.nodes) > most:
		return fmt.Sprintf("%s in all, at %d nodes", Counted(g.count, "time"), len(g.nodes))
	case len(g.nodes) > 1:
		return fmt.Sprintf("%s in all, at nodes %s", Counted(g.count, "time"), strings.Join(g.nodes, ", "))
	}
	return Counted(g.count, "time") + " in all"
}

func (g *repeated) facts() [][2]string {
	all := [][2]string{{"where", place(g.Finding)}, {"expected", g.Expected}, {"seen", g.Seen}, {"repeats", g.repeats()}}
	return slices.DeleteFunc(all, func(fact [2]string) bool { return fact[1] == "" })
}
