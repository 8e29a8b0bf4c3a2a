package explorer

import (
	"math"
	"math/rand/v2"
)

// A Strategy says how a random run picks its next action.
type Strategy string

const (
	// Uniform picks any enabled action with the same chance.
	Uniform Strategy = "uniform"
	// PCT gives tasks random priorities, runs the highest, and demotes the running
	// one at a few random steps. It finds bugs that need one task to lag far behind.
	PCT Strategy = "pct"
	// Swarm leaves a random subset of the kinds of action out of each run, and
	// weights the others at random, so that rare kinds are not crowded out.
	Swarm Strategy = "swarm"
)

var strategies = []Strategy{Swarm, Uniform, PCT}

func (w *watch[S, A]) scheduler(s Strategy, rng *rand.Rand, steps int) func(enabled []A) int {
	switch s {
	case PCT:
		return w.pct(rng, steps)
	case Swarm:
		return w.swarm(rng)
	}
	return func(enabled []A) int { return rng.IntN(len(enabled)) }
}

// kind tells actions apart by their place in the list if the model has no kinds.
func (w *watch[S, A]) kind(a A, choice int) int {
	if w.classifier == nil {
		return choice
	}
	return w.classifier.Kind(a)
}

func (w *watch[S, A]) swarm(rng *rand.Rand) func([]A) int {
	var weights, sums []float64
	return func(enabled []A) int {
		sum := 0.0
		sums = sums[:0]
		for choice, a := range enabled {
			kind := w.kind(a, choice)
			for kind >= len(weights) {
				// A kind that is left out still runs when nothing else can.
				weight := 1e-12
				if rng.IntN(3) > 0 {
					weight = math.Exp2(-8 * rng.Float64())
				}
				weights = append(weights, weight)
			}
			sum += weights[kind]
			sums = append(sums, sum)
		}
		choice := 0
		for at := sum * rng.Float64(); choice < len(sums)-1 && sums[choice] <= at; {
			choice++
		}
		return choice
	}
}

func (w *watch[S, A]) pct(rng *rand.Rand, steps int) func([]A) int {
	priority, demotions := map[int]float64{}, map[int]bool{}
	for range 1 << rng.IntN(6) {
		// A run may end long before its bound, so early steps are likelier.
		demotions[int(math.Pow(float64(steps+1), rng.Float64()))] = true
	}
	step := 0
	return func(enabled []A) int {
		best, bestThread, ties := 0, 0, 0
		for choice, a := range enabled {
			thread := -1 - w.kind(a, choice)
			if w.fair != nil && w.task(a).ID != 0 {
				thread = w.task(a).ID
			}
			if _, known := priority[thread]; !known {
				priority[thread] = rng.Float64()
			}
			if choice == 0 || priority[thread] > priority[bestThread] {
				bestThread, ties = thread, 0
			}
			if thread == bestThread {
				if ties++; rng.IntN(ties) == 0 {
					best = choice
				}
			}
		}
		if step++; demotions[step] {
			priority[bestThread] = -float64(step)
		}
		return best
	}
}
