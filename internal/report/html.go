package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/internal/report/chart"
	"github.com/motecheck/motecheck/spec"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
		"text": func(text string) string { return clip(text, 600) }, "short": clip,
		"add": func(a, b int) int { return a + b }, "sub": func(a, b int) int { return a - b },
	}).Parse(pageSource))
)

// maxHTML is the most that a page may take.
const maxHTML = 4_900_000

type webPage struct {
	*spec.Result
	Command, Totals string
	Style           template.CSS
	Stories         []story
	Models          []modelRows
	Images          []plotImage
	Tables          []table
	Measured        [][2]string
	Notes           []string
	// Shortened is true if something was left out for size.
	Shortened bool
}

type modelRows struct {
	Name     string
	Searches []string
	Rows     []propertyRow
}

type propertyRow struct{ Word, Class, Name, Coverage, Section, Text string }

type plotImage struct {
	Title  string
	Source template.URL
}

var classes = map[Style]string{red: "bad", green: "good", yellow: "unsure"}

// HTML writes one page that needs no other file and runs no script: its steps
// are radio buttons, which the arrow keys move through.
func HTML(w io.Writer, command string, r *spec.Result) error {
	images, err := plotImages(r)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	for most := 256; most > 0; most /= 2 {
		page := newWebPage(r, most)
		page.Command, page.Images = command, head(images, most, &page.Shortened)
		out.Reset()
		if err := pageTemplate.Execute(&out, page); err != nil {
			return err
		}
		if out.Len() <= maxHTML {
			_, err := out.WriteTo(w)
			return err
		}
	}
	return fmt.Errorf("the page would take more than %d bytes", maxHTML)
}

// newWebPage shows at most so many items of each list.
func newWebPage(r *spec.Result, most int) *webPage {
	p := &webPage{Result: r, Totals: totals(r), Style: template.CSS(pageStyle)}
	groups := groupFindings(r)
	slices.SortStableFunc(groups, func(a, b repeated) int { return urgency(a.Finding) - urgency(b.Finding) })
	for i, g := range head(groups, most, &p.Shortened) {
		p.Stories = append(p.Stories, newStory(i, &g, most))
	}
	for _, model := range models(r) {
		rows := modelRows{Name: modelTitle(r, model), Searches: searches(r, model)}
		for i := range r.Properties {
			if property := &r.Properties[i]; property.Model == model {
				word, style := outcome(r, property)
				rows.Rows = append(rows.Rows, propertyRow{word, classes[style], property.Name, coverage(r, property), Cite(property.Section), explanation(property)})
			}
		}
		p.Models = append(p.Models, rows)
	}
	for _, t := range tables(r) {
		p.Tables = append(p.Tables, table{t.Title, head(t.Rows, most+1, &p.Shortened)})
	}
	for _, name := range head(slices.Sorted(maps.Keys(r.Metrics)), most, &p.Shortened) {
		p.Measured = append(p.Measured, [2]string{name, number(r.Metrics[name])})
	}
	p.Notes = head(r.Notes, most, &p.Shortened)
	return p
}

func urgency(f *spec.Finding) int {
	return slices.Index([]spec.Severity{spec.Violation, spec.Suspect, spec.Known}, f.Severity)
}

func head[T any](items []T, most int, shortened *bool) []T {
	*shortened = *shortened || len(items) > most
	return items[:min(most, len(items))]
}

// clip makes a user's text plain, and at most so many characters.
func clip(text string, most int) string {
	if runes := []rune(Plain(text[:min(len(text), 4*most+4)])); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return Plain(text)
}

func plotImages(r *spec.Result) (images []plotImage, err error) {
	for _, plot := range chart.Plots(r) {
		var svg bytes.Buffer
		if err := chart.Draw(&svg, "svg", plot, r.Series); err != nil {
			return nil, err
		}
		images = append(images, plotImage{plot.Title, template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))})
	}
	return images, nil
}
