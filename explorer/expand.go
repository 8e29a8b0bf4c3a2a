package explorer

import (
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/codec"
	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

// A chunk is some consecutive states and, once expanded, all that follows from them.
type chunk struct {
	first   store.ID
	parents store.Batch
	// States below old were known before these were taken up.
	old store.ID

	tally
	children store.Batch
	// origins say where each child came from, and ends where each parent's children end.
	origins []origin
	ends    []int
	// tasks and marks are kept for liveness, for each child and each parent.
	tasks []spec.Task
	marks []uint8
	// misfit has the bits of the children that the packing has no room for.
	misfit []uint64
	// trouble is how the model misbehaved at the tally's place.
	trouble string
	ready   bool
}

// An origin is a parent's index in its chunk, and the choice of an action there.
type origin = uint32

const (
	choiceBits = 24
	maxChoices = 1 << choiceBits
	maxChunk   = 1 << (32 - choiceBits)
)

// The marks of a state for a liveness property.
const (
	atGoal uint8 = 1 << iota
	atPremise
)

// An expander is one worker's means to expand chunks.
type expander[S, A any] struct {
	*search[S, A]
	now, next *codec.Box[S]
	enabled   []A
	// children are made a few at a time, and the first made of them await their keys.
	// Reading a word just after the model wrote a byte of it stalls the processor.
	children []*codec.Box[S]
	made     int
	// These serve the audit and the partial-order reduction.
	trial  store.Batch
	ample  []int
	tried  []int
	hidden tally
}

func (s *search[S, A]) newExpander() *expander[S, A] {
	e := &expander[S, A]{search: s, now: s.codec.NewBox(), next: s.codec.NewBox(), hidden: s.newTally()}
	e.children = append(e.children, e.next)
	if words := len(e.next.Words); words > 0 && words <= 32 && s.symmetric == nil {
		for range 7 {
			e.children = append(e.children, s.codec.NewBox())
		}
	}
	return e
}

func (e *expander[S, A]) expand(c *chunk) {
	defer func() {
		if cause := recover(); cause != nil {
			c.trouble = panicked(cause)
		}
	}()
	c.reset()
	e.made = 0
	c.children.Truncate(0)
	c.children.Packing = c.parents.Packing
	c.origins, c.ends, c.tasks, c.marks, c.misfit, c.trouble = c.origins[:0], c.ends[:0], c.tasks[:0], c.marks[:0], nil, ""
	for i := 0; i < c.parents.Len() && c.trouble == "" && !e.halted.Load(); i++ {
		e.expandState(c, i)
		e.putChildren(c)
		c.ends = append(c.ends, c.children.Len())
	}
	e.store.Find(&c.children)
}

func (e *expander[S, A]) expandState(c *chunk, index int) {
	id := c.first + store.ID(index)
	c.at = place{state: id, choice: -1}
	if packing := c.parents.Packing; packing != nil {
		packing.Unpack(e.now.Words, c.parents.Key(index))
	} else {
		e.now.LoadKey(c.parents.Key(index))
	}
	if id < 64 || id%512 == 0 {
		if c.trouble = e.audit(c); c.trouble != "" {
			return
		}
	}
	now := e.now.State
	if e.enabled = e.model.Actions(now, e.enabled[:0]); len(e.enabled) >= maxChoices {
		c.trouble = "the model enables more than 16 million actions in one state"
		return
	}
	e.state(now, len(e.enabled) == 0, &c.tally)
	e.mark(c)
	if e.concurrent != nil && e.chooseAmple(c) {
		for _, choice := range e.ample {
			e.follow(c, index, choice)
		}
		return
	}
	for choice := range e.enabled {
		if e.follow(c, index, choice); choice%64 == 63 && !e.mayGoOn(len(c.children.Words)) {
			return
		}
	}
}

// mayGoOn keeps a state with very many large successors within the budgets.
func (e *expander[S, A]) mayGoOn(words int) bool {
	if words > 1<<18 {
		// Growing the chunk takes a copy of it.
		e.haltOn(e.budget.Allows(2 * 8 * int64(words)))
	}
	return !e.halted.Load()
}

func (e *expander[S, A]) follow(c *chunk, index, choice int) {
	a, next := e.enabled[choice], e.children[e.made]
	c.at.choice = int32(choice)
	next.Load(e.now.State)
	e.model.Next(next.State, a)
	if e.plain {
		c.transitions++
	} else {
		e.step(e.now.State, a, next.State, &c.tally)
		if e.graph != nil {
			c.tasks = append(c.tasks, e.task(a))
		}
	}
	c.origins = append(c.origins, origin(index<<choiceBits|choice))
	if e.made++; e.made == len(e.children) {
		e.putChildren(c)
	}
}

func (e *expander[S, A]) putChildren(c *chunk) {
	for _, child := range e.children[:e.made] {
		if !e.put(&c.children, child) {
			c.misfit = append(c.misfit, make([]uint64, len(child.Words)-len(c.misfit))...)
			for i, word := range child.Words {
				c.misfit[i] |= word
			}
		}
	}
	e.made = 0
}

// put appends a state's key to a batch, and reports whether it fits the packing.
func (s *search[S, A]) put(b *store.Batch, box *codec.Box[S]) (fits bool) {
	if s.symmetric != nil {
		s.symmetric.Canonical(box.State)
	}
	if b.Packing != nil {
		b.Words, fits = b.Packing.Pack(b.Words, box.Words)
	} else {
		b.Words, fits = box.AppendKey(b.Words), true
	}
	b.End()
	return fits
}

func (e *expander[S, A]) mark(c *chunk) {
	for _, i := range e.live {
		p, marks := &e.properties[i], uint8(0)
		if p.State(e.now.State) {
			marks |= atGoal
		}
		if p.Mode != spec.ModeLeadsTo || p.When(e.now.State) {
			marks |= atPremise
			c.checks[i]++
		}
		c.marks = append(c.marks, marks)
	}
}

// audit works out the current state's successors twice, and says how they
// differ. It is spent on a sample of states, as it triples their cost.
func (e *expander[S, A]) audit(c *chunk) (trouble string) {
	// Of very many actions a spread will do.
	const most = 64
	before := e.now.AppendKey(nil)
	first := slices.Clone(e.model.Actions(e.now.State, e.enabled[:0]))
	second := e.model.Actions(e.now.State, e.enabled[:0])
	if len(first) != len(second) {
		return notDeterministic + "Actions gives different actions for the same state"
	}
	var keys [2][]uint64
	for choice := 0; choice < len(first); choice += 1 + len(first)/most {
		c.at.choice = int32(choice)
		for i, a := range [2]A{first[choice], second[choice]} {
			e.next.Load(e.now.State)
			e.model.Next(e.next.State, a)
			keys[i] = e.next.AppendKey(keys[i][:0])
		}
		if !slices.Equal(keys[0], keys[1]) {
			return notDeterministic + "the last step leads to different states when it is taken twice"
		}
	}
	c.at.choice = -1
	if !slices.Equal(before, e.now.AppendKey(nil)) {
		return "the model's Actions changes the state that it is given"
	}
	return ""
}
