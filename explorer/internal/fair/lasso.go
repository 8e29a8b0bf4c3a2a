package fair

import (
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/store"
)

// A hop is how a breadth-first walk first came to a state.
type hop struct {
	state store.ID
	// from indexes the walk's hops, and is -1 at a start.
	from, choice int32
	begun        bool
}

// trace returns the choices that lead to a hop, and the hop that they start at.
func trace(hops []hop, at int) (choices []int, start hop) {
	for ; hops[at].from >= 0; at = int(hops[at].from) {
		choices = append(choices, int(hops[at].choice))
	}
	slices.Reverse(choices)
	return choices, hops[at]
}

// lasso walks to the nearest fair state that a breaking run can reach. Each
// state is met at most twice: before the run has begun to break the property, and after.
func (c *components) lasso() *Lasso {
	seen := [2][]bool{make([]bool, c.states), make([]bool, c.states)}
	var hops []hop
	visit := func(h hop) {
		if !c.expanded(h.state) {
			return
		}
		h.begun = c.Within(h.state) && (h.begun || c.Begins != nil && c.Begins(h.state))
		phase := seen[0]
		if h.begun {
			phase = seen[1]
		}
		if !phase[h.state] && (h.begun || c.Begins != nil) {
			phase[h.state], hops = true, append(hops, h)
		}
	}
	for i, root := range c.Roots {
		visit(hop{state: root, from: -1, choice: int32(i), begun: c.Begins == nil})
	}
	for at := 0; at < len(hops); at++ {
		h := hops[at]
		if h.begun && c.part[h.state] != 0 && (c.Recurs == nil || c.Recurs(h.state)) {
			choices, start := trace(hops, at)
			return &Lasso{Start: int(start.choice), Choices: append(choices, c.cycle(h.state)...), Loop: len(choices)}
		}
		targets, _ := c.out(h.state)
		for i, target := range targets {
			visit(hop{state: target, from: int32(at), choice: int32(i), begun: h.begun})
		}
	}
	return nil
}

// cycle goes from a state of a fair component back to it, by way of whatever
// fairness demands. It is empty if the run may stop there.
func (c *components) cycle(home store.ID) (choices []int) {
	at, met, took := home, []store.ID{home}, map[uint32]bool{}
	for {
		slices.Sort(met)
		met = slices.Compact(met)
		c.count(met)
		owed := map[uint32]bool{}
		for _, task := range c.touched {
			if !took[task] && (c.strong[task] || c.enabling[task] == len(met)) {
				owed[task] = true
			}
		}
		if len(owed) == 0 && at == home {
			return choices
		}
		for _, choice := range c.walk(at, func(task uint32, target store.ID) bool {
			return len(owed) == 0 && target == home || owed[task] || c.excuses(target, owed)
		}) {
			targets, tasks := c.out(at)
			at, took[tasks[choice]] = targets[choice], true
			choices, met = append(choices, choice), append(met, at)
		}
	}
}

// excuses reports whether a state disables some weak task that is owed a turn.
func (c *components) excuses(state store.ID, owed map[uint32]bool) bool {
	_, tasks := c.out(state)
	for task := range owed {
		if !c.strong[task] && !slices.Contains(tasks, task) {
			return true
		}
	}
	return false
}

// walk returns the shortest way within a component to the end of a wanted edge.
func (c *components) walk(from store.ID, wanted func(task uint32, target store.ID) bool) []int {
	hops, seen := []hop{{state: from, from: -1}}, map[store.ID]bool{from: true}
	for at := 0; ; at++ {
		targets, tasks := c.out(hops[at].state)
		for i, target := range targets {
			if !c.in(target, c.part[from]) {
				continue
			}
			if wanted(tasks[i], target) {
				choices, _ := trace(hops, at)
				return append(choices, i)
			}
			if !seen[target] {
				seen[target], hops = true, append(hops, hop{state: target, from: int32(at), choice: int32(i)})
			}
		}
	}
}
