package mapping

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/native"
)

const maxAliases = 1 << 17

// A Matcher applies a map to the lines of one log.
type Matcher struct {
	// Events are those of the last line, valid until the next.
	Events []spec.Event
	// OpenEnded is true if the last line, had it been cut short, could have
	// given a wrong value.
	OpenEnded bool

	m       *Map
	subject subject
	line    []byte
	aliases map[string]int
	payload []byte
	lists   []int
	// commas holds the fields that have shown a comma to be their decimal mark.
	commas map[string]bool
}

// NewMatcher returns a matcher that knows no names yet.
func (m *Map) NewMatcher() *Matcher {
	return &Matcher{m: m, aliases: map[string]int{}, payload: []byte{}, lists: []int{}, commas: map[string]bool{}}
}

// Match reports whether a rule matches the line, or any record in it.
func (m *Matcher) Match(line []byte) (matched bool, err error) {
	s := &m.subject
	m.Events, m.payload, m.lists, m.line = m.Events[:0], m.payload[:0], m.lists[:0], line
	s.text, s.effort = append(s.text[:0], line...), 32*len(line)+4096
	text := s.text
	for i, c := range text {
		text[i] = lower(c)
	}
	for start := 0; start < len(text) && err == nil; {
		var r *rule
		if r, start, err = m.record(text, start); r != nil {
			matched, m.OpenEnded = true, r.openEnded()
			err = m.apply(r)
		}
		matched = matched || err != nil
	}
	if s.text = text; s.effort <= 0 {
		return false, errors.New("the map's wildcards match the line in too many ways; put fixed text after each *")
	}
	return matched, err
}

// record finds the rule for the record at start, and where the next begins. It is
// an error if rules match only after prefixes that leave out what they need.
func (m *Matcher) record(text []byte, start int) (_ *rule, next int, err error) {
	s := &m.subject
	next = len(text)
	for p, prefix := range m.m.prefixes {
		s.text, s.captures = text, s.captures[:0]
		body, ok := prefix.match(s, start, true)
		if !ok {
			continue
		}
		body = skipSpace(text, body)
		if split := m.m.split; split != nil && body < len(text) {
			if i := bytes.Index(text[body+1:], split); i >= 0 {
				next = body + 1 + i
				s.text = bytes.TrimRight(text[:next], " \t")
			}
		}
		for i := range m.m.rules {
			r := &m.m.rules[i]
			if _, ok := r.match(s, body, false); !ok {
				continue
			}
			if r.lacks[p] != "" {
				err = fmt.Errorf("the rule at line %d of %s needs {%s}, which the prefix of this line does not give", r.line, m.m.Source.Name, r.lacks[p])
			} else if err == nil || r.kind != actionIgnore {
				return r, next, nil
			}
			break
		}
	}
	return nil, next, err
}

// add appends an event, reusing the memory of an earlier line's.
func (m *Matcher) add(kind string) *spec.Event {
	m.Events = slices.Grow(m.Events, 1)[:len(m.Events)+1]
	e := &m.Events[len(m.Events)-1]
	*e = spec.Event{Kind: kind, Fields: e.Fields[:0]}
	return e
}

func (m *Matcher) apply(r *rule) error {
	if r.kind == actionIgnore {
		return nil
	}
	index := len(m.Events)
	e := m.add(r.kind)
	for _, c := range m.subject.captures {
		if err := m.capture(e, c); err != nil {
			return err
		}
	}
	for _, f := range r.constants {
		if err := assign(e, f); err != nil {
			return err
		}
	}
	if r.kind == actionAlias {
		return m.alias(e)
	}
	for _, c := range m.subject.captures {
		if c.token.class == pairsClass {
			m.expand(index, c)
			index = len(m.Events) - 1
		}
	}
	return nil
}

func (m *Matcher) alias(e *spec.Event) error {
	m.Events = m.Events[:len(m.Events)-1]
	for _, c := range m.subject.captures {
		if c.token.name == "name" {
			if len(m.aliases) == maxAliases || c.end-c.start > maxPattern {
				return fmt.Errorf("the names of nodes exceed the limit of %d, each of %d bytes", maxAliases, maxPattern)
			}
			m.aliases[string(m.subject.text[c.start:c.end])] = e.Node
		}
	}
	return nil
}

func (m *Matcher) capture(e *spec.Event, c capture) error {
	text, f := m.subject.text[c.start:c.end], spec.Field{Name: c.token.name}
	switch c.token.class {
	case pairsClass:
		return nil
	case bytesClass:
		first := len(m.payload)
		for at := 0; at < len(text); at = skipSpace(text, at+2) {
			m.payload, _ = hex.AppendDecode(m.payload, text[at:at+2]) // It was scanned as hex.
		}
		e.Payload = m.payload[first:len(m.payload):len(m.payload)]
		return nil
	case listClass:
		first := len(m.lists)
		for _, item := range items(text) {
			m.lists = append(m.lists, int(max(min(decimal(item), 1<<53), -1<<53)))
		}
		f.List = m.lists[first:len(m.lists):len(m.lists)]
	case nameClass:
		node, known := m.aliases[string(text)]
		if !known {
			return fmt.Errorf("no line so far says which node %s is", input.Quote(text))
		}
		f.Number = float64(node)
	case wordClass:
		f.Text = string(text)
	case textClass:
		f.Text = string(bytes.TrimSpace(m.line[c.start:c.end]))
	default:
		if c.token.class == numberClass && bytes.IndexByte(text, ',') >= 0 && !m.commas[f.Name] {
			if thousandsOrDecimal(text) {
				return fmt.Errorf("%s is %s, which could have a decimal or a thousands mark; write the log's numbers without commas", f.Name, input.Quote(text))
			}
			m.commas[f.Name] = true
		}
		f.Number = c.token.number(text)
	}
	return assign(e, f)
}

// expand puts an event for each pair before the event at index, which is last.
func (m *Matcher) expand(index int, c capture) {
	for _, item := range items(m.subject.text[c.start:c.end]) {
		mark := bytes.IndexAny(item, ":=")
		e, main := m.add(c.token.name), &m.Events[index]
		e.Node, e.Time, e.Timed = main.Node, main.Time, main.Timed
		e.Fields = append(e.Fields, spec.Field{Name: "peer", Number: decimal(item[:mark])}, spec.Field{Name: "value", Number: decimal(item[mark+1:])})
	}
	last := len(m.Events) - 1
	main := m.Events[index]
	copy(m.Events[index:], m.Events[index+1:])
	m.Events[last] = main
}

// assign puts a value where its name says.
func assign(e *spec.Event, f spec.Field) error {
	if math.IsNaN(f.Number - f.Number) {
		return fmt.Errorf("%s is too large", f.Name)
	}
	switch isMember, err := native.SetMember(e, f); {
	case isMember:
		return err
	case f.Name != "time":
		e.Fields = append(e.Fields, f)
	case e.Timed:
		// The prefix's time is the finer one, where a line has two.
	case f.Text != "" || f.List != nil:
		return errors.New("time must be a number")
	default:
		e.Time, e.Timed = f.Number, true
	}
	return nil
}
