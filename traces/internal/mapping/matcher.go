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
}

// NewMatcher returns a matcher that knows no names yet.
func (m *Map) NewMatcher() *Matcher {
	return &Matcher{m: m, aliases: map[string]int{}, payload: []byte{}, lists: []int{}}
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
		if r, start = m.record(text, start); r != nil {
			matched, m.OpenEnded = true, r.openEnded()
			err = m.apply(r)
		}
	}
	if s.text = text; s.effort <= 0 {
		return false, errors.New("the map's wildcards match the line in too many ways; put fixed text after each *")
	}
	return matched, err
}

// record finds the rule for the record at start, and where the next begins.
func (m *Matcher) record(text []byte, start int) (_ *rule, next int) {
	s := &m.subject
	next = len(text)
	for _, prefix := range m.m.prefixes {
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
			if _, ok := m.m.rules[i].match(s, body, false); ok {
				return &m.m.rules[i], next
			}
		}
	}
	return nil, next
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
		if f.Name != "time" && thousandsOrDecimal(text) {
			return fmt.Errorf("%s is %s, which could have a decimal or a thousands mark", f.Name, input.Quote(text))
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
func assign(e *spec.Event, f spec.Field) (err error) {
	if math.IsNaN(f.Number - f.Number) {
		return fmt.Errorf("%s is too large", f.Name)
	}
	number := func() float64 {
		if f.Text != "" || f.List != nil {
			err = fmt.Errorf("%s must be a number", f.Name)
		}
		return f.Number
	}
	whole := func(most float64) int {
		if n := number(); n < 0 || n > most || n != math.Trunc(n) {
			err = fmt.Errorf("%s is %v, but must be a whole number from 0 to %.0f", f.Name, n, most)
		}
		return int(f.Number)
	}
	switch radio := native.OnRadio(e.Kind); {
	case f.Name == "node":
		e.Node = whole(math.MaxInt32)
	case f.Name == "time":
		// The prefix's time is the finer one, where a line has two.
		if !e.Timed {
			e.Time, e.Timed = number(), true
		}
	case radio && f.Name == "frame":
		e.Frame = int64(whole(1 << 53))
	case radio && f.Name == "dst":
		e.Dst = whole(math.MaxInt32)
	case radio && f.Name == "am":
		e.AM = whole(math.MaxUint16)
	case radio && f.Name == "power":
		e.Power = whole(math.MaxInt32)
	case radio && f.Name == "built":
		e.Built, e.HasBuilt = number(), true
	case radio && f.Name == "acked":
		e.Acked = whole(1) == 1
	default:
		e.Fields = append(e.Fields, f)
	}
	return err
}
