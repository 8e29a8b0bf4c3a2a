package merge

import (
	"github.com/motecheck/motecheck/spec"
)

// An entry is a copy of an event that has been read ahead.
type entry struct {
	event spec.Event
	// at orders the entry: its time, or else the last time before it.
	at      float64
	ties    []tie
	payload []byte
	lists   []int
	// gone marks an entry that was given out of turn.
	gone bool
}

// copy makes the entry hold an event, in memory that it reuses.
func (n *entry) copy(e *spec.Event) {
	fields := n.event.Fields[:0]
	fields = append(fields, e.Fields...)
	n.event, n.gone, n.lists = *e, false, n.lists[:0]
	if n.event.Fields = fields; e.Payload != nil {
		n.payload = append(n.payload[:0], e.Payload...)
		if n.event.Payload = n.payload; len(e.Payload) == 0 {
			n.event.Payload = []byte{}
		}
	}
	for i := range fields {
		if list := fields[i].List; len(list) > 0 {
			n.lists = append(n.lists, list...)
			fields[i].List = n.lists[len(n.lists)-len(list):]
		}
	}
}

// weight is roughly the memory that an event adds to its entry.
func weight(e *spec.Event) int {
	size := len(e.Payload) + len(e.Kind)
	for i := range e.Fields {
		f := &e.Fields[i]
		size += 64 + len(f.Name) + len(f.Text) + 8*len(f.List)
	}
	return size
}

// A queue is a ring of entries that is bounded in number and in weight.
type queue struct {
	ring        []entry
	first, size int
	limit       int
	weight      int
}

// weightPerEntry is far above an ordinary event's weight.
const weightPerEntry = 1024

func (q *queue) full() bool { return q.size >= q.limit || q.weight > q.limit*weightPerEntry }

func (q *queue) at(i int) *entry {
	if i += q.first; i >= len(q.ring) {
		i -= len(q.ring)
	}
	return &q.ring[i]
}

// push may move the entries, and overwrite the one last popped.
func (q *queue) push(e *spec.Event) *entry {
	if q.size == len(q.ring) {
		ring := make([]entry, min(max(64, 4*q.size), q.limit))
		copy(ring[copy(ring, q.ring[q.first:]):], q.ring[:q.first])
		q.ring, q.first = ring, 0
	}
	n := q.at(q.size)
	if cap(n.payload)+8*cap(n.lists)+64*cap(n.event.Fields) > 4*weightPerEntry {
		*n = entry{}
	}
	n.copy(e)
	q.size, q.weight = q.size+1, q.weight+weight(e)
	return n
}

func (q *queue) pop() *entry {
	n := q.at(0)
	q.first, q.size, q.weight = (q.first+1)%len(q.ring), q.size-1, q.weight-weight(&n.event)
	return n
}

// recent is a map that forgets what has long gone unwritten.
type recent[K comparable, V any] struct{ young, old map[K]V }

const recentSize = 1 << 16

func (r *recent[K, V]) get(key K) (V, bool) {
	v, ok := r.young[key]
	if !ok {
		v, ok = r.old[key]
	}
	return v, ok
}

func (r *recent[K, V]) put(key K, v V) {
	if r.young == nil || len(r.young) == recentSize {
		if r.old, r.young = r.young, r.old; r.young == nil {
			r.young = map[K]V{}
		}
		clear(r.young)
	}
	r.young[key] = v
}
