package explorer

import (
	"slices"

	"github.com/motecheck/motecheck/explorer/internal/codec"
	"github.com/motecheck/motecheck/spec"
)

// A schedule is an initial state and a choice among the enabled actions at each
// step. With a loop of 0 or more, the steps from there repeat for ever.
type schedule struct {
	start   int
	choices []int
	loop    int
}

const noLoop = -1

// A run takes the unreduced model through one schedule, and judges it.
type run[S, A any] struct {
	*watch[S, A]
	tally
	schedule
	// now is the current state and other the one before it.
	now, other *codec.Box[S]
	enabled    []A

	// For each liveness property: whether its goal holds now, is awaited, and was
	// ever called for.
	goal, awaited, asked []bool
	lap                  lap
	key                  []uint64
}

// A lap is the stretch of a run since the state at which a loop may start.
type lap struct {
	start     []uint64
	states    int
	tasks     map[spec.Task]*turns
	met, left []bool
}

type turns struct {
	enabledIn, lastSeen int
	taken               bool
}

func (w *watch[S, A]) newRun() *run[S, A] {
	n := len(w.properties)
	return &run[S, A]{
		watch: w, tally: w.newTally(), now: w.codec.NewBox(), other: w.codec.NewBox(),
		goal: make([]bool, n), awaited: make([]bool, n), asked: make([]bool, n),
		lap: lap{tasks: map[spec.Task]*turns{}, met: make([]bool, n), left: make([]bool, n)},
	}
}

func (r *run[S, A]) begin(start int) {
	r.reset()
	r.schedule = schedule{start: start, choices: r.choices[:0], loop: noLoop}
	for _, i := range r.live {
		r.awaited[i] = r.properties[i].Mode != spec.ModeLeadsTo
		r.asked[i] = r.awaited[i]
	}
	r.now.Load(&r.inits[start])
	r.arrive()
}

// peek returns the state that a choice would lead to. It lasts until the next call.
func (r *run[S, A]) peek(choice int) *codec.Box[S] {
	r.other.Load(r.now.State)
	r.model.Next(r.other.State, r.enabled[choice])
	return r.other
}

func (r *run[S, A]) take(choice int) {
	a := r.enabled[choice]
	r.at.choice = int32(choice)
	r.choices = append(r.choices, choice)
	r.step(r.now.State, a, r.peek(choice).State, &r.tally)
	if r.loop != noLoop {
		r.lapStep(r.task(a))
	}
	r.now, r.other = r.other, r.now
	r.arrive()
}

func (r *run[S, A]) arrive() {
	s := r.now.State
	r.at = place{state: uint32(len(r.choices)), choice: -1}
	r.enabled = r.model.Actions(s, r.enabled[:0])
	r.state(s, len(r.enabled) == 0, &r.tally)
	for _, i := range r.live {
		p := &r.properties[i]
		called := p.Mode == spec.ModeLeadsTo && p.When(s)
		r.goal[i] = p.State(s)
		r.awaited[i], r.asked[i] = (r.awaited[i] || called) && !r.goal[i], r.asked[i] || called
		r.lap.met[i], r.lap.left[i] = r.lap.met[i] || r.goal[i], r.lap.left[i] || !r.goal[i]
	}
}

// beginLap supposes that the run loops back to the current state.
func (r *run[S, A]) beginLap() {
	r.loop, r.lap.states, r.lap.start = len(r.choices), 0, r.now.AppendKey(r.lap.start[:0])
	clear(r.lap.tasks)
	for _, i := range r.live {
		r.lap.met[i], r.lap.left[i] = r.goal[i], !r.goal[i]
	}
}

func (r *run[S, A]) lapStep(taken spec.Task) {
	r.lap.states++
	for _, a := range r.enabled {
		task := r.task(a)
		if task.ID == 0 {
			continue
		}
		t := r.lap.tasks[task]
		if t == nil {
			t = new(turns)
			r.lap.tasks[task] = t
		}
		if t.lastSeen != r.lap.states {
			t.enabledIn, t.lastSeen = t.enabledIn+1, r.lap.states
		}
		t.taken = t.taken || task == taken
	}
}

// endless reports whether repeating the lap, or stopping if it is empty, is a fair run.
func (r *run[S, A]) endless() bool {
	if r.lap.states == 0 {
		return !slices.ContainsFunc(r.enabled, func(a A) bool { return r.task(a).ID != 0 })
	}
	if r.key = r.now.AppendKey(r.key[:0]); !slices.Equal(r.key, r.lap.start) {
		return false
	}
	for task, t := range r.lap.tasks {
		if !t.taken && (task.Strong || t.enabledIn == r.lap.states) {
			return false
		}
	}
	return true
}

// judgeEndless decides the liveness properties for a run that is endless.
func (r *run[S, A]) judgeEndless() {
	for _, i := range r.live {
		switch {
		case r.properties[i].Mode == spec.ModeEventuallyAlways:
			r.check(i, !r.lap.left[i])
		case r.asked[i]:
			r.check(i, !r.awaited[i] || r.lap.met[i])
		}
	}
}

// recorded returns a copy of the schedule so far.
func (r *run[S, A]) recorded() schedule {
	return schedule{start: r.start, choices: slices.Clone(r.choices), loop: r.loop}
}
