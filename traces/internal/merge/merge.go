// Package merge makes one stream of the files of a run. It keeps each node's
// order, and puts a sending before its reception, whatever the clocks say.
package merge

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/native"
)

// The number of events read ahead: of all files together, and of each at least.
const lookahead, leastLookahead = 1 << 16, 1 << 9

// A Stream gives events, each valid until the next, and then io.EOF.
type Stream interface {
	Next() (*spec.Event, error)
}

// A File is the stream of one source.
type File interface {
	Stream
	Source() *spec.Source
}

// A lane is a file with the events that have been read ahead in it.
type lane struct {
	queue
	file   File
	source *spec.Source
	index  int
	// err is what follows the queue.
	err error
	// last is the latest time read, and shift what is added to each.
	last, shift float64
	// pending counts the ties in the queue.
	pending map[tie]int32
}

// A Merger is the Stream of several files.
type Merger struct {
	lanes []*lane
	// taken is the lane whose head was given last.
	taken *lane
	now   float64
	notes []string

	frames frames
	// copies is true if a capture may repeat another file's frames.
	copies        bool
	sharedNumbers bool

	// waits is true if some file's times cannot order its events.
	waits   bool
	pending map[tie]int32
	// given holds when a tie was last given, and used when a node last relied on
	// it, by the count of events.
	given recent[tie, int64]
	used  recent[use, int64]
	count int64
}

type use struct {
	tie
	lane, node int
}

// rank orders events of one instant: what sets the scene, then the radio, since
// a reception causes what the logs tell, then the finer log.
func rank(s *spec.Source) int {
	if i := slices.Index([]string{"graph", "native", "pcap", "tossim"}, s.Format); i >= 0 {
		return i
	}
	return math.MaxInt8
}

// New reads ahead in the files to compare their clocks, and to refuse copies.
func New(files []File) (*Merger, error) {
	m := &Merger{now: math.Inf(-1), pending: map[tie]int32{}}
	files = slices.Clone(files)
	slices.SortStableFunc(files, func(x, y File) int {
		return cmp.Or(rank(x.Source())-rank(y.Source()), cmp.Compare(x.Source().Name, y.Source().Name))
	})
	radios, captures := 0, 0
	for i, f := range files {
		l := &lane{file: f, source: f.Source(), index: i, last: math.Inf(-1), pending: map[tie]int32{}}
		l.limit = max(lookahead/max(len(files), 4), leastLookahead)
		for more := true; more; {
			more = l.read() != nil
		}
		if l.source.Sniffed {
			captures++
		}
		if l.source.Sniffed || l.any(func(e *spec.Event) bool { return e.Kind == spec.EventTx }) {
			radios++
		}
		m.lanes = append(m.lanes, l)
	}
	if err := refuseCopies(m.lanes); err != nil {
		return nil, err
	}
	m.copies, m.sharedNumbers = captures > 0 && radios > 1, shareNumbers(m.lanes)
	m.setClocks()
	for _, l := range m.lanes {
		m.waits = m.waits || l.source.Skewed || l.any(func(e *spec.Event) bool { return !e.Timed })
	}
	for _, l := range m.lanes {
		for i := range l.size {
			m.enter(l, l.at(i))
		}
	}
	return m, nil
}

func (l *lane) any(is func(e *spec.Event) bool) bool {
	for i := range l.size {
		if is(&l.at(i).event) {
			return true
		}
	}
	return false
}

// read adds an event to the queue, if it has room and the file has one.
func (l *lane) read() *entry {
	if l.err != nil || l.full() {
		return nil
	}
	var e *spec.Event
	if e, l.err = l.file.Next(); l.err != nil {
		return nil
	}
	n := l.push(e)
	if l.correct(&n.event); e.Timed {
		l.last = n.event.Time
	}
	n.at, n.ties = l.last, tiesOf(n.ties[:0], e)
	return n
}

func (l *lane) correct(e *spec.Event) {
	if e.Timed {
		e.Time += l.shift
	}
	if e.HasBuilt {
		e.Built += l.shift
	}
}

func (m *Merger) enter(l *lane, n *entry) {
	if m.copies && !l.source.Sniffed && n.event.Kind == spec.EventTx {
		m.frames.expect(n, m.now)
	}
	if !m.sharedNumbers {
		n.ties = slices.DeleteFunc(n.ties, func(t tie) bool { return t.what == numbered })
	}
	for i := 0; m.waits && i < len(n.ties); i++ {
		l.pending[n.ties[i]]++
		m.pending[n.ties[i]]++
	}
}

// Notes says which clocks were corrected.
func (m *Merger) Notes() []string { return m.notes }

// Next returns the next event of the run.
func (m *Merger) Next() (*spec.Event, error) {
	for {
		if l := m.taken; l != nil {
			for n := l.read(); n != nil; n = l.read() {
				m.enter(l, n)
			}
		}
		l, err := m.choose()
		if m.taken = l; err != nil {
			return nil, err
		}
		n := l.pop()
		if m.now = n.at; m.waits {
			m.give(l, n)
		}
		switch e := &n.event; {
		case l.source.Sniffed && m.copies:
			if !m.frames.fresh(l, n, len(m.lanes)) {
				continue
			}
		case !m.sharedNumbers && native.OnRadio(e.Kind):
			e.Frame = e.Frame*int64(len(m.lanes)) + int64(l.index)
		}
		return &n.event, nil
	}
}

// choose returns the lane with the earliest head that waits for no other. If
// all wait, the evidence is circular, and the earliest goes.
func (m *Merger) choose() (*lane, error) {
	var earliest, free *lane
	for _, l := range m.lanes {
		if l.size == 0 {
			if !errors.Is(l.err, io.EOF) {
				return nil, l.err
			}
			continue
		}
		n := l.at(0)
		if earliest == nil || n.at < earliest.at(0).at {
			earliest = l
		}
		if (free == nil || n.at < free.at(0).at) && (!m.waits || !m.waiting(l, n)) {
			free = l
		}
	}
	if earliest == nil {
		return nil, io.EOF
	}
	return cmp.Or(free, earliest), nil
}
