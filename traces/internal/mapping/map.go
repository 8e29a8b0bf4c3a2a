// Package mapping turns lines of text into events by the patterns of a map
// file. See docs/reference/maps.md.
package mapping

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/native"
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
}

var (
	directives = []string{"protocol", "profile", "format", "set", "prefix", "split", "strict"}
	identifier = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)
)

// Parse reads a map.
func Parse(f *input.File) (*Map, error) {
	if !f.Text() {
		return nil, fmt.Errorf("%s: is not text, so not a map", f.Name)
	}
	m := &Map{Source: spec.Source{Name: f.Name, Format: "log"}}
	lines := f.Lines()
	for first := true; ; {
		line, err := lines.Next()
		switch {
		case errors.Is(err, io.EOF) && !lines.Cut:
			return m, m.validate()
		case errors.Is(err, io.EOF):
			return nil, lines.Errorf("the file is cut short")
		case err != nil:
			return nil, err
		case line[0] == '#':
			continue
		}
		err = m.parseLine(string(line), lines.Number)
		// A first line of prose is a title; a near miss of a directive is not.
		if unknown, ok := errors.AsType[*spec.UnknownError](err); ok && first && unknown.What == "directive" && !strings.Contains(err.Error(), "did you mean") {
			err = nil
		}
		if first = false; err != nil {
			return nil, lines.Errorf("%w", err)
		}
	}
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

func (m *Map) validate() error {
	switch {
	case m.Source.Protocol == "":
		return fmt.Errorf(`%s: the map needs a line such as "protocol ctp"`, m.Source.Name)
	case len(m.rules) == 0:
		return fmt.Errorf("%s: the map has no rule of the form PATTERN => KIND", m.Source.Name)
	case len(m.prefixes) == 0:
		m.prefixes = []*pattern{{runs: [][]token{nil}}}
	}
	for _, r := range m.rules {
		if err := m.validateRule(&r); err != nil {
			return input.Errorf(m.Source.Name, r.line, "%w", err)
		}
	}
	return nil
}

func (m *Map) validateRule(r *rule) error {
	given := map[string]bool{}
	for _, t := range r.fields() {
		if given[t.name] {
			return fmt.Errorf("{%s} is given twice", t.name)
		}
		given[t.name] = true
	}
	for _, f := range r.constants {
		given[f.Name] = true
	}
	for _, p := range m.prefixes {
		for _, t := range p.fields() {
			given[t.name] = true
		}
	}
	needed := native.Members(r.kind)
	switch r.kind {
	case actionIgnore:
		return nil
	case actionAlias:
		needed = []string{"node", "name"}
	}
	for _, name := range needed {
		if !given[name] {
			return fmt.Errorf("%s needs {%s} in its pattern or a prefix, or %s=VALUE after it", strconv.Quote(r.kind), name, name)
		}
	}
	return nil
}
