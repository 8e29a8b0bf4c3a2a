package explorer

import (
	"slices"
	"sort"
	"sync"

	"github.com/motecheck/motecheck/explorer/internal/store"
)

// packFrom is the number of states from which packing them pays.
const packFrom = 1 << 14

// A breadth search hands out the states of one level in chunks. Whichever worker
// finds the oldest chunk ready commits it, so none waits for its turn.
type breadth[S, A any] struct {
	*search[S, A]
	trail trail

	mutex   sync.Mutex
	changed sync.Cond
	helpers sync.WaitGroup
	hired   int
	// ring holds the chunks from committed up to issued.
	ring              []*chunk
	issued, committed int
	committing        bool
	// The level's states up to end are still to be handed out, from next.
	next, end store.ID
	level     int
	// size is that of a chunk.
	size, packFrom store.ID
}

func (s *search[S, A]) breadthFirst(roots *store.Batch) {
	b := &breadth[S, A]{search: s, hired: 1, ring: make([]*chunk, 4*workers(s.options.Workers)), end: s.store.Len(), size: maxChunk}
	defer b.trail.origins.Free()
	if roots.Len() > 0 {
		// Large states go in small chunks, which stay in the cache.
		b.size = store.ID(min(maxChunk, max(1, 2048/len(roots.Key(0)))))
	}
	if b.packFrom = packFrom; s.options.tiny {
		b.size, b.packFrom = 2, 3
	}
	b.changed.L, b.trail.roots, s.pathTo = &b.mutex, slices.Clone(s.added), b.trail.to
	b.work()
	b.helpers.Wait()
}

func (b *breadth[S, A]) work() {
	e := b.newExpander()
	b.mutex.Lock()
	defer b.mutex.Unlock()
	defer b.changed.Broadcast()
	for !b.halted.Load() {
		switch oldest := b.ring[b.committed%len(b.ring)]; {
		case oldest != nil && oldest.ready && !b.committing:
			b.committing = true
			b.mutex.Unlock()
			b.take(oldest, e)
			b.mutex.Lock()
			b.committing, oldest.ready = false, false
			b.committed++
			b.changed.Broadcast()
		case b.next < b.end && b.issued-b.committed < len(b.ring):
			c, to := b.issue()
			b.mutex.Unlock()
			b.store.Read(&c.parents, c.first, to)
			e.expand(c)
			b.mutex.Lock()
			c.ready = true
		case b.issued > b.committed:
			b.changed.Wait()
		case b.end == b.store.Len():
			return
		default:
			b.store.Forget(b.end)
			b.end = b.store.Len()
			b.level++
		}
	}
}

func (b *breadth[S, A]) issue() (c *chunk, to store.ID) {
	slot := &b.ring[b.issued%len(b.ring)]
	if *slot == nil {
		*slot = &chunk{tally: b.newTally()}
	}
	c = *slot
	c.first, c.old = b.next, b.end
	b.issued, b.next = b.issued+1, min(b.end, b.next+b.size)
	if b.next < b.end && b.hired < workers(b.options.Workers) {
		b.hired++
		b.helpers.Go(b.work)
	}
	return c, b.next
}

// take commits a chunk, first expanding it again if its keys are out of date.
func (b *breadth[S, A]) take(c *chunk, e *expander[S, A]) {
	keep := b.codec.Keep()
	due := b.mode == store.Exact && len(keep) > 1 && b.store.Packing() == nil && b.store.Len() >= b.packFrom
	for !b.halted.Load() && (due || c.misfit != nil || c.parents.Packing != b.store.Packing()) {
		if c.parents.Packing == b.store.Packing() && b.haltOn(b.store.Pack(keep, c.misfit)) {
			return
		}
		b.store.Read(&c.parents, c.first, c.first+store.ID(c.parents.Len()))
		e.expand(c)
		due = false
	}
	first := b.store.Len()
	b.commit(c, b.level)
	b.haltOn(b.trail.add(c, first, b.added, b.budget))
}

// A trail remembers how each state was first reached, in four bytes a state.
type trail struct {
	// roots has the index among the initial states of each of the first states.
	roots   []int32
	origins store.Buffer[origin]
	// broods says, for each chunk that had new children, where both start.
	broods []brood
}

type brood struct{ parents, children store.ID }

func (t *trail) add(c *chunk, first store.ID, added []int32, budget store.Budget) error {
	if len(added) == 0 {
		return nil
	}
	if err := t.origins.Reserve(int(first)+len(added), budget); err != nil {
		return err
	}
	t.broods = append(t.broods, brood{parents: c.first, children: first})
	for i, child := range added {
		t.origins.Data[int(first)+i] = c.origins[child]
	}
	return nil
}

func (t *trail) to(state store.ID) schedule {
	var choices []int
	for int(state) >= len(t.roots) {
		after := sort.Search(len(t.broods), func(i int) bool { return t.broods[i].children > state })
		from := t.origins.Data[state]
		state, choices = t.broods[after-1].parents+from>>choiceBits, append(choices, int(from%maxChoices))
	}
	slices.Reverse(choices)
	return schedule{start: int(t.roots[state]), choices: choices, loop: noLoop}
}
