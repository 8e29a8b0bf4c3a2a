// Package traces turns recordings into events: captures, simulator and serial
// logs, and the native trace, which it also writes. It judges nothing.
//
// Files are recognised by content and streamed, plain or compressed with gzip
// or zstd. The events are listed in docs/reference/events.md.
package traces

import (
	"io"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/merge"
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
	merge.File
	Notes() []string
	Summary() string
}

// A Reader gives the events of one run, merged from its recordings.
type Reader struct {
	files   []*input.File
	streams []stream
	events  *merge.Causal
	// notes are those known once the files are open.
	notes []string
}

// Open opens the recordings of one run, or those in a folder. It looks far enough
// ahead in each to know its format, protocol and clock. Files that usually lie
// beside recordings, such as a simulator's topology, are left out with a note.
func Open(paths []string, o Options) (*Reader, error) {
	r := &Reader{}
	if err := r.open(paths, o); err != nil {
		r.Close()
		return nil, err
	}
	var events merge.Stream = r.streams[0]
	if len(r.streams) > 1 {
		files := make([]merge.File, len(r.streams))
		for i, s := range r.streams {
			files[i] = s
		}
		merger, err := merge.New(files)
		if err != nil {
			r.Close()
			return nil, err
		}
		events, r.notes = merger, append(r.notes, merger.Notes()...)
	}
	r.events = merge.NewCausal(events)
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
func (r *Reader) Next() (*spec.Event, error) { return r.events.Next() }

// Notes returns warnings about what has been read so far, such as a truncated
// record or skipped frames.
func (r *Reader) Notes() []string {
	notes := slices.Concat(r.notes, r.events.Notes())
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
