package graphs

import (
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// sampleRows is how many rows decide the layout of a table.
const sampleRows = 400

// keywords begin the lines of TOSSIM's gain files, of scenarios that hold such
// lines, and of the link-reversal programs' graphs.
var keywords = map[string]bool{
	"gain": true, "noise": true, "edge": true, "node": true, "nodes": true, "dest": true, "height": true,
	"seed": true, "duration": true, "at": true, "channels": true,
}

// parseTable reads an edge list, CSV, gain file or loss file.
func parseTable(b *builder, text string) error {
	sep, text := declaredSeparator(text)
	var lines []string
	var rows []row
	for number, line := range contentLines(text) {
		if lines, rows = append(lines, line), append(rows, row{line: number}); len(rows) == sampleRows {
			break
		}
	}
	if b.line = 0; len(rows) == 0 {
		return b.errorf("there are only comments and blank lines")
	}
	if sep == 0 {
		sep = separator(lines)
	}
	for i := range rows {
		if rows[i].fields, _ = split(lines[i], sep); len(rows[i].fields) == 0 {
			rows[i].fields = lines[i : i+1]
		}
		for _, field := range rows[i].fields[min(len(rows[i].fields), 2):] {
			b.numbers.learn(field)
		}
	}
	first, read, err := b.rowReader(rows, text)
	if err != nil {
		return err
	}
	for number, line := range contentLines(text) {
		if b.line = number; number < first {
			continue
		}
		fields, err := split(line, sep)
		if err != nil {
			return b.errorf("%w", err)
		}
		if len(fields) == 0 {
			continue
		}
		if err := read(fields); err != nil {
			return err
		}
	}
	if b.line = rows[0].line; b.listed == 0 {
		return b.errorf("there is no link in the file; expected two nodes and maybe a capacity, found %s", input.Quote(lines[0]))
	}
	return nil
}

// declaredSeparator honours the first line "sep=;" that Excel understands.
func declaredSeparator(text string) (rune, string) {
	first, _, _ := strings.Cut(text, "\n")
	if hint := strings.Trim(first, "\"\r"); len(hint) == 5 && strings.EqualFold(hint[:4], "sep=") && strings.ContainsAny(hint[4:], ",;|\t") {
		return rune(hint[4]), text[len(first):]
	}
	return 0, text
}

// rowReader returns the line at which the body begins, and how to read its rows.
func (b *builder) rowReader(rows []row, text string) (first int, read func([]string) error, err error) {
	if first, ok := keyworded(rows); ok {
		b.titles(rows[:first])
		return rows[first].line, b.keywordRow, nil
	}
	if b.line = rows[0].line; isMatrix(rows) {
		return 0, nil, b.errorf("this looks like an adjacency matrix; list one link a line instead")
	}
	if countsLinks(rows, text) {
		b.notef("line %d is taken for the counts of nodes and links", rows[0].line)
		rows = rows[1:]
	}
	l := b.findLayout(rows)
	if l.radio != nil {
		err = b.tune(*l.radio)
	}
	return l.first, func(fields []string) error { return b.tableRow(&l, fields) }, err
}

// keyworded finds the first row of a file whose lines begin with keywords.
func keyworded(rows []row) (first int, ok bool) {
	begins := func(r row) bool { return keywords[strings.ToLower(r.fields[0])] }
	telling := func(r row) bool {
		f := r.fields
		switch strings.ToLower(f[0]) {
		case "gain", "noise":
			return len(f) == 4 && isNumber(f[3])
		case "edge":
			return len(f) >= 3 && isWhole(f[1]) && isWhole(f[2])
		}
		return false
	}
	first = slices.IndexFunc(rows, func(r row) bool { return begins(r) && len(r.fields) > 1 && (isNumber(r.fields[1]) || telling(r)) })
	return first, first >= 0 && first <= maxTitles && slices.ContainsFunc(rows, telling)
}

func (b *builder) keywordRow(f []string) (err error) {
	switch word := strings.ToLower(f[0]); {
	case word == "gain" && len(f) == 4 && (b.radio != nil || b.listed == 0):
		if b.radio == nil {
			err = b.tune(gains)
		}
		if err == nil {
			err = b.hear(f[1], f[2], f[3])
		}
	case word == "edge" && (len(f) == 3 || len(f) == 4) && b.radio == nil:
		err = b.link(f[1], f[2], strings.Join(f[3:], ""), false)
	case word == "gain", word == "edge", !keywords[word], len(f) < 2:
		err = b.errorf(`expected "gain FROM TO DB" or "edge A B" throughout, found %s`, input.Quote(strings.Join(f, " ")))
	case (word == "noise" || word == "node") && isWhole(f[1]):
		_, err = b.node(f[1])
	}
	return err
}

func (b *builder) tableRow(l *layout, f []string) (err error) {
	value := ""
	if l.value >= 0 && l.value < len(f) {
		value = f[l.value]
	}
	switch {
	case len(f) > l.width:
		return b.errorf("there are %d fields, but at most %d are expected; name further columns in a header, and quote names that hold the separator",
			len(f), l.width)
	case len(f) == 1 && l.from == 0 && l.radio == nil:
		// A lone word may as well be a link that lost its separator.
		if strings.ContainsAny(f[0], " \t,;|:") || strings.Contains(f[0], "-") && startsWithDigit(f[0]) {
			return b.errorf("expected two nodes, set apart as in the other lines, found %s", input.Quote(f[0]))
		}
		_, err = b.node(f[0])
		return err
	case len(f) <= max(l.from, l.to):
		return b.errorf("expected a node in each of the columns %d and %d", l.from+1, l.to+1)
	case l.radio != nil:
		return b.hear(f[l.from], f[l.to], value)
	}
	return b.link(f[l.from], f[l.to], value, false)
}

func isMatrix(rows []row) bool {
	for i, r := range rows {
		if len(r.fields) != len(rows) || canonical(r.fields[i]) != "0" {
			return false
		}
	}
	return len(rows) > 2
}

// countsLinks reports whether the first row is "N M" above M links among N
// nodes, where N itself is no node or the links have a third field.
func countsLinks(rows []row, text string) bool {
	f := rows[0].fields
	if len(f) != 2 || len(rows) < 3 || !isWhole(f[0]) {
		return false
	}
	total := -1
	for range contentLines(text) {
		total++
	}
	nodes, _ := strconv.Atoi(f[0])
	within := func(g []string) bool {
		return !slices.ContainsFunc(g[:min(len(g), 2)], func(id string) bool {
			n, err := strconv.Atoi(id)
			return err != nil || n > nodes || n == nodes && len(g) < 3
		})
	}
	// A list that merely begins with its highest node names that one's neighbour.
	return f[1] == strconv.Itoa(total) && all(rows[1:], within) &&
		(len(rows[1].fields) == 3 || !mentioned(rows[1:], f[1]))
}
