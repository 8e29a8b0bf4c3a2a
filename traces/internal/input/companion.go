package input

import (
	"bytes"
	"regexp"
)

// companions are the files that lie beside a run's recordings, by what most of
// their lines look like.
var companions = []struct {
	line *regexp.Regexp
	what string
}{
	{regexp.MustCompile(`(?i)^(seed|duration|noise|channels|node|gain|link|at)\s+\S`), "a simulator's scenario or topology"},
	{regexp.MustCompile(`(?i)^[\d.]+\s+(\d+\s+)?(on|off|tx|rx|ack|done|strayack)\b`), "a radio log in a layout of its own"},
	{regexp.MustCompile(`(?i)^[\d.]+\t[\d.]+\t\d+\t\d+\t\d+\t[\da-f]*\t`), "a table of frames in a layout of its own"},
	{regexp.MustCompile(`^\d+([\s,;]+-?[\d.]+([eE][-+]?\d+)?){1,4}$`), "a table of numbers, such as a topology"},
}

var document = regexp.MustCompile(`(?i)(\.(md|gml|graphml|dot|gv|g6|map)|(^|[/\\])readme[^/\\]*)$`)

// Companion says what a text is, if it is something that a shell pattern is
// likely to pick up along with recordings, and otherwise returns "".
func (f *File) Companion() string {
	if document.MatchString(f.Name) {
		return "a document, topology or map"
	}
	for _, kind := range companions {
		lines, like := 0, 0
		for line := range bytes.Lines(f.Head(sniffSize)) {
			if line = Trim(line); len(line) > 0 && line[0] != '#' {
				if lines++; kind.line.Match(line) {
					like++
				}
			}
		}
		if 4*like > 3*lines {
			return kind.what
		}
	}
	return ""
}
