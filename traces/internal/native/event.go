package native

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// A parser turns lines into one reused event.
type parser struct {
	scanner
	event   spec.Event
	seen    member
	payload []byte
	lists   []int
	// names and texts spare an allocation for each word that recurs.
	names, texts map[string]string
}

func newParser() parser {
	return parser{names: map[string]string{}, texts: map[string]string{}, payload: []byte{}, lists: []int{}}
}

func (p *parser) parse(line []byte) error {
	p.object(line, "")
	if p.err == nil {
		p.require(required(p.event.Kind))
	}
	return p.err
}

func (p *parser) require(members member) {
	missing := members &^ p.seen
	if missing&hasKind != 0 {
		p.fail(`the event has no "ev", which names its kind`)
	}
	for i := 0; missing != 0; i, missing = i+1, missing>>1 {
		if missing&1 != 0 {
			p.fail("the %s event has no %q", input.Quote(p.event.Kind), memberNames[i])
		}
	}
}

// object reads a line. The keys of the radio are plain fields in other kinds of
// event, so if one comes before "ev" the line is read again, knowing its kind.
func (p *parser) object(line []byte, kind string) {
	p.scanner = scanner{line: line}
	p.event = spec.Event{Source: p.event.Source, Fields: p.event.Fields[:0]}
	p.seen, p.lists = 0, p.lists[:0]
	if !p.take('{') {
		p.expected("a JSON object")
	}
	early := false
	for more := !p.take('}'); more && p.err == nil; more = p.more('}') {
		key := p.key()
		m, name := memberOf(key), ""
		if m == 0 {
			name = intern(p.names, key, strings.ToLower)
			m = memberOf(name)
		}
		switch {
		case m&radioMembers != 0 && kind == "":
			early = true
			p.skip(0)
		case m&radioMembers != 0 && !OnRadio(kind):
			p.field(intern(p.names, key, strings.ToLower))
		case m == 0:
			p.field(name)
		case p.seen&m != 0:
			p.fail("%s is given twice", input.Quote(key))
		case !p.word("null"):
			p.member(m)
			if m == hasKind {
				kind = p.event.Kind
			}
		}
	}
	if p.peek(); p.at < len(line) {
		p.expected("the end of the line")
	}
	if early && kind != "" && p.err == nil {
		p.object(line, kind)
	}
}

func (p *parser) member(m member) {
	switch p.seen |= m; {
	case m == hasKind:
		p.kind()
	case m == hasPayload:
		p.bytes()
	case m == hasAcked && p.word("true"):
		p.event.Acked = true
	case m == hasAcked && p.word("false"):
	default:
		if err := m.set(&p.event, p.number()); err != nil {
			p.fail("%w", err)
		}
	}
}

func (p *parser) kind() {
	switch text := p.text(); string(text) {
	case spec.EventRx:
		p.event.Kind = spec.EventRx
	case spec.EventTx:
		p.event.Kind = spec.EventTx
	case "":
		p.fail(`"ev" is empty`)
	default:
		p.event.Kind = intern(p.names, text, strings.ToLower)
	}
}

func (p *parser) bytes() {
	text := p.text()
	payload, err := hex.AppendDecode(p.payload[:0], text)
	if err != nil {
		if payload, err = hex.AppendDecode(p.payload[:0], bytes.Join(bytes.Fields(text), nil)); err != nil {
			p.fail(`"payload" is %s, but must be pairs of hex digits`, input.Quote(text))
		}
	}
	p.payload, p.event.Payload = payload, payload
}

// field keeps a number, truth value, text or list of whole numbers, and ignores
// any other value.
func (p *parser) field(name string) {
	f := spec.Field{Name: name}
	switch c := p.peek(); {
	case c == '-' || c-'0' < 10:
		f.Number = p.number()
	case c == '"':
		f.Text = intern(p.texts, p.text(), func(text string) string { return text })
	case c == '[':
		if f.List = p.list(); f.List == nil {
			return
		}
	case p.word("true"):
		f.Number = 1
	case !p.word("false"):
		p.skip(0)
		return
	}
	p.event.Fields = append(p.event.Fields, f)
}

func (p *parser) list() []int {
	start, first := p.at, len(p.lists)
	p.at++
	for more := !p.take(']'); more; more = p.more(']') {
		n := math.NaN()
		if c := p.peek(); c == '-' || c-'0' < 10 {
			n = p.number()
		}
		if n != math.Trunc(n) || math.Abs(n) > 1<<53 {
			p.at = start
			p.skip(0)
			return nil
		}
		p.lists = append(p.lists, int(n))
	}
	return p.lists[first:len(p.lists):len(p.lists)]
}

func intern(known map[string]string, text []byte, convert func(string) string) string {
	const mostWords, longestWord = 1024, 64
	word, ok := known[string(text)]
	if !ok {
		if word = convert(string(text)); len(known) < mostWords && len(text) <= longestWord {
			known[string(text)] = word
		}
	}
	return word
}
