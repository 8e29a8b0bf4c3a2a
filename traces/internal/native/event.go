package native

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// A member is one of the keys with a fixed meaning, as a bit.
type member uint16

const (
	hasTime member = 1 << iota
	hasNode
	hasKind
	hasFrame
	hasDst
	hasAM
	hasPayload
	hasPower
	hasBuilt
	hasAcked

	radioMembers = hasFrame | hasDst | hasAM | hasPayload | hasPower | hasBuilt | hasAcked
)

var memberNames = [...]string{"t", "node", "ev", "frame", "dst", "am", "payload", "power", "built", "acked"}

func memberOf[T string | []byte](key T) member {
	switch string(key) {
	case "t":
		return hasTime
	case "node":
		return hasNode
	case "ev":
		return hasKind
	case "frame":
		return hasFrame
	case "dst":
		return hasDst
	case "am":
		return hasAM
	case "payload":
		return hasPayload
	case "power":
		return hasPower
	case "built":
		return hasBuilt
	case "acked":
		return hasAcked
	}
	return 0
}

// required returns the members that a kind of event must have.
func required(kind string) member {
	const always = hasNode | hasKind
	switch kind {
	case spec.EventTx, spec.EventSend:
		return always | hasDst | hasAM | hasPayload
	case spec.EventRx, spec.EventAck:
		return always | hasFrame
	case spec.EventDone:
		return always | hasFrame | hasAcked
	case spec.EventEnd, "algorithm", "nodes", "round", "quiet", "cut":
		return hasKind
	}
	return always
}

// Members names what an event of a kind must have, apart from the kind itself.
func Members(kind string) (names []string) {
	for i, name := range memberNames {
		if required(kind)&^hasKind&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// OnRadio reports whether a kind of event is about a frame.
func OnRadio(kind string) bool { return required(kind)&radioMembers != 0 }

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
			p.member(m, key)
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

func (p *parser) member(m member, key []byte) {
	e := &p.event
	p.seen |= m
	switch m {
	case hasTime:
		e.Time, e.Timed = p.number(), true
	case hasNode:
		e.Node = int(p.whole(key, math.MaxInt32))
	case hasKind:
		p.kind()
	case hasFrame:
		e.Frame = p.whole(key, 1<<53)
	case hasDst:
		e.Dst = int(p.whole(key, math.MaxInt32))
	case hasAM:
		e.AM = int(p.whole(key, math.MaxUint16))
	case hasPower:
		e.Power = int(p.whole(key, math.MaxInt32))
	case hasBuilt:
		e.Built, e.HasBuilt = p.number(), true
	case hasAcked:
		if e.Acked = p.word("true"); !e.Acked && !p.word("false") {
			e.Acked = p.whole(key, 1) == 1
		}
	case hasPayload:
		p.bytes()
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

func (p *parser) whole(key []byte, most float64) int64 {
	n := p.number()
	if n < 0 || n > most || n != math.Trunc(n) {
		p.fail("%s is %v, but must be a whole number from 0 to %.0f", input.Quote(key), n, most)
		return 0
	}
	return int64(n)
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
