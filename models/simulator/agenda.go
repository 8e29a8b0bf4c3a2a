package simulator

import "time"

// A task is what an entry of the agenda does.
type task uint8

const (
	call task = iota
	fire
	transmit
	land
	arriveLate
)

// An entry is a task for some time. All but a call are void once their node has
// died or rebooted. They are data rather than closures, to spare allocations.
type entry struct {
	at time.Duration
	id int64
	do func()
	// number is a timer's, or the weight of the link that a late frame came over.
	number     int
	frame      *frame
	node, life int32
	task       task
}

// An agenda is a heap of entries by time, then by the order of adding. It is
// written out because container/heap would allocate for each entry.
type agenda struct {
	heap  []entry
	added int64
}

func (e *entry) before(other *entry) bool {
	return e.at < other.at || e.at == other.at && e.id < other.id
}

// add returns the entry's ID, which is positive.
func (a *agenda) add(e entry) int64 {
	a.added++
	e.id = a.added
	i := len(a.heap)
	for a.heap = append(a.heap, e); i > 0 && e.before(&a.heap[(i-1)/2]); i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = e
	return e.id
}

func (a *agenda) due(by time.Duration) bool { return len(a.heap) > 0 && a.heap[0].at <= by }

func (a *agenda) next() entry {
	first, last, i := a.heap[0], len(a.heap)-1, 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && a.heap[child+1].before(&a.heap[child]) {
			child++
		}
		if !a.heap[child].before(&a.heap[last]) {
			break
		}
		a.heap[i] = a.heap[child]
	}
	a.heap[i], a.heap = a.heap[last], a.heap[:last]
	return first
}
