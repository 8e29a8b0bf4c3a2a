package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/spec"
)

type listing struct {
	Format  int           `json:"format"`
	Models  []listedModel `json:"models"`
	Figures []listedName  `json:"figures,omitempty"`
}

type listedName struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
}

type listedModel struct {
	spec.Protocol
	Scenarios  []spec.Scenario    `json:"scenarios"`
	Parameters []listedParam      `json:"parameters"`
	Rules      []conformance.Rule `json:"rules"`
	// Constants are the parameters of replay and conform.
	Constants []listedParam `json:"constants"`
	// Live says that conform can drive the protocol.
	Live bool `json:"live"`
}

type listedParam struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Accepts string `json:"accepts"`
	Help    string `json:"help"`
}

func (a *app) list() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list [MODEL]",
		Short:   "Show the models and figures, or one model's claims, rules and parameters",
		Example: "  motecheck list\n  motecheck list ctp",
		Args:    takes(0, 1), ValidArgsFunction: names(modelNames),
		RunE: func(_ *cobra.Command, args []string) error {
			l, page := listing{Format: spec.ResultFormat}, a.page()
			if len(args) == 0 {
				l.all(page)
			} else {
				m, err := catalog.Find(args[0])
				if err != nil {
					return err
				}
				l.Models = []listedModel{describe(m)}
				l.Models[0].show(page)
			}
			if asJSON {
				return report.JSON(a.stdout, l)
			}
			return a.print(page)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}

func describe(m *catalog.Model) listedModel {
	l := listedModel{Protocol: m.Protocol, Parameters: listParams(m.Params()), Live: slices.Contains(conformance.LiveProtocols(), m.Name)}
	for _, s := range m.Scenarios {
		l.Scenarios = append(l.Scenarios, s.Scenario)
	}
	if judged, err := conformance.Describe(m.Name); err == nil {
		l.Rules, l.Constants, l.Profiles = judged.Rules, listParams(judged.Params), slices.Clone(l.Profiles)
		for _, p := range judged.Profiles {
			if !slices.ContainsFunc(l.Profiles, func(q spec.Profile) bool { return p.Name == q.Name }) {
				l.Profiles = append(l.Profiles, p)
			}
		}
	}
	return l
}

func listParams(params []spec.Param) (listed []listedParam) {
	for _, p := range params {
		listed = append(listed, listedParam{Name: p.Name, Default: p.Get(), Accepts: p.Accepts, Help: p.Help})
	}
	return listed
}

func (l *listing) all(page *report.Page) {
	for _, m := range catalog.Models {
		l.Models = append(l.Models, describe(m))
	}
	for _, f := range catalog.Figures {
		l.Figures = append(l.Figures, listedName{f.Name, f.Summary})
	}
	section(page, "Models (motecheck list MODEL shows more)", l.Models, func(m listedModel) []string {
		return []string{m.Name, report.Counted(len(m.Claims), "claim"), m.Summary}
	})
	section(page, "Figures, for reproduce", l.Figures, func(f listedName) []string { return []string{f.Name, f.Summary} })
}

func (m *listedModel) show(page *report.Page) {
	page.Line(report.Say(report.Bold, m.Name+": "), report.Say(report.Normal, m.Summary))
	page.Line(report.Say(report.Faint, m.Paper))
	section(page, "Claims, for check and fuzz", m.Claims, func(c spec.Claim) []string {
		return []string{c.Name, string(c.Expect), report.Cite(c.Section), c.Statement}
	})
	section(page, "Scenarios", m.Scenarios, func(s spec.Scenario) []string { return []string{s.Name, s.Topology, s.Set.String()} })
	param := func(p listedParam) []string {
		if choices, ok := strings.CutPrefix(p.Accepts, "one of "); ok && p.Name != "fault" {
			p.Help += " (" + choices + ")"
		}
		return []string{p.Name, p.Default, p.Help}
	}
	section(page, "Parameters of check and fuzz, with their defaults", m.Parameters, param)
	section(page, "Planted faults, for --set fault=NAME", m.Faults, func(f spec.Fault) []string {
		return []string{f.Name, "breaks " + f.CaughtBy, f.Summary}
	})
	section(page, "Rules, for replay and conform", m.Rules, func(r conformance.Rule) []string {
		return []string{r.Name, report.Cite(r.Section), r.Statement}
	})
	section(page, "Parameters of replay and conform, with their defaults", m.Constants, param)
	section(page, "Profiles", m.Profiles, func(p spec.Profile) []string { return []string{p.Name, p.Summary} })
}

func section[T any](page *report.Page, title string, items []T, cells func(T) []string) {
	if len(items) == 0 {
		return
	}
	page.Gap()
	page.Line(report.Say(report.Bold, title))
	rows := make([][]report.Span, len(items))
	for i, item := range items {
		for _, cell := range cells(item) {
			rows[i] = append(rows[i], report.Say(report.Normal, cell))
		}
	}
	page.Table(rows)
}
