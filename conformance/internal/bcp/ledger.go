package bcp

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
)

// A ledger pairs a node's frames with its serial reports. Both carry its count
// of attempts, so a frame was built after the last report with a lower count,
// whatever the clocks of the two recordings say.
type ledger struct {
	last     queueReport
	attempts [256]entry
	// flight counts the attempts since the latest departure.
	flight int
}

// An entry is one attempt, from either side.
type entry struct {
	frame    monitor.Place
	packet   model.Packet
	backlog  int
	previous queueReport
	// departure is set on the attempt that was acked, which closes a flight of
	// so many attempts.
	departure model.Packet
	flight    int
	reporter  *node
}

func (r *run) ledger(id int) *ledger {
	// Without serial records there is nothing to pair, and no ledger is kept.
	if !r.paired {
		return nil
	}
	if r.ledgers[id] == nil {
		r.ledgers[id] = new(ledger)
	}
	return r.ledgers[id]
}

// broken says that reports may be missing since the last.
func (l *ledger) broken() {
	if l != nil {
		l.last, l.flight = queueReport{}, 0
	}
}

func (l *ledger) sent(at monitor.Place, f *frame) {
	if l == nil {
		return
	}
	e := &l.attempts[f.Counter]
	e.frame, e.packet, e.backlog = at, f.Packet, f.Backlog
	l.settle(f.Counter)
}

func (l *ledger) reported(n *node, r *queueReport) {
	if l == nil {
		return
	}
	if since := r.attempts - l.last.attempts; l.last.at.Line != 0 && since >= 0 && since < len(l.attempts) {
		for count := l.last.attempts + 1; count <= r.attempts; count++ {
			e := &l.attempts[uint8(count)]
			e.previous, e.flight = l.last, 0
		}
		l.flight += since
	} else {
		l.flight = 0
	}
	if l.last = *r; r.departure {
		e := &l.attempts[uint8(r.attempts)]
		e.departure, e.flight, e.reporter = r.packet, min(l.flight, len(l.attempts)), n
		l.flight = 0
		l.settle(r.attempts)
	}
}

// settle compares a flight's frames, once both sides have told of its last. The
// packet tells them from those that had the same count 256 attempts before.
func (l *ledger) settle(count int) {
	closing := &l.attempts[uint8(count)]
	if closing.flight == 0 || closing.frame.Line == 0 || !alike(closing.packet, closing.departure) {
		return
	}
	n := closing.reporter
	for back := closing.flight - 1; back >= 0; back-- {
		e := &l.attempts[uint8(count-back)]
		if want := e.previous.backlog; e.frame.Line != 0 && e.packet == closing.packet && !n.Check(advertised, e.backlog == want) {
			n.accuse(advertised, e.frame, charge{
				does: fmt.Sprintf("advertises a backlog of %d, which should be %d", e.backlog, want), expected: want, seen: e.backlog,
				also: []monitor.Evidence{{Place: e.previous.at, Text: fmt.Sprintf("node %d reports a backlog of %d, of which %d data", n.id, want, e.previous.held)}},
			})
		}
		e.frame = monitor.Place{}
	}
	closing.flight = 0
}
