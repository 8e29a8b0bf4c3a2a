package simulator

import "time"

// An entry is a call to make or, without one, a node's timer to fire.
type entry struct {
	at          time.Duration
	id          int64
	do          func()
	node, timer int
}

// An agenda is a heap of entries by time, then by the order of adding. It is
// written out because container/heap would allocate for each entry.
type agenda struct {
	heap  []entry
	added int64
}

func (a *agenda) before(i, j int) bool {
	x, y := &a.heap[i], &a.heap[j]
	return x.at < y.at || x.at == y.at && x.id < y.id
}

// add returns the entry's ID, which is positive.
func (a *agenda) add(e entry) int64 {
	a.added++
	e.id = a.added
	a.heap = append(a.heap, e)
	for i := len(a.heap) - 1; i > 0 && a.before(i, (i-1)/2); i = (i - 1) / 2 {
		a.heap[i], a.heap[(i-1)/2] = a.heap[(i-1)/2], a.heap[i]
	}
	return e.id
}

func (a *agenda) due(by time.Duration) bool { return len(a.heap) > 0 && a.heap[0].at <= by }

func (a *agenda) next() entry {
	first, last := a.heap[0], len(a.heap)-1
	a.heap[0], a.heap[last] = a.heap[last], entry{}
	a.heap = a.heap[:last]
	for i := 0; 2*i+1 < last; {
		child := 2*i + 1
		if child+1 < last && a.before(child+1, child) {
			child++
		}
		if !a.before(child, i) {
			break
		}
		a.heap[i], a.heap[child] = a.heap[child], a.heap[i]
		i = child
	}
	return first
}
