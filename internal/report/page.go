package report

import (
	"io"
	"strings"
	"unicode/utf8"
)

// A Style is an ANSI colour.
type Style string

// The styles of a terminal report.
const (
	Normal Style = ""
	Bold   Style = "1"
	Faint  Style = "2"
	red    Style = "1;31"
	green  Style = "32"
	yellow Style = "33"
)

// A Span is text in one style.
type Span struct {
	Style Style
	Text  string
	// Right aligns the span at the right of its column in a table.
	Right bool
}

// Say returns a span.
func Say(style Style, text string) Span { return Span{Style: style, Text: text} }

// A Page collects lines for a terminal. All text passes through Plain.
type Page struct {
	Colour bool
	out    strings.Builder
}

// Line adds a line.
func (p *Page) Line(spans ...Span) {
	for _, s := range spans {
		if p.Colour && s.Style != Normal && s.Text != "" {
			p.out.WriteString("\x1b[" + string(s.Style) + "m" + Plain(s.Text) + "\x1b[0m")
		} else {
			p.out.WriteString(Plain(s.Text))
		}
	}
	p.out.WriteByte('\n')
}

// Gap adds an empty line, unless the page is empty or ends in one.
func (p *Page) Gap() {
	if text := p.out.String(); text != "" && !strings.HasSuffix(text, "\n\n") {
		p.out.WriteByte('\n')
	}
}

// Table adds indented rows with their columns lined up.
func (p *Page) Table(rows [][]Span) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(cell.Text))
		}
	}
	for _, row := range rows {
		for len(row) > 0 && row[len(row)-1].Text == "" {
			row = row[:len(row)-1]
		}
		var line []Span
		carried := ""
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-width(cell.Text))
			if cell.Right {
				carried, padding = carried+padding, ""
			}
			line, carried = append(line, Say(Normal, carried+"  "), cell), padding
		}
		p.Line(line...)
	}
}

// wrap adds a list of items, broken into lines after a lead.
func (p *Page) wrap(style Style, lead string, items []string) {
	const columns = 110
	line := lead
	for i, item := range items {
		if i < len(items)-1 {
			item += ","
		}
		if i > 0 && width(line)+width(item) >= columns {
			p.Line(Say(style, line))
			line = strings.Repeat(" ", width(lead))
		}
		line += " " + item
	}
	p.Line(Say(style, line))
}

func width(text string) int { return utf8.RuneCountInString(Plain(text)) }

// WriteTo writes the page.
func (p *Page) WriteTo(w io.Writer) (int64, error) {
	n, err := io.WriteString(w, p.out.String())
	return int64(n), err
}
