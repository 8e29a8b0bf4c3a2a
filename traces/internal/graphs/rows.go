package graphs

import (
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/motecheck/motecheck/traces/internal/input"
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
			bare := strings.TrimLeft(line, " \t,;\"")
			if bare != "" && !isComment(bare) && !yield(number, line) {
				return
			}
		}
	}
}

// separator works out what divides the fields of some lines.
func separator(lines []string) rune {
	// The later half, since titles come first.
	body := lines[len(lines)/2:]
	divides := func(sep rune) bool {
		n := 0
		for _, line := range body {
			if fields, _ := split(line, sep); len(fields) > 1 {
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
		fields, _ := split(line, blanks)
		first := 2
		if len(fields) > 0 && keywords[strings.ToLower(fields[0])] {
			first = len(fields) - 1
		}
		for i, field := range fields {
			if i >= first && !isNumber(field) || i < first && sep == ',' && strings.Contains(field, ",") && first == 2 {
				return false
			}
		}
		cells, _ := split(line, sep)
		spaced = spaced || slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, " ") })
	}
	return spaced
}

var (
	arrows = []string{"--", "->", "-", "<->"}
	// pythonWeight is in the dictionary that NetworkX writes after an edge.
	pythonWeight = regexp.MustCompile(`['"](\w+)['"]:\s*(?:np\.\w+\()?([^,})]+)`)
)

// split cuts a line into trimmed fields, with quotes as in CSV. It leaves off a
// comment and empty fields at the end.
func split(line string, sep rune) (fields []string, err error) {
	if len(line) > input.MaxLine {
		return nil, errors.New("the line is longer than the limit of 1 MiB")
	}
	divides := func(r rune) bool { return r == sep || sep == blanks && unicode.IsSpace(r) }
	padding := func(r rune) bool { return unicode.IsSpace(r) && (r != sep || sep == blanks) }
	for line = strings.TrimLeftFunc(line, padding); line != ""; line = strings.TrimLeftFunc(line, padding) {
		var field string
		if len(fields) == maxColumns {
			return nil, errors.New("the line has more fields than the limit of 1000")
		}
		if line[0] == '{' && strings.HasSuffix(line, "}") && len(fields) == 2 {
			fields = append(fields, pythonCapacity(line))
			break
		}
		if line[0] == '"' {
			if field, line, err = unquote(line); err != nil {
				return nil, err
			}
			if line = strings.TrimLeftFunc(line, padding); sep != blanks && line != "" && !divides(rune(line[0])) && !isComment(line) {
				return nil, errors.New("text follows a closing quote")
			}
		} else {
			field, line = bareField(line, divides)
			if sep == blanks && field != "" && isComment(field) && len(fields) >= 2 {
				break
			}
		}
		if len(fields) != 1 || !slices.Contains(arrows, field) {
			fields = append(fields, field)
		}
		line = strings.TrimPrefix(line, string(sep))
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields, nil
}

func bareField(line string, divides func(rune) bool) (field, rest string) {
	end := strings.IndexFunc(line, divides)
	if end < 0 {
		end = len(line)
	}
	field, rest = line[:end], line[end:]
	// A comment needs a space on both sides, since "mote #3" is a name.
	if before, _, commented := strings.Cut(field, " # "); commented {
		field, rest = before, ""
	}
	return strings.TrimSpace(field), rest
}

func unquote(line string) (field, rest string, err error) {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if !strings.HasPrefix(line[i:], `""`) {
			return strings.TrimSpace(strings.ReplaceAll(line[1:i], `""`, `"`)), line[i+1:], nil
		}
		i++
	}
	return "", "", errors.New("a quote is not closed")
}

func pythonCapacity(dictionary string) string {
	var c capacity
	for _, m := range pythonWeight.FindAllStringSubmatch(dictionary, -1) {
		c.offer(capacityRank(m[1]), strings.TrimSpace(m[2]))
	}
	return c.text
}
