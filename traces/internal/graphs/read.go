// Package graphs parses the topology formats.
package graphs

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// The limits of a topology file.
const (
	maxSize   = 64 << 20
	maxNodes  = 100_000
	maxLinks  = 2_000_000
	maxDepth  = 64
	maxName   = 256
	maxTitles = input.MaxTitles
)

// formats are tried on the start of each of the first lines. What none of them
// claims is a table.
var formats = []struct {
	begins *regexp.Regexp
	parse  func(b *builder, text string) error
}{
	{regexp.MustCompile(`(?i)^<(\?xml|graphml|!--|!doctype)`), parseGraphML},
	{regexp.MustCompile(`(?i)^((creator|version)\s[^\n]*\s+)*graph\s*\[`), parseGML},
	{regexp.MustCompile(`(?is)^(/\*.*?\*/\s*)*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{]*)\s*\{`), parseDOT},
	{regexp.MustCompile(`^(>>(graph6|sparse6|digraph6)<<)`), parseGraph6},
	{regexp.MustCompile(`^[\[{]\s*["{\[]`), func(b *builder, _ string) error {
		return b.errorf("this is JSON; give an edge list, CSV, GML, GraphML, DOT or graph6")
	}},
}

// Read parses a file of any format.
func Read(f *input.File, threshold *float64) (*spec.Topology, []string, error) {
	b := newBuilder(f.Name, threshold)
	text, err := b.load(f)
	if err == nil {
		err = b.parse(text)
	}
	if err != nil {
		return nil, nil, err
	}
	return b.finish()
}

func (b *builder) load(f *input.File) (string, error) {
	if !f.Text() {
		return "", fmt.Errorf("%s: is not text, so not a topology", f.Name)
	}
	var all strings.Builder
	if n, err := io.Copy(&all, io.LimitReader(f, maxSize+1)); err != nil {
		return "", fmt.Errorf("%s: cannot be read to its end: %w", f.Name, err)
	} else if n > maxSize {
		return "", fmt.Errorf("%s: is larger than the limit of %d MiB for a topology", f.Name, maxSize>>20)
	}
	text := strings.TrimRight(all.String(), "\x1a")
	if utf8.ValidString(text) {
		return text, nil
	}
	b.notef("is not UTF-8, and is read as Windows-1252")
	return charmap.Windows1252.NewDecoder().String(text)
}

func (b *builder) parse(text string) error {
	const window = 64 << 10
	at, titles := 0, 0
	for line := range strings.Lines(text) {
		b.line++
		start := at + len(line) - len(strings.TrimLeft(line, " \t"))
		at += len(line)
		if line = strings.TrimSpace(line); line == "" || isComment(line) {
			continue
		}
		rest := text[start:]
		parse := parserOf(rest[:min(len(rest), window)])
		if parse == nil && isGraph6(line) && (strings.TrimSpace(text[at:]) == "" || allGraph6(text[at:])) && titles <= 1 {
			parse = parseGraph6
		}
		if parse != nil {
			if titles > 0 {
				b.notef("what stands above line %d is taken for a title", b.line)
			}
			return parse(b, rest)
		}
		if titles++; titles > maxTitles || startsWithDigit(line) && titles > 1 {
			break
		}
	}
	return parseTable(b, text)
}

func parserOf(head string) func(*builder, string) error {
	for _, format := range formats {
		if format.begins.MatchString(head) {
			return format.parse
		}
	}
	return nil
}

func isComment(line string) bool {
	return line[0] == '#' || line[0] == '%' || strings.HasPrefix(line, "//")
}

func startsWithDigit(text string) bool { return text != "" && text[0]-'0' < 10 }
