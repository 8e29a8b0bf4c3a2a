package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// Result adds a result: a line for each claim or rule, then the findings, and
// the verdict last, where a terminal leaves it in view.
func (p *Page) Result(r *spec.Result) {
	p.series(r)
	for _, model := range models(r) {
		p.Gap()
		p.heading(r, model)
		p.properties(r, model)
	}
	for _, g := range groupFindings(r) {
		if !expected(g.Finding) {
			p.Gap()
			p.finding(&g)
		}
	}
	p.Gap()
	p.unchecked(r)
	if len(r.Metrics) > 0 {
		var items []string
		for _, name := range slices.Sorted(maps.Keys(r.Metrics)) {
			items = append(items, name+" "+number(r.Metrics[name]))
		}
		p.wrap(Normal, "Measured:", items)
	}
	for _, note := range r.Notes {
		p.Line(Say(yellow, "Note: "), Say(Normal, note))
	}
	p.Gap()
	p.verdict(r)
}

func models(r *spec.Result) (names []string) {
	for i := range r.Properties {
		if !slices.Contains(names, r.Properties[i].Model) {
			names = append(names, r.Properties[i].Model)
		}
	}
	return names
}

func (p *Page) heading(r *spec.Result, model string) {
	if name := modelTitle(r, model); name != "" {
		p.Line(Say(Bold, name))
	}
	for _, bounds := range searches(r, model) {
		p.Line(Say(Faint, "  "+bounds))
	}
}

func (p *Page) properties(r *spec.Result, model string) {
	var rows [][]Span
	var seen []string
	for i := range r.Properties {
		property := &r.Properties[i]
		word, style := outcome(r, property)
		switch {
		case property.Model != model, unchecked(property):
		case word == "seen" && property.Expect == spec.Witness && len(r.Properties) > 1:
			seen = append(seen, fmt.Sprintf("%s (%s)", property.Name, Count(property.Checks)))
		default:
			rows = append(rows, []Span{
				Say(style, word), Say(Normal, property.Name), {Text: coverage(r, property), Right: true},
				Say(Faint, Cite(property.Section)), Say(Faint, explanation(property)),
			})
		}
	}
	p.Table(rows)
	if len(seen) > 0 {
		p.wrap(Faint, "  cases seen:", seen)
	}
}

func explanation(p *spec.PropertyResult) string {
	if p.Note != "" {
		return p.Note
	}
	return p.Statement
}

// unchecked is true of a rule that a recording could not show. These are listed
// apart, with what would cover them.
func unchecked(p *spec.PropertyResult) bool {
	return p.Status == spec.Unchecked && p.Mode == "" && p.Expect == ""
}

func (p *Page) unchecked(r *spec.Result) {
	var rows [][]Span
	for i := range r.Properties {
		if property := &r.Properties[i]; unchecked(property) {
			rows = append(rows, []Span{Say(yellow, property.Name), Say(Faint, property.Note)})
		}
	}
	if len(rows) > 0 {
		p.Line(Say(Normal, "Not checked:"))
		p.Table(rows)
		p.Gap()
	}
}

func (p *Page) finding(g *repeated) {
	style := yellow
	if g.Severity == spec.Violation {
		style = red
	}
	p.Line(Say(style, string(g.Severity)+": "), Say(Bold, title(g.Finding)))
	for line := range strings.Lines(g.Message) {
		p.Line(Say(Normal, "  "+strings.TrimSuffix(line, "\n")))
	}
	var rows [][]Span
	for _, row := range g.facts() {
		rows = append(rows, []Span{Say(Faint, row[0]), Say(Normal, row[1])})
	}
	p.Table(rows)
	if g.Start != nil {
		p.counterexample(g.Finding)
	} else {
		p.evidence(g.Finding, g.Steps)
	}
	if len(g.Evidence) > 0 {
		p.Line(Say(Faint, "  and in that run:"))
		p.evidence(g.Finding, g.Evidence)
	}
	if g.Repeat != "" {
		p.Line(Say(Faint, "  repeat with: "), Say(Normal, g.Repeat))
	}
}

func (p *Page) counterexample(f *spec.Finding) {
	const most = 60
	var start []string
	for _, v := range f.Start.Vars[:min(most, len(f.Start.Vars))] {
		start = append(start, v.Name+" = "+v.Value)
	}
	if more := len(f.Start.Vars) - most; more > 0 {
		start = append(start, fmt.Sprintf("and %d more", more))
	}
	p.wrap(Faint, "  at first:", start)
	for i, step := range f.Steps {
		p.Line(Say(Bold, fmt.Sprintf("%4d. ", i+1)), Say(Normal, step.Action))
		for _, c := range step.Changes {
			p.Line(Say(Faint, fmt.Sprintf("        %s: %s -> %s", c.Name, c.From, c.To)))
		}
	}
	if text := ending(f); text != "" {
		p.Line(Say(Bold, "      "+text))
	}
}

func (p *Page) evidence(f *spec.Finding, steps []spec.Step) {
	var rows [][]Span
	for i := range steps {
		step := &steps[i]
		when := ""
		if step.Time != nil {
			when = seconds(*step.Time)
		}
		rows = append(rows, []Span{
			{Style: Bold, Text: fmt.Sprintf("%d.", i+1), Right: true},
			Say(Faint, origin(f, step)), {Style: Faint, Text: when, Right: true}, Say(Normal, step.Action),
		})
	}
	p.Table(rows)
}

func (p *Page) verdict(r *spec.Result) {
	style := map[spec.Verdict]Style{spec.Pass: green, spec.Fail: red, spec.Inconclusive: yellow}[r.Verdict]
	line := []Span{Say(style, strings.ToUpper(string(r.Verdict)))}
	if text := totals(r); text != "" {
		line = append(line, Say(Normal, "  "+text))
	}
	p.Line(line...)
	if r.Reason != "" && r.Verdict == spec.Inconclusive {
		p.Line(Say(Normal, r.Reason))
	}
}
