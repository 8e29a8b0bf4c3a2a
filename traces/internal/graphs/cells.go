package graphs

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// A row is a line of a table.
type row struct {
	line   int
	text   string
	fields []string
	// quoted holds the fields that stood in double quotes.
	quoted []string
	// arrow is what stood between the first two fields, if anything.
	arrow string
}

const commentMark = `(?:#|%|//)`

var (
	// arrows says of each whether it runs one way.
	arrows = map[string]bool{"--": false, "-": false, "<->": false, "->": true, "→": true, "<-": true}
	// joined is a link with no separator around its arrow. A lone hyphen is part of a name.
	joined = regexp.MustCompile(`^(.*?[^\s<-])\s*(<->|->|<-|--|→)\s*([^\s>-].*)$`)
	// tuple is a link as a program prints one.
	tuple = regexp.MustCompile(`^\s*[(\[{]([^()\[\]]*)[)\]}]\s*[,;]?\s*(?:` + commentMark + `.*)?$`)
	// pythonWeight is in the dictionary that NetworkX writes after an edge.
	pythonWeight = regexp.MustCompile(`['"](\w+)['"]:\s*(?:np\.\w+\()?([^,})]+)`)

	marked = regexp.MustCompile(`(?:^|\s)` + commentMark + `|\d#`)
	// errorCell is how a spreadsheet writes a value that it could not work out.
	errorCell = regexp.MustCompile(`^#(N/A|NV|DIV/0!|NAME\?|(NULL|NUM|REF|VALUE|WERT)!)($|[\s,;])`)
)

// cut reads a line whose separator is known.
func cut(number int, line string, sep rune) (row, error) {
	r, err := split(line, sep)
	r.line = number
	if f := r.fields; r.arrow == "" && len(f) > 0 && len(f) <= 2 && strings.ContainsAny(f[0], "-→") && !r.quotes(f[0]) {
		if m := joined.FindStringSubmatch(f[0]); m != nil {
			r.fields, r.arrow = append([]string{m[1], m[3]}, f[1:]...), m[2]
		}
	}
	if r.arrow == "<-" && len(r.fields) > 1 {
		r.fields[0], r.fields[1] = r.fields[1], r.fields[0]
	}
	return r, err
}

// quotes reports whether a field stood in quotes, and so is meant as it is.
func (r *row) quotes(field string) bool {
	return slices.Contains(r.quoted, field) || strings.Contains(r.text, "'"+field+"'")
}

// split cuts a line into trimmed fields, with quotes as in CSV. It leaves off
// brackets around the line, and a comment, punctuation and empty fields at its end.
func split(line string, sep rune) (row, error) {
	r := row{text: line}
	if len(line) > input.MaxLine {
		return r, errors.New("the line is longer than the limit of 1 MiB")
	}
	if strings.ContainsAny(line, "([{") {
		line = tuple.ReplaceAllString(line, "$1")
	}
	padding := func(c rune) bool { return unicode.IsSpace(c) && (c != sep || sep == blanks) }
	for line = strings.TrimLeftFunc(line, padding); line != ""; line = strings.TrimLeftFunc(line, padding) {
		if len(r.fields) == maxColumns {
			return row{}, errors.New("the line has more fields than the limit of 1000")
		}
		var field string
		switch {
		case line[0] == '{' && strings.HasSuffix(line, "}") && len(r.fields) == 2:
			field, line = pythonCapacity(line), ""
		case line[0] == '"':
			var err error
			if field, line, err = unquote(line); err != nil {
				return row{}, err
			}
			line, r.quoted = strings.TrimLeftFunc(line, padding), append(r.quoted, field)
			if rest := strings.TrimLeft(line, ";, "); rest == "" || isComment(rest) && rune(line[0]) != sep {
				line = ""
			} else if sep != blanks && rune(line[0]) != sep {
				return row{}, errors.New("text follows a closing quote")
			}
		default:
			field, line = bareField(line, sep, r.fields)
		}
		if _, isArrow := arrows[field]; isArrow && len(r.fields) == 1 {
			r.arrow = field
		} else {
			r.fields = append(r.fields, field)
		}
		line = strings.TrimPrefix(line, string(sep))
	}
	for len(r.fields) > 0 && r.fields[len(r.fields)-1] == "" {
		r.fields = r.fields[:len(r.fields)-1]
	}
	return r, nil
}

// bareField takes a field with no double quotes off a line, after earlier ones.
func bareField(line string, sep rune, earlier []string) (field, rest string) {
	end := strings.IndexFunc(line, func(c rune) bool { return c == sep || sep == blanks && unicode.IsSpace(c) })
	if end < 0 {
		end = len(line)
	}
	field, rest = line[:end], line[end:]
	if at := commentIn(field, earlier, sep == blanks || rest == ""); at >= 0 && (sep == blanks || !isHeader(earlier)) {
		field, rest = field[:at], ""
	}
	field = strings.TrimSpace(field)
	if after := strings.TrimSpace(rest); after == "" || sep == blanks && isComment(after) {
		field = strings.TrimRight(field, ";, ")
	}
	if len(field) > 2 && field[0] == '\'' && strings.IndexByte(field[1:], '\'') == len(field)-2 {
		field = field[1 : len(field)-1]
	}
	return field, rest
}

// isHeader spares headings such as "# packets" and "% loss".
func isHeader(fields []string) bool {
	return column(fields, fromNames) >= 0 && column(fields, toNames) >= 0
}

// commentIn returns where a comment begins in a field, or -1. The marks also
// occur in names and values, as in "mote #3", "#ff0000" and "50 %". Closing is
// true if no column would be lost to the comment.
func commentIn(field string, earlier []string, closing bool) int {
	if !strings.ContainsAny(field, "#%/") {
		return -1
	}
	for _, m := range marked.FindAllStringIndex(field, 4) {
		at := m[0] + strings.IndexAny(field[m[0]:], "#%/")
		before, after := strings.Fields(strings.TrimRight(field[:at], ";, \t")), field[m[1]:]
		var comment bool
		switch touching := at > 0 && startsWithDigit(field[at-1:]); {
		case errorCell.MatchString(field), len(before) > 0 && field[at:] == "%":
		case len(before) > 0 && !slices.ContainsFunc(before, func(word string) bool { return !isNumber(word) }):
			comment = len(earlier)+len(before) > 1 || !touching
		case touching:
		case after == "" && closing, after != "" && unicode.IsSpace(rune(after[0])):
			comment = len(earlier)+len(before) > 0
		case len(before) == 0:
			comment = closing && len(earlier) > 1
		default:
			comment = closing && len(earlier) > 0 && !startsWithDigit(after)
		}
		if comment {
			return at
		}
	}
	return -1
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
