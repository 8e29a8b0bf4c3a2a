package explorer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/motecheck/motecheck/explorer/internal/fair"
	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

// Check searches a model's states for violations of its properties. Breadth
// first, each counterexample is a shortest one. The error is for bad options and
// for a model that misbehaves, as a *ModelError.
func Check[S, A any](ctx context.Context, m spec.Model[S, A], o Options) (*spec.Result, error) {
	s, err := newSearch(m, o)
	if err != nil {
		return nil, err
	}
	defer s.free()
	defer context.AfterFunc(ctx, func() { s.haltOn(context.Cause(ctx)) })()
	s.haltOn(context.Cause(ctx))
	roots, err := s.addRoots()
	if err != nil {
		return nil, err
	}
	if o.DepthFirst {
		s.depthFirst(roots)
	} else {
		s.breadthFirst(roots)
	}
	return s.result(ctx)
}

// A search is the part of a Check that does not depend on its order. Chunks are
// expanded side by side, but committed one at a time and in a fixed order, so
// the outcome is that of a single worker.
type search[S, A any] struct {
	*watch[S, A]
	options    Options
	mode       store.Mode
	budget     store.Budget
	symmetric  spec.Symmetric[S]
	concurrent spec.Concurrent[S, A]
	// plain is true if steps need only be counted.
	plain bool

	store *store.Store
	graph *fair.Graph
	marks store.Buffer[uint8]
	// pathTo gives the schedule to a state of the chunk being committed.
	pathTo func(store.ID) schedule

	halted atomic.Bool
	halt   atomic.Pointer[error]

	total    tally
	expanded int64
	depth    int
	limit    store.ID
	added    []int32
	// found has each violated property's schedule.
	found map[int]schedule
	// cut says why some state was left out, and failure how the model misbehaved.
	cut     string
	failure error
	notes   []string
}

var errDecided = errors.New("the search stopped once every property was decided")

func newSearch[S, A any](m spec.Model[S, A], o Options) (*search[S, A], error) {
	w, err := newWatch(m, o.Properties)
	if err != nil {
		return nil, err
	}
	s := &search[S, A]{watch: w, options: o, budget: store.Budget(o.Memory), limit: store.None, found: map[int]schedule{}}
	if s.mode, err = o.Storage.mode(); err != nil {
		return nil, err
	}
	if err := s.chooseReductions(); err != nil {
		return nil, err
	}
	if o.Memory <= 0 {
		s.budget = store.DefaultBudget()
	}
	if o.MaxStates > 0 {
		s.limit = store.ID(min(o.MaxStates, int64(store.None)))
	}
	if len(s.live) > 0 && s.mode != store.Bitstate {
		s.graph = &fair.Graph{Budget: s.budget}
	}
	s.total, s.plain = w.newTally(), s.graph == nil && w.classifier == nil && len(w.onStep) == 0
	s.store, err = store.New(s.mode, len(w.codec.Keep()), !o.DepthFirst, s.budget)
	s.haltOn(err)
	return s, nil
}

func (s *search[S, A]) free() {
	s.store.Free()
	s.marks.Free()
	if s.graph != nil {
		s.graph.Free()
	}
}

// haltOn ends the search for the first reason given, and reports whether err is one.
func (s *search[S, A]) haltOn(err error) bool {
	if err != nil {
		s.halt.CompareAndSwap(nil, new(err))
		s.halted.Store(true)
	}
	return err != nil
}

// addRoots stores the initial states. It leaves the index of each new one in added.
func (s *search[S, A]) addRoots() (roots *store.Batch, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &ModelError{Cause: panicked(cause)}
		}
	}()
	var batches [2]store.Batch
	box := s.codec.NewBox()
	for i, inits := range [2][]S{s.inits, s.model.Init()} {
		for j := range inits {
			box.Load(&inits[j])
			s.put(&batches[i], box)
		}
	}
	if roots = &batches[0]; !slices.Equal(roots.Words, batches[1].Words) {
		return nil, &ModelError{Cause: notDeterministic + "Init gives different states when it is called again"}
	}
	if !s.halted.Load() {
		s.store.Find(roots)
		s.add(roots, false)
	}
	if s.graph != nil {
		s.graph.Roots = roots.IDs
	}
	return roots, nil
}

// add stores the new states of a batch, unless they lie too deep.
func (s *search[S, A]) add(b *store.Batch, tooDeep bool) (ok bool) {
	limit := s.limit
	if tooDeep {
		limit = 0
	}
	added, refused, err := s.store.Add(b, limit, s.added[:0])
	switch s.added = added; {
	case !refused || s.cut != "":
	case tooDeep:
		s.cut = fmt.Sprintf("the search reached its limit of %d steps", s.options.MaxDepth)
	case int64(s.limit) == s.options.MaxStates:
		s.cut = fmt.Sprintf("the search reached its limit of %d states", s.limit)
	default:
		s.cut = "the search stopped soon after the first violation"
	}
	if s.options.Progress != nil {
		s.options.Progress(int64(len(added)))
	}
	return !s.haltOn(err)
}

// commit takes in an expanded chunk of states at some depth. It leaves the index
// of each new child in added.
func (s *search[S, A]) commit(c *chunk, depth int) {
	s.added = s.added[:0]
	if s.halted.Load() {
		return
	}
	for property, at := range c.broken {
		if _, known := s.found[property]; at != nil && !known {
			s.record(property, *at)
		}
	}
	if c.trouble != "" {
		s.failure = s.trouble(c.trouble, s.scheduleTo(c.at))
		s.haltOn(s.failure)
		return
	}
	s.total.add(&c.tally)
	s.depth = max(s.depth, depth)
	if !s.add(&c.children, s.options.MaxDepth > 0 && depth >= s.options.MaxDepth) || s.haltOn(s.link(c)) {
		return
	}
	const betweenChecks = 1 << 12
	if before := s.expanded; before/betweenChecks != (before+int64(c.parents.Len()))/betweenChecks {
		// The model's own allocations count too.
		s.haltOn(s.budget.Allows(0))
	}
	if s.expanded += int64(c.parents.Len()); s.expanded < int64(s.store.Len()) && s.decided() {
		s.haltOn(errDecided)
	}
}

func (s *search[S, A]) scheduleTo(at place) schedule {
	sc := s.pathTo(at.state)
	if at.choice >= 0 {
		sc.choices = append(sc.choices, int(at.choice))
	}
	return sc
}

func (s *search[S, A]) record(property int, at place) {
	// A small model is searched to the end, so that every property gets its verdict.
	const small = 20_000
	s.found[property] = s.scheduleTo(at)
	if !slices.Contains(s.options.Expected, s.properties[property].Name) {
		s.limit = store.ID(min(int64(s.limit), max(small, 2*int64(s.store.Len()))))
	}
}

func (s *search[S, A]) decided() bool {
	for i, p := range s.properties {
		if _, violated := s.found[i]; !violated && (!p.Mode.Existential() || s.total.checks[i] == 0) {
			return false
		}
	}
	return len(s.properties) > 0
}

// link adds a chunk's transitions to the graph that liveness needs.
func (s *search[S, A]) link(c *chunk) error {
	if s.graph == nil {
		return nil
	}
	if err := s.marks.Reserve(int(s.store.Len())*len(s.live), s.budget); err != nil {
		return err
	}
	copy(s.marks.Data[int(c.first)*len(s.live):], c.marks)
	from := 0
	for i, to := range c.ends {
		if err := s.graph.Add(c.first+store.ID(i), c.children.IDs[from:to], c.tasks[from:to]); err != nil {
			return err
		}
		from = to
	}
	return nil
}
