// Package fair finds fair endless runs in a state graph.
package fair

import (
	"context"

	"github.com/motecheck/motecheck/explorer/internal/store"
	"github.com/motecheck/motecheck/spec"
)

// A Graph is the transitions of the states that a search has expanded. A
// state's edges are in the order of its actions.
type Graph struct {
	Budget store.Budget
	// Roots are the initial states, in order.
	Roots []store.ID

	states, edges int
	// spans has each state's first edge, then its number of edges plus one in
	// the low bits; 0 is a state that was not expanded.
	spans   store.Buffer[uint64]
	targets store.Buffer[uint32]
	tasks   store.Buffer[uint32]
	// Tasks are numbered from 1 as they appear; 0 is no task.
	numbers map[spec.Task]uint32
	strong  []bool
}

const spanBits = 25

// Add records a state's transitions. A target may be store.None.
func (g *Graph) Add(state store.ID, targets []store.ID, tasks []spec.Task) error {
	g.states = max(g.states, int(state)+1)
	for _, target := range targets {
		if target != store.None {
			g.states = max(g.states, int(target)+1)
		}
	}
	if err := g.spans.Reserve(g.states, g.Budget); err != nil {
		return err
	}
	for _, buffer := range [...]*store.Buffer[uint32]{&g.targets, &g.tasks} {
		if err := buffer.Reserve(g.edges+len(targets), g.Budget); err != nil {
			return err
		}
	}
	g.spans.Data[state] = uint64(g.edges)<<spanBits | uint64(len(targets)+1)
	for i, target := range targets {
		g.targets.Data[g.edges], g.tasks.Data[g.edges] = target, g.number(tasks[i])
		g.edges++
	}
	return nil
}

func (g *Graph) number(task spec.Task) uint32 {
	if g.numbers == nil {
		g.numbers, g.strong = map[spec.Task]uint32{}, []bool{false}
	}
	if task.ID == 0 {
		return 0
	}
	n, known := g.numbers[task]
	if !known {
		n = uint32(len(g.strong))
		g.numbers[task], g.strong = n, append(g.strong, task.Strong)
	}
	return n
}

// Free gives the graph's memory back.
func (g *Graph) Free() {
	g.spans.Free()
	g.targets.Free()
	g.tasks.Free()
}

func (g *Graph) expanded(state store.ID) bool {
	return int(state) < g.states && g.spans.Data[state] != 0
}

// out returns the targets and tasks of an expanded state's edges.
func (g *Graph) out(state store.ID) (targets, tasks []uint32) {
	span := g.spans.Data[state]
	first, n := span>>spanBits, span&(1<<spanBits-1)-1
	return g.targets.Data[first : first+n], g.tasks.Data[first : first+n]
}

// A Question describes the runs that break a liveness property.
type Question struct {
	// From a state where Begins, the run stays for ever in states that are Within.
	// A nil Begins means from the start.
	Begins, Within func(store.ID) bool
	// Recurs, if set, is true of some state that the run meets again and again.
	Recurs func(store.ID) bool
}

// A Lasso is a run: an initial state, choices of actions, and the step from
// which it repeats. If that is len(Choices), the run stops.
type Lasso struct {
	Start   int
	Choices []int
	Loop    int
}

// Find returns a fair run that fits the question and has the shortest way to
// its loop, or nil.
func (g *Graph) Find(ctx context.Context, q Question) (*Lasso, error) {
	// The analysis keeps a few numbers for each state.
	const bytesPerState = 48
	if g.states > 1<<14 {
		if err := g.Budget.Allows(int64(g.states) * bytesPerState); err != nil {
			return nil, err
		}
	}
	c := newComponents(g, q)
	if err := c.refine(ctx); err != nil || !c.any {
		return nil, err
	}
	return c.lasso(), nil
}
