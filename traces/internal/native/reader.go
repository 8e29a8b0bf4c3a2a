// Package native reads and writes the project's own trace format, JSON Lines.
// The parser is written by hand because it bounds the speed of every replay.
package native

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/am"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/kinds"
)

// Recognise reports whether a text begins like a native trace.
func Recognise(head []byte) bool {
	titles := 0
	for line := range bytes.Lines(head) {
		if line = input.Trim(line); len(line) == 0 || isComment(line) {
			continue
		}
		if rest := bytes.TrimSpace(line[1:]); line[0] == '{' && (len(rest) == 0 || rest[0] == '"') {
			return true
		}
		if titles++; titles > input.MaxTitles {
			break
		}
	}
	return false
}

// HasHeader reports whether a text's first line is a native trace's header.
func HasHeader(head []byte) bool {
	first, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	isHeader, _ := readHeader(first, &spec.Source{})
	return isHeader
}

func isComment(line []byte) bool { return line[0] == '#' || bytes.HasPrefix(line, []byte("//")) }

// A Reader streams the events of a native trace.
type Reader struct {
	parser
	source *spec.Source
	lines  *input.Lines
	// first is the line after the header, which had to be read to find its end.
	first  []byte
	events int
	notes  []string
	ended  bool
	// declared is the source as its header has it, with nothing inferred.
	declared spec.Source
	// kinds holds those of the protocol, and those that have been noted as odd.
	kinds    map[string]bool
	oddKinds int
}

// Open reads the header, and infers from the first frames what it leaves out.
func Open(f *input.File) (*Reader, error) {
	r := &Reader{parser: newParser(), source: &spec.Source{Name: f.Name, Format: "native"}, lines: f.Lines()}
	r.event.Source = r.source
	seen := r.framesOf(f.Head(input.MaxLine))
	for r.first == nil {
		line, err := r.lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("%s: holds no JSON object", f.Name)
		case err != nil:
			return nil, err
		case line[0] == '{':
			r.first = slices.Clone(line)
		case !isComment(line):
			r.notes = append(r.notes, input.Title(f.Name, r.lines.Number))
		}
	}
	if isHeader, err := readHeader(r.first, r.source); err != nil {
		return nil, r.lines.Errorf("%w", err)
	} else if isHeader {
		r.first = nil
	}
	if r.declared = *r.source; r.source.Protocol == "" {
		r.source.Protocol = seen
	}
	if r.source.Profile == "" && !r.source.Complete && seen != "" && seen == r.source.Protocol {
		r.source.Profile = "tinyos"
	}
	r.kinds = map[string]bool{}
	for _, kind := range kinds.Of(r.source.Protocol) {
		r.kinds[kind] = true
	}
	return r, nil
}

// framesOf returns the protocol that most of the first frames belong to.
func (r *Reader) framesOf(head []byte) (protocol string) {
	const enough = 100
	votes := map[string]int{}
	for line := range bytes.Lines(head) {
		if r.parse(input.Trim(line)) != nil {
			continue
		}
		if name, fits := am.Protocol(r.event.Node, &r.event.Radio); fits {
			if votes[name]++; votes[name] > votes[protocol] {
				protocol = name
			}
		}
		if votes[protocol] == enough {
			break
		}
	}
	return protocol
}

// Source describes the trace.
func (r *Reader) Source() *spec.Source { return r.source }

// Next returns the next event, or io.EOF.
func (r *Reader) Next() (*spec.Event, error) {
	for !r.ended {
		line, err := r.first, error(nil)
		if r.first = nil; line == nil {
			line, err = r.lines.Next()
		}
		if err == nil {
			if err = r.parse(line); err == nil {
				r.event.Line = r.lines.Number
				r.events++
				r.noteOddKind()
				return &r.event, nil
			}
			err = r.excuse(line, err)
		} else if errors.Is(err, io.EOF) {
			r.end(r.lines.Cut, r.lines.Number+1)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, io.EOF
}

// noteOddKind warns of the first few kinds that no monitor knows, such as "flips"
// or "boot ". They are no error, since an implementation may log what it likes.
func (r *Reader) noteOddKind() {
	const most = 5
	kind := r.event.Kind
	// Most events are of the radio, and are spared the look-up.
	if r.seen&radioMembers != 0 || r.oddKinds == most || r.kinds[kind] {
		return
	}
	// Without the protocol's list, only a kind's letters can give it away.
	odd := func(c rune) bool { return (c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '-' && c != '_' }
	if listed := r.kinds[spec.EventRx]; listed || strings.ContainsFunc(kind, odd) {
		r.kinds[kind], r.oddKinds = true, r.oddKinds+1
		r.notes = append(r.notes, fmt.Sprintf("%s: line %d: %s is no kind of event that any rule is about", r.source.Name, r.lines.Number, input.Quote(kind)))
	}
}

// excuse decides on a line that is no event: a comment, the same header again
// (as when the parts of a trace are joined) or a last line cut short.
func (r *Reader) excuse(line []byte, cause error) error {
	if isComment(line) {
		return nil
	}
	var again spec.Source
	if isHeader, err := readHeader(line, &again); isHeader {
		if err != nil {
			return r.lines.Errorf("%w", err)
		}
		if key := differing(&again, &r.declared, r.source); key != "" {
			return r.lines.Errorf("a second header differs from the first in %q; a file holds one run", key)
		}
		return nil
	}
	failure := r.lines.Errorf("%w", cause)
	at := r.lines.Number
	if r.events == 0 || line[0] != '{' || !r.short && (!r.lines.Open || line[len(line)-1] == '}') {
		return failure
	}
	if _, err := r.lines.Next(); !errors.Is(err, io.EOF) {
		return failure
	}
	r.end(true, at)
	return nil
}

func (r *Reader) end(truncated bool, at int) {
	if r.ended = true; truncated {
		r.notes = append(r.notes, input.Truncated(r.source.Name, "line", at))
	}
}

// Notes returns the warnings so far.
func (r *Reader) Notes() []string { return r.notes }

// Summary says what has been read.
func (r *Reader) Summary() string {
	text := "a native trace of " + input.Count(r.events, "event")
	if r.source.Protocol == "" {
		text += ` that names no protocol; begin it with a line such as {"trace":1,"protocol":"ctp"}`
	}
	return text
}
