package graphs

import (
	"iter"
	"regexp"
	"slices"
	"strings"
)

const (
	// blanks stands for any run of white space as a separator.
	blanks     = ' '
	maxColumns = 1000
)

// contentLines yields the lines that are neither blank nor comments, by number.
func contentLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line = strings.TrimPrefix(strings.TrimRight(line, " \r\n"), "\ufeff")
			if hasContent(line) && !yield(number, line) {
				return
			}
		}
	}
}

func hasContent(line string) bool {
	const filler = " \t,;\""
	bare := strings.TrimLeft(line, filler)
	// Text that is pasted from Markdown keeps its fences.
	if bare == "" || strings.HasPrefix(bare, "```") {
		return false
	}
	if !isComment(bare) || errorCell.MatchString(bare) {
		return true
	}
	if !strings.HasSuffix(line[:len(line)-len(bare)], `"`) {
		return false
	}
	// A spreadsheet quotes a comment too, but as words that stand alone in their row.
	cell, rest, err := unquote(`"` + bare)
	return err == nil && (strings.Trim(rest, filler) != "" || len(cell) > 2 && !strings.ContainsAny(cell, " \t,;"))
}

// colonRow is a line of the file that TOSSIM 1's bit-level radio reads.
var colonRow = regexp.MustCompile(`^\s*\d+\s*:\s*\d+\s*:\s*[\d.,]+([eE][-+]?\d+)?\s*($|` + commentMark + `)`)

// separator works out what divides the fields of some lines.
func separator(lines []string) rune {
	// The later half, since titles come first.
	body := lines[len(lines)/2:]
	if slices.ContainsFunc(body, colonRow.MatchString) {
		return ':'
	}
	divides := func(sep rune) bool {
		n := 0
		for _, line := range body {
			if r, _ := split(line, sep); len(r.fields) > 1 {
				n++
			}
		}
		return 2*n >= len(body)
	}
	for _, sep := range ";|\t," {
		if divides(sep) && (sep == ';' || sep == '|' || !dividedByBlanks(body, sep)) {
			return sep
		}
	}
	return blanks
}

// dividedByBlanks reports whether lines that hold tabs or commas are still
// columns between blanks: tabs mixed with spaces, or decimal commas.
func dividedByBlanks(lines []string, sep rune) bool {
	spaced := false
	for _, line := range lines {
		r, _ := split(line, blanks)
		fields, first := r.fields, 2
		if len(fields) > 0 && keywords[strings.ToLower(fields[0])] {
			first = len(fields) - 1
		}
		for i, field := range fields {
			if i >= first && !isNumber(field) || i < first && sep == ',' && strings.Contains(field, ",") && first == 2 {
				return false
			}
		}
		cells, _ := split(line, sep)
		spaced = spaced || slices.ContainsFunc(cells.fields, func(cell string) bool { return strings.Contains(cell, " ") })
	}
	return spaced
}
