// Package traces turns recordings into events: captures, simulator and serial
// logs, and the native trace, which it also writes. It judges nothing.
//
// Files are recognised by content and streamed, plain or compressed with gzip
// or zstd. The events are listed in docs/reference/events.md.
package traces

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/capture"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/native"
)

// Options say how to read recordings.
type Options struct {
	// Maps are the paths of files that turn the lines of other logs into events.
	Maps []string
	// Stdin is read for the path "-".
	Stdin io.Reader
}

// A stream is one recording being read.
type stream interface {
	Source() *spec.Source
	Next() (*spec.Event, error)
	Notes() []string
	Summary() string
}

// A Reader gives the events of one run, merged from its recordings.
type Reader struct {
	files   []*input.File
	streams []stream
}

// Open opens the recordings of one run. It looks far enough ahead in each to
// know its format and protocol.
func Open(paths []string, o Options) (*Reader, error) {
	if len(paths) != 1 {
		return nil, errors.New("name one recording")
	}
	f, err := input.Open(paths[0], o.Stdin)
	if err != nil {
		return nil, err
	}
	r := &Reader{files: []*input.File{f}}
	var s stream
	switch {
	case capture.Recognise(f.Head(4)):
		s, err = capture.Open(f)
	case f.Text() && native.Recognise(f.Head(4096)):
		s, err = native.Open(f)
	default:
		err = fmt.Errorf("%s: is in no known format", f.Name)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	r.streams = append(r.streams, s)
	return r, nil
}

// Sources describes the recordings. A Protocol is empty if the recording shows
// none that is known.
func (r *Reader) Sources() []*spec.Source {
	sources := make([]*spec.Source, len(r.streams))
	for i, s := range r.streams {
		sources[i] = s.Source()
	}
	return sources
}

// Next returns the next event, which is valid until the next call, or io.EOF.
func (r *Reader) Next() (*spec.Event, error) { return r.streams[0].Next() }

// Notes returns warnings about what has been read so far, such as a truncated
// record or skipped frames.
func (r *Reader) Notes() (notes []string) {
	for _, s := range r.streams {
		notes = append(notes, s.Notes()...)
	}
	return notes
}

// Summary says what the files have held so far.
func (r *Reader) Summary() string {
	parts := make([]string, len(r.streams))
	for i, s := range r.streams {
		parts[i] = s.Source().Name + " is " + s.Summary()
	}
	return strings.Join(parts, "; ")
}

// Close closes the files.
func (r *Reader) Close() {
	for _, f := range r.files {
		f.Close()
	}
}
