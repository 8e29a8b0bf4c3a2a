package graphs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// sampleRows is how many rows decide the layout of a table.
const sampleRows = 400

// numberSign heads a spreadsheet's column of row numbers, and is then no comment.
var numberSign = regexp.MustCompile(`^#[,;]\pL[^,;\n]*[,;]\pL`)

// parseTable reads an edge list, CSV, gain file or loss file.
func parseTable(b *builder, text string) error {
	sep, text := declaredSeparator(strings.ReplaceAll(text, "\u00a0", " "))
	if numberSign.MatchString(text) {
		text = text[1:]
	}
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
		if rows[i], _ = cut(rows[i].line, lines[i], sep); len(rows[i].fields) == 0 {
			rows[i].fields = lines[i : i+1]
		}
		for _, field := range rows[i].fields[min(len(rows[i].fields), 2):] {
			b.numbers.learn(field)
		}
	}
	first, read, err := b.rowReader(rows, text, sep)
	if err != nil {
		return err
	}
	for number, line := range contentLines(text) {
		if b.line = number; number < first {
			continue
		}
		r, err := cut(number, line, sep)
		if err != nil {
			return b.errorf("%w", err)
		}
		if len(r.fields) == 0 {
			continue
		}
		if err := read(r); err != nil {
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
func (b *builder) rowReader(rows []row, text string, sep rune) (first int, read func(row) error, err error) {
	if first, ok := keyworded(rows); ok {
		b.titles(rows[:first])
		return rows[first].line, b.keywordRow, nil
	}
	if b.line = rows[0].line; isMatrix(rows) {
		return 0, nil, b.errorf("this looks like an adjacency matrix; list one link a line instead")
	}
	switch fits, surely := countsLinks(rows, text); {
	case surely:
		b.notef("line %d is taken for the counts of nodes and links", rows[0].line)
		rows = rows[1:]
	case fits:
		b.notef("line %d is taken for a link, but could be the counts of nodes and links; if it is, delete it", rows[0].line)
	}
	l, err := b.findLayout(rows)
	if sep == ':' {
		l.value, l.radio = 2, &bitErrors
	}
	if err == nil && l.radio != nil {
		err = b.tune(*l.radio)
	}
	return l.first, func(r row) error { return b.tableRow(&l, &r) }, err
}

func (b *builder) tableRow(l *layout, r *row) error {
	f, value := r.fields, ""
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
		err := b.checkNames(r, f[0])
		if err == nil {
			_, err = b.node(f[0])
		}
		return err
	case len(f) <= max(l.from, l.to):
		return b.errorf("expected a node in each of the columns %d and %d", l.from+1, l.to+1)
	}
	if err := b.checkNames(r, f[l.from], f[l.to]); err != nil {
		return err
	}
	if l.radio != nil {
		return b.hear(f[l.from], f[l.to], value)
	}
	return b.link(f[l.from], f[l.to], value, arrows[r.arrow])
}

// debris is what a name holds when its line is in some other notation.
var debris = regexp.MustCompile(strings.Join([]string{
	`^[[:punct:]]+$`, `^[,;]`, `[,;]$`, `[^:]:$`, `^` + commentMark, // stray punctuation
	`->`, `<-`, `^--`, `--$`, // arrows
	`^[-\d.]+([\s,;]+[-\d.]+)+$`,               // several numbers
	`^[^(\[{]*[)\]}]`, `(^|\s)[(\[{][^)\]}]*$`, // half a pair of brackets
}, "|"))

func (b *builder) checkNames(r *row, names ...string) error {
	for _, name := range names {
		if !isWhole(name) && debris.MatchString(name) && !r.quotes(name) {
			return b.errorf("%s does not look like one node; list one link a line, and quote a name that is meant so", input.Quote(name))
		}
	}
	return nil
}

// isMatrix knows a square of zero diagonal, with or without names along its sides.
func isMatrix(rows []row) bool {
	names, side := rows[0].fields, 0
	if len(rows) > 2 && len(names) == len(rows) && names[1] == rows[1].fields[0] && names[2] == rows[2].fields[0] && !isNumber(names[0]) {
		side = 1
	}
	for i, r := range rows[side:] {
		if len(r.fields) != len(rows) || canonical(r.fields[i+side]) != "0" {
			return false
		}
	}
	return len(rows) > 2
}

// countsLinks reports whether the first row fits "N M" above M links among N
// nodes, and whether it surely is that rather than a link.
func countsLinks(rows []row, text string) (fits, surely bool) {
	f := rows[0].fields
	if len(f) != 2 || len(rows) < 3 || !isWhole(f[0]) {
		return false, false
	}
	total := -1
	for range contentLines(text) {
		total++
	}
	nodes, _ := strconv.Atoi(f[0])
	below := func(limit int) bool {
		return all(nodesOf(rows[1:]), func(ends []string) bool {
			return !slices.ContainsFunc(ends, func(id string) bool {
				n, err := strconv.Atoi(id)
				return err != nil || n >= limit
			})
		})
	}
	fits = f[1] == strconv.Itoa(total) && below(nodes+1)
	// A list that merely begins with its highest node names that one's neighbour.
	return fits, fits && (all(rows[1:], func(g []string) bool { return len(g) == 3 }) ||
		below(nodes) && (len(rows[1].fields) == 3 || !mentioned(rows[1:], f[1])))
}
