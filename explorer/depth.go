package explorer

import (
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/store"
)

// depthFirst always takes up the newest state. The path to it is the trail, so
// nothing but the store grows with the number of states.
func (s *search[S, A]) depthFirst(roots *store.Batch) {
	type waiting struct {
		id            store.ID
		depth, choice int
	}
	var (
		stack []waiting
		keys  store.Batch
		path  []int
	)
	// The first action goes on the stack last, to be tried first.
	push := func(from *store.Batch, depth int, choice func(index int32) int) {
		first := s.store.Len() - store.ID(len(s.added))
		for i, index := range slices.Backward(s.added) {
			stack = append(stack, waiting{id: first + store.ID(i), depth: depth, choice: choice(index)})
			keys.Words = append(keys.Words, from.Key(int(index))...)
			keys.End()
		}
	}
	s.pathTo = func(store.ID) schedule {
		return schedule{start: path[0], choices: slices.Clone(path[1:]), loop: noLoop}
	}
	push(roots, 0, func(index int32) int { return int(index) })

	e, c := s.newExpander(), &chunk{tally: s.newTally()}
	for len(stack) > 0 && !s.halted.Load() {
		last := len(stack) - 1
		top := stack[last]
		c.parents.Truncate(0)
		c.parents.Words = append(c.parents.Words, keys.Key(last)...)
		c.parents.End()
		keys.Truncate(last)
		stack, path = stack[:last], append(path[:top.depth], top.choice)
		c.first, c.old = top.id, s.store.Len()
		e.expand(c)
		s.commit(c, top.depth)
		push(&c.children, top.depth+1, func(index int32) int { return int(c.origins[index]) })
	}
}
