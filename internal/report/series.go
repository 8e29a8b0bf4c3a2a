package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/motecheck/motecheck/spec"
)

// A table is a plot's numbers: a row for each x, and a column for each series.
type table struct {
	Title string     `json:"title"`
	Rows  [][]string `json:"rows"`
}

func tables(r *spec.Result) (all []table) {
	counts := table{Title: "Iterations", Rows: [][]string{{"", "nodes", "graphs", "mean", "max", "graphs by iterations 0, 1, 2, ..."}}}
	for _, s := range r.Series {
		if it := s.Iterations; it != nil {
			counts.Rows = append(counts.Rows, []string{s.Name, Count(it.Nodes), Count(it.Graphs), number(it.Mean), Count(it.Max), fmt.Sprint(it.Histogram)})
		}
	}
	if len(counts.Rows) > 1 {
		all = append(all, counts)
	}
	for _, plot := range r.Plots {
		if t := plotTable(plot, r.Series); len(t.Rows) > 1 {
			all = append(all, t)
		}
	}
	return all
}

func plotTable(plot spec.Plot, all []spec.Series) table {
	series := slices.DeleteFunc(slices.Clone(all), func(s spec.Series) bool { return s.Plot != plot.Name })
	header := []string{plot.X}
	var xs []spec.Point
	for _, s := range series {
		header = append(header, s.Name)
		for _, p := range s.Points {
			xs = append(xs, spec.Point{X: p.X, Label: p.Label})
		}
	}
	slices.SortStableFunc(xs, func(a, b spec.Point) int { return cmp.Compare(a.X, b.X) })
	t := table{Title: plot.Title + ": " + plot.Y, Rows: [][]string{header}}
	seen := map[spec.Point]bool{}
	for _, x := range xs {
		if seen[x] {
			continue
		}
		seen[x] = true
		row := []string{cmp.Or(x.Label, number(x.X))}
		for _, s := range series {
			row = append(row, "")
			if i := slices.IndexFunc(s.Points, func(p spec.Point) bool { return p.X == x.X && p.Label == x.Label }); i >= 0 {
				row[len(row)-1] = measurement(s.Points[i])
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func measurement(p spec.Point) string {
	text := number(p.Y)
	if half := (p.High - p.Low) / 2; half >= 10 {
		text += " ±" + Count(int64(half+0.5))
	} else if half > 0 {
		text += " ±" + strconv.FormatFloat(half, 'g', 2, 64)
	}
	if p.Paper != nil {
		text += " (paper " + number(*p.Paper) + ")"
	}
	return text
}

func (p *Page) series(r *spec.Result) {
	// A long curve is for the plot and the CSV; a reader needs only its shape.
	const mostRows = 16
	for _, t := range tables(r) {
		p.Gap()
		p.Line(Say(Bold, t.Title))
		every := 1
		if len(t.Rows) > 2*mostRows {
			every = len(t.Rows) / mostRows
		}
		var rows [][]Span
		for i, cells := range t.Rows {
			if i > 0 && (len(t.Rows)-1-i)%every != 0 {
				continue
			}
			var row []Span
			for _, cell := range cells {
				row = append(row, Say(map[bool]Style{true: Faint}[i == 0], cell))
			}
			rows = append(rows, row)
		}
		p.Table(rows)
	}
}

// CSV writes a row for each point of each series.
func CSV(w io.Writer, r *spec.Result) error {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	rows := [][]string{{"plot", "series", "x", "label", "y", "low", "high", "paper"}}
	for _, s := range r.Series {
		for _, p := range s.Points {
			paper := ""
			if p.Paper != nil {
				paper = number(*p.Paper)
			}
			rows = append(rows, []string{Cell(s.Plot), Cell(s.Name), number(p.X), Cell(p.Label), number(p.Y), number(p.Low), number(p.High), paper})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
