package logs

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// heads are how far into a file to look for a line of any dialect: first a
// little, then past a long banner.
var heads = [...]int{32 << 10, 4 << 20}

// A Reader streams the events of a text log.
type Reader struct {
	*parser
	source *spec.Source
	lines  *input.Lines
	// next is the index of the next event of the current line.
	next   int
	events int
	ended  bool
	// titles counts the lines of prose above the first event of a strict log.
	titles int
	// unmatched counts lines that no pattern matches.
	unmatched, firstUnmatched int
	notes                     []string
}

// OpenMapped reads a text by whichever of the user's dialects matches most of
// its first lines. It returns nil if none gives an event.
func OpenMapped(f *input.File, dialects []*Dialect) (*Reader, error) {
	if len(dialects) == 0 {
		return nil, nil
	}
	for _, size := range heads {
		head := f.Head(size)
		if p := choose(head, dialects); p != nil {
			return newReader(f, p)
		}
		if len(head) < size {
			break
		}
	}
	return nil, nil
}

// Open is OpenMapped for the built-in dialects.
func Open(f *input.File) (*Reader, error) { return OpenMapped(f, builtIn()) }

func choose(head []byte, dialects []*Dialect) (best *parser) {
	most := 0
	for _, d := range dialects {
		p, events := d.parser(), 0
		hits, misses, faults := p.each(head, func(*spec.Event) { events++ })
		// A stray line that looks like a record does not make a file a log of them.
		plausible := !d.builtIn || !d.Strict && d.decode == nil || hits > misses || !d.Strict && events >= 10
		// A user is better told what is wrong with a line than that none matches.
		if (events > 0 || faults > 0 && !d.builtIn) && hits > most && plausible {
			best, most = p, hits
		}
	}
	return best
}

func newReader(f *input.File, p *parser) (*Reader, error) {
	source := p.Source
	source.Name, source.Set = f.Name, maps.Clone(source.Set)
	r := &Reader{parser: p, source: &source, lines: f.Lines()}
	if p.author != nil {
		if err := r.findAuthor(f.Head(256 << 10)); err != nil {
			return nil, err
		}
	}
	p.Events = p.Events[:0]
	return r, nil
}

var lastNumber = regexp.MustCompile(`(\d{1,5})\D*$`)

// findAuthor works out whose Listen dump this is: from the packets that it
// calls its own, or else from the file's name.
func (r *Reader) findAuthor(head []byte) error {
	votes, total := map[int]int{}, 0
	r.each(head, func(e *spec.Event) {
		if node, ok := r.author(e); ok {
			votes[node]++
			total++
		}
	})
	for node, count := range votes {
		if 3*count > 2*total {
			r.node = node
			return nil
		}
	}
	m := lastNumber.FindStringSubmatch(filepath.Base(r.source.Name))
	switch {
	case total > 0:
		return fmt.Errorf(`%s: the dump mixes the records of several motes; give one file a mote, or begin each line with "TIME NODE"`, r.source.Name)
	case m == nil:
		return fmt.Errorf("%s: the dump does not show which mote wrote it; put the mote's ID in the file's name, as in node-3.txt", r.source.Name)
	}
	r.node, _ = strconv.Atoi(m[1])
	r.notes = append(r.notes, fmt.Sprintf("%s is taken for the dump of node %d, by its name", r.source.Name, r.node))
	return nil
}

// Source describes the log.
func (r *Reader) Source() *spec.Source { return r.source }

// Next returns the next event, or io.EOF.
func (r *Reader) Next() (*spec.Event, error) {
	for r.next >= len(r.Events) {
		if r.ended {
			return nil, io.EOF
		}
		if err := r.readLine(); err != nil {
			return nil, err
		}
	}
	e := &r.Events[r.next]
	e.Source, e.Line = r.source, r.lines.Number
	r.next++
	r.events++
	return e, nil
}

func (r *Reader) readLine() error {
	r.next, r.Events = 0, r.Events[:0]
	line, err := r.lines.Next()
	if errors.Is(err, io.EOF) {
		if r.ended = true; r.lines.Cut {
			r.notes = append(r.notes, input.Truncated(r.source.Name, "line", r.lines.Number+1))
		}
		return nil
	} else if err != nil {
		return err
	}
	matched, err := r.parse(line)
	doubtful := matched && r.OpenEnded
	// A user's own log, or a graph, may well be typed without its last line end.
	typed := !r.builtIn || r.source.Format == "graph"
	switch open := r.lines.Open; {
	case open && (r.lines.Cut || r.events > 0 && (!matched || err != nil || doubtful && !typed)):
		r.Events, r.ended = r.Events[:0], true
		r.notes = append(r.notes, input.Truncated(r.source.Name, "line", r.lines.Number))
	case err != nil:
		return r.lines.Errorf("%w", err)
	case open && doubtful:
		r.notes = append(r.notes, fmt.Sprintf("%s: line %d has no line end, and is taken to be whole", r.source.Name, r.lines.Number))
	case matched, line[0] == '#':
	case r.Strict && r.events == 0 && r.titles < input.MaxTitles && input.Prose(line):
		r.titles, r.notes = r.titles+1, append(r.notes, input.Title(r.source.Name, r.lines.Number))
	case r.Strict:
		return r.lines.Errorf("%s matches no pattern of %s", input.Quote(line), r.Dialect.Source.Name)
	default:
		if r.unmatched++; r.unmatched == 1 {
			r.firstUnmatched = r.lines.Number
		}
	}
	return nil
}

// Notes returns the warnings so far.
func (r *Reader) Notes() []string {
	if r.unmatched == 0 {
		return r.notes
	}
	return append([]string{fmt.Sprintf("%s: skipped %s that no pattern matches (first at line %d)",
		r.source.Name, input.Count(r.unmatched, "line"), r.firstUnmatched)}, r.notes...)
}

// Summary says what has been read.
func (r *Reader) Summary() string {
	return fmt.Sprintf("a %s log of %s, read as %s", r.source.Protocol, input.Count(r.events, "event"), r.Dialect.Source.Name)
}
