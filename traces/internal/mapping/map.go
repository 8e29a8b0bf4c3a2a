// Package mapping turns lines of text into events by the patterns of a map
// file. See docs/reference/maps.md.
package mapping

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/kinds"
)

// The limits of a map.
const (
	maxRules   = 1000
	maxPattern = 1000
)

// The actions that give no event.
const (
	actionIgnore = "ignore"
	actionAlias  = "alias"
)

// A Map describes one kind of log.
type Map struct {
	// Source has the map's name, and the format, protocol, profile and settings
	// that it declares.
	Source spec.Source
	// Strict makes a line that matches no pattern an error.
	Strict bool
	// Notes tell of lines of the map that were passed over.
	Notes []string

	prefixes []*pattern
	rules    []rule
	// split begins a new record in the middle of a line.
	split []byte
}

type rule struct {
	*pattern
	kind      string
	constants spec.Fields
	line      int
	// lacks holds, for each prefix, a field that the event needs and would not get.
	lacks []string
}

var (
	directives = []string{"protocol", "profile", "format", "set", "prefix", "split", "strict"}
	identifier = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)
	mapLike    = regexp.MustCompile(`\{|=>|->`)
)

// Parse reads a map. Its rules may give the kinds of its protocol, and extra ones.
func Parse(f *input.File, extra ...string) (*Map, error) {
	if !f.Text() {
		return nil, fmt.Errorf("%s: is not text, so not a map", f.Name)
	}
	m := &Map{Source: spec.Source{Name: f.Name, Format: "log"}}
	lines := f.Lines()
	for first := true; ; {
		line, err := lines.Next()
		switch {
		case errors.Is(err, io.EOF) && !lines.Cut:
			return m, m.validate(extra)
		case errors.Is(err, io.EOF):
			return nil, lines.Errorf("the file is cut short")
		case err != nil:
			return nil, err
		case line[0] == '#':
			continue
		case first && isTitle(line):
			m.Notes = append(m.Notes, input.Title(f.Name, lines.Number))
		default:
			if err := m.parseLine(string(line), lines.Number); err != nil {
				return nil, lines.Errorf("%w", err)
			}
		}
		first = false
	}
}

// isTitle reports whether a line is prose, with no trace of a directive or rule.
func isTitle(line []byte) bool {
	word := strings.ToLower(string(bytes.Fields(line)[0]))
	return input.Prose(line) && !slices.Contains(directives, word) && !mapLike.Match(line)
}

func (m *Map) parseLine(line string, number int) error {
	switch {
	case len(line) > maxPattern:
		return fmt.Errorf("the line is longer than the limit of %d bytes for a map", maxPattern)
	case len(m.rules)+len(m.prefixes)+len(m.Source.Set) == maxRules:
		return fmt.Errorf("there are more patterns than the limit of %d", maxRules)
	}
	if arrow := strings.LastIndex(line, "=>"); arrow >= 0 {
		return m.parseRule(strings.TrimSpace(line[:arrow]), strings.Fields(strings.ToLower(line[arrow+2:])), number)
	}
	word := strings.Fields(line)[0]
	rest := strings.TrimSpace(line[len(word):])
	value := strings.ToLower(rest)
	if word = strings.ToLower(word); rest == "" && slices.Contains(directives, word) && word != "prefix" && word != "strict" {
		return fmt.Errorf("%s needs a value", word)
	}
	switch word {
	case "protocol":
		m.Source.Protocol = value
	case "profile":
		m.Source.Profile = value
	case "format":
		m.Source.Format = value
		return known("format", value, kinds.Formats)
	case "strict":
		m.Strict = true
	case "split":
		m.split = []byte(value)
	case "set":
		key, setting, ok := strings.Cut(rest, "=")
		if !ok {
			return errors.New("set needs KEY=VALUE")
		}
		m.Source.Set = m.Source.Set.With(spec.Settings{strings.ToLower(strings.TrimSpace(key)): strings.TrimSpace(setting)})
	case "prefix":
		p, err := compile(rest)
		m.prefixes = append(m.prefixes, p)
		return err
	default:
		return fmt.Errorf("%w; a rule is PATTERN => KIND", &spec.UnknownError{What: "directive", Name: word, Known: directives})
	}
	return nil
}

func (m *Map) parseRule(text string, action []string, number int) error {
	if text == "" || len(action) == 0 || !identifier.MatchString(action[0]) {
		return errors.New("a rule is PATTERN => KIND, and then any NAME=VALUE")
	}
	p, err := compile(text)
	if err != nil {
		return err
	}
	r := rule{pattern: p, kind: action[0], line: number}
	for _, constant := range action[1:] {
		name, value, _ := strings.Cut(constant, "=")
		if !identifier.MatchString(name) || value == "" {
			return fmt.Errorf("expected NAME=VALUE after the kind, found %s", input.Quote(constant))
		}
		f := spec.Field{Name: name}
		value = cmp.Or(map[string]string{"true": "1", "false": "0"}[value], value)
		if end, ok := scanNumber([]byte(value), 0, ".,"); ok && end == len(value) {
			f.Number = decimal([]byte(value))
		} else {
			f.Text = value
		}
		r.constants = append(r.constants, f)
	}
	m.rules = append(m.rules, r)
	return nil
}
