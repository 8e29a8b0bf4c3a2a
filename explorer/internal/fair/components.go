package fair

import (
	"context"
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/store"
)

// components finds the strongly connected sets in which a fair run can stay. A
// set that neglects a strong task may hold a smaller one where that task is
// never enabled, so such sets are searched again without those states.
type components struct {
	*Graph
	Question
	// part names the set that a state is in; 0 is none. Once refine is done, all
	// that are left are fair.
	part  []uint32
	parts uint32
	any   bool

	order, low []uint32
	pending    [][]store.ID
	// For one set: how many states enable each task, and whether an edge inside takes it.
	enabling []int
	counted  []store.ID
	taken    []bool
	touched  []uint32
}

func newComponents(g *Graph, q Question) *components {
	c := &components{
		Graph: g, Question: q, parts: 1,
		part: make([]uint32, g.states), order: make([]uint32, g.states), low: make([]uint32, g.states),
		enabling: make([]int, len(g.strong)), counted: make([]store.ID, len(g.strong)), taken: make([]bool, len(g.strong)),
	}
	var all []store.ID
	for state := range store.ID(g.states) {
		if g.expanded(state) && q.Within(state) {
			c.part[state], all = 1, append(all, state)
		}
	}
	c.pending = append(c.pending, all)
	return c
}

func (c *components) in(state store.ID, part uint32) bool {
	return state != store.None && c.part[state] == part
}

func (c *components) refine(ctx context.Context) error {
	for len(c.pending) > 0 {
		set := c.pending[len(c.pending)-1]
		c.pending = c.pending[:len(c.pending)-1]
		for _, state := range set {
			c.order[state] = 0
		}
		for _, state := range set {
			if c.order[state] != 0 {
				continue
			}
			if err := c.split(ctx, state); err != nil {
				return err
			}
		}
	}
	return nil
}

// split is Tarjan's algorithm, without recursion. A finished component leaves
// the part, so a visited state that is still in it is on the stack.
func (c *components) split(ctx context.Context, root store.ID) error {
	type call struct{ state, edge, height uint32 }
	part, visited := c.part[root], uint32(1)
	c.order[root], c.low[root] = visited, visited
	calls, stack := []call{{state: root}}, []store.ID{root}
	for turns := 0; len(calls) > 0; turns++ {
		if turns&0xFFFF == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		top := &calls[len(calls)-1]
		if targets, _ := c.out(top.state); int(top.edge) < len(targets) {
			next := targets[top.edge]
			top.edge++
			switch {
			case !c.in(next, part):
			case c.order[next] == 0:
				visited++
				c.order[next], c.low[next] = visited, visited
				calls, stack = append(calls, call{state: next, height: uint32(len(stack))}), append(stack, next)
			default:
				c.low[top.state] = min(c.low[top.state], c.order[next])
			}
			continue
		}
		calls = calls[:len(calls)-1]
		if c.low[top.state] == c.order[top.state] {
			c.judge(stack[top.height:])
			stack = stack[:top.height]
		} else {
			caller := calls[len(calls)-1].state
			c.low[caller] = min(c.low[caller], c.low[top.state])
		}
	}
	return nil
}

// judge keeps a component if it is fair, drops it if no part of it can be, and
// otherwise queues what is left of it. A lone state without a loop is fair just
// if it enables no task, which is when a run may stop there.
func (c *components) judge(set []store.ID) {
	c.parts++
	for _, state := range set {
		c.part[state] = c.parts
	}
	c.count(set)
	hopeless, starved := c.Recurs != nil && !slices.ContainsFunc(set, c.Recurs), false
	for _, task := range c.touched {
		hopeless = hopeless || !c.taken[task] && c.enabling[task] == len(set)
		starved = starved || c.starved(task)
	}
	if !hopeless && !starved {
		c.any = true
		return
	}
	var rest []store.ID
	for _, state := range set {
		if _, tasks := c.out(state); hopeless || slices.ContainsFunc(tasks, c.starved) {
			c.part[state] = 0
		} else {
			rest = append(rest, state)
		}
	}
	if rest != nil {
		c.pending = append(c.pending, rest)
	}
}

func (c *components) starved(task uint32) bool { return c.strong[task] && !c.taken[task] }

// count tallies the tasks that some different states enable. It takes any edge
// within their part for one that a run could use.
func (c *components) count(set []store.ID) {
	for _, task := range c.touched {
		c.enabling[task], c.counted[task], c.taken[task] = 0, 0, false
	}
	c.touched = c.touched[:0]
	for _, state := range set {
		targets, tasks := c.out(state)
		for i, task := range tasks {
			if task == 0 {
				continue
			}
			if c.enabling[task] == 0 {
				c.touched = append(c.touched, task)
			}
			if c.counted[task] != state+1 {
				c.counted[task] = state + 1
				c.enabling[task]++
			}
			c.taken[task] = c.taken[task] || c.in(targets[i], c.part[state])
		}
	}
}
