package reversal

import (
	"math"
	"math/bits"

	"github.com/motecheck/motecheck/models/reversal"
)

// A set has a bit for each node. Each size gets code of its own, in which the
// loops over words are all but free.
type set interface {
	[1]uint64 | [4]uint64 | [16]uint64
}

const mostNodes = 16 * 64

// A run is what Algorithm 1 did on one graph, under unlimited demand.
type run struct {
	// iterations counts the rounds until the DAG first carried maxFlow, and rounds all.
	iterations, rounds, maxFlow int
	// cyclic and stalled tell of a breach of Lemma 3 and of Lemma 8.
	cyclic, stalled bool
}

// A solver counts iterations on graphs of one size, without allocating.
type solver interface {
	solve(g *graph) run
}

func newSolver(nodes int) solver {
	switch {
	case nodes <= 64:
		return newBitSolver[[1]uint64](nodes)
	case nodes <= 4*64:
		return newBitSolver[[4]uint64](nodes)
	}
	return newBitSolver[[16]uint64](nodes)
}

// A bitSolver runs Dinic's method on bit sets. It takes the overloaded nodes to
// be the smallest min-cut (Lemma 6). Links into that cut carry nothing, so the
// flow survives their reversal and one max-flow serves all iterations.
type bitSolver[S set] struct {
	nodes, dest int
	// room is the residual capacity, by tail and head; open says where it is positive.
	room      []int32
	out, open []S
	levels    []S
	// order is a topological order, which proves the graph acyclic.
	order, spare []int
}

func newBitSolver[S set](n int) *bitSolver[S] {
	return &bitSolver[S]{
		nodes: n, room: make([]int32, n*n), out: make([]S, n), open: make([]S, n), levels: make([]S, n+1),
		order: make([]int, n), spare: make([]int, 0, n),
	}
}

// word returns the word of a set that holds a node, and the node's bit in it.
func word[S set](s *S, node int) (*uint64, uint64) {
	return &(*s)[uint(node)>>6%uint(len(*s))], 1 << (uint(node) & 63)
}

func add[S set](s *S, node int) {
	w, bit := word(s, node)
	*w |= bit
}

func drop[S set](s *S, node int) {
	w, bit := word(s, node)
	*w &^= bit
}

func has[S set](s *S, node int) bool {
	w, bit := word(s, node)
	return *w&bit != 0
}

func (s *bitSolver[S]) load(g *graph) {
	clear(s.out)
	for _, l := range g.links {
		tail, head := int(l.tail), int(l.head)
		s.room[tail*s.nodes+head], s.room[head*s.nodes+tail] = l.capacity, 0
		add(&s.out[tail], head)
	}
	copy(s.open, s.out)
	for node := range s.order {
		s.order[node] = node
	}
	s.dest = g.dest
}

func (s *bitSolver[S]) solve(g *graph) (r run) {
	s.load(g)
	for size := 0; ; r.rounds++ {
		gain, cut := s.maximise(g.source)
		before := size
		size = 0
		for w := range len(cut) {
			size += bits.OnesCount64(cut[w])
		}
		if gain > 0 {
			r.iterations, r.maxFlow = r.rounds, r.maxFlow+gain
		} else if r.stalled = size <= before; r.stalled {
			return r
		}
		// With nothing to reverse, the cut is full in the undirected network too (Lemma 5).
		if !s.reverse(&cut) {
			return r
		}
		r.cyclic = r.cyclic || !s.reorder(&cut)
	}
}

// maximise adds all the flow that it can, and returns the smallest min-cut.
func (s *bitSolver[S]) maximise(source int) (gain int, seen S) {
	for {
		var none S
		seen = none
		add(&seen, source)
		depth := 0
		for s.levels[0] = seen; !has(&seen, s.dest); depth++ {
			var next S
			for w := range len(next) {
				for x := s.levels[depth][w]; x != 0; x &= x - 1 {
					row := &s.open[w<<6+bits.TrailingZeros64(x)]
					for v := range len(next) {
						next[v] |= (*row)[v]
					}
				}
			}
			var fresh uint64
			for w := range len(next) {
				next[w] &^= seen[w]
				seen[w] |= next[w]
				fresh |= next[w]
			}
			if fresh == 0 {
				return gain, seen
			}
			s.levels[depth+1] = next
		}
		s.levels[depth] = none
		add(&s.levels[depth], s.dest)
		gain += int(s.push(source, 1, math.MaxInt32))
	}
}

// push sends up to limit from a node through the levels from one on.
func (s *bitSolver[S]) push(node, level int, limit int32) (sent int32) {
	next, open := &s.levels[level], &s.open[node]
	for w := range len(*next) {
		for x := (*open)[w] & (*next)[w]; x != 0; x &= x - 1 {
			head := w<<6 + bits.TrailingZeros64(x)
			room := &s.room[node*s.nodes+head]
			amount := min(limit-sent, *room)
			if head != s.dest {
				if amount = s.push(head, level+1, amount); amount == 0 {
					continue
				}
			}
			if *room -= amount; *room == 0 {
				drop(open, head)
			}
			s.room[head*s.nodes+node] += amount
			add(&s.open[head], node)
			if sent += amount; sent == limit {
				return sent
			}
		}
	}
	drop(&s.levels[level-1], node)
	return sent
}

// reverse applies the model's rule to a word of links at a time.
func (s *bitSolver[S]) reverse(overloaded *S) (changed bool) {
	for tail := range s.nodes {
		marked := has(overloaded, tail)
		for w := range len(*overloaded) {
			var heads uint64
			if reversal.Reverses(marked, true) {
				heads |= (*overloaded)[w]
			}
			if reversal.Reverses(marked, false) {
				heads |= ^(*overloaded)[w]
			}
			heads &= s.out[tail][w]
			s.out[tail][w] &^= heads
			s.open[tail][w] &^= heads
			for ; heads != 0; heads &= heads - 1 {
				head := w<<6 + bits.TrailingZeros64(heads)
				there, back := &s.room[tail*s.nodes+head], &s.room[head*s.nodes+tail]
				*there, *back, changed = 0, *there, true
				add(&s.out[head], tail)
				add(&s.open[head], tail)
			}
		}
	}
	return changed
}

// reorder moves the overloaded nodes to the front, and reports whether all links
// then follow the order.
func (s *bitSolver[S]) reorder(overloaded *S) bool {
	front, rest := s.order[:0], s.spare[:0]
	for _, node := range s.order {
		if has(overloaded, node) {
			front = append(front, node)
		} else {
			rest = append(rest, node)
		}
	}
	copy(s.order[len(front):], rest)
	var earlier S
	var backward uint64
	for _, node := range s.order {
		for w := range len(earlier) {
			backward |= s.out[node][w] & earlier[w]
		}
		add(&earlier, node)
	}
	return backward == 0
}
