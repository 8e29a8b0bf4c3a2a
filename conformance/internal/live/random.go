package live

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"iter"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// Pick returns one of some values.
func Pick[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

func (r *Random) weight(rng *rand.Rand) int {
	if r.Weights == nil {
		return 1
	}
	return Pick(rng, r.Weights...)
}

// Network draws a scenario with its network and setup, but no random steps.
func (r *Random) Network(rng *rand.Rand) *Scenario {
	s := &Scenario{Nodes: 2 + rng.IntN(cmp.Or(r.MaxNodes, 6)-1), Seed: rng.Uint64N(1 << 32), Set: spec.Settings{}}
	density, order := 0.6*rng.Float64(), rng.Perm(s.Nodes)
	for i := 1; i < s.Nodes; i++ {
		// A tree keeps the network connected; leaning to the newest node makes long paths.
		parent := max(rng.IntN(i), rng.IntN(i))
		for j := range i {
			if j == parent || rng.Float64() < density {
				s.Links = append(s.Links, Link{A: min(order[i], order[j]), B: max(order[i], order[j]), Weight: r.weight(rng)})
			}
		}
	}
	if r.Setup != nil {
		r.Setup(rng, s)
	}
	return s
}

// Kinds returns the kinds of step that may be drawn. DoSubmit stands for all of
// the applications' steps.
func (r *Random) Kinds() []Kind {
	all := []Kind{DoWait, DoSubmit, DoBoot, DoKill, DoLink, DoLose, DoDelay, DoDuplicate, DoLoseAck}
	return slices.DeleteFunc(all, func(k Kind) bool { return slices.Contains(r.Without, k) })
}

// Step draws a step of one kind.
func (r *Random) Step(rng *rand.Rand, s *Scenario, kind Kind) Step {
	node, link := rng.IntN(s.Nodes), Pick(rng, s.Links...)
	if rng.IntN(2) == 0 {
		link.A, link.B = link.B, link.A
	}
	switch kind {
	case DoWait:
		return Wait(Pick(rng, r.Waits...))
	case DoSubmit:
		if r.Steps != nil {
			return Pick(rng, r.Steps...)(rng, s)
		}
		return Submit(node, 0, Pick(rng, 1, 1, 2, 5, 16))
	case DoBoot, DoKill:
		return Step{Do: kind, Node: node}
	case DoLink:
		return SetLink(link.A, link.B, Pick(rng, 0, r.weight(rng)))
	}
	return Mishap(kind, link.A, link.B, Pick(rng, 1, 1, 2, 6, 40))
}

// insert adds steps of a random subset of the kinds, so that some runs are spared each fault.
func (r *Random) insert(rng *rand.Rand, s *Scenario, from, count int) {
	var kinds []Kind
	for _, kind := range r.Kinds() {
		if kind == DoWait || kind == DoSubmit {
			kinds = append(kinds, kind, kind, kind)
		} else if rng.IntN(2) == 0 {
			kinds = append(kinds, kind)
		}
	}
	for range count {
		s.Steps = slices.Insert(s.Steps, from+rng.IntN(len(s.Steps)-from+1), r.Step(rng, s, Pick(rng, kinds...)))
	}
}

// A steering draws scenarios, and builds on those that took the reference model
// somewhere new. It never looks at the implementation, so every implementation
// meets the same scenarios.
type steering struct {
	stage  *Stage
	rng    *rand.Rand
	corpus []sapling
	// reached holds the model's abstract states: what a node did in its last two steps.
	reached map[uint64]bool
}

// A sapling is a scenario worth growing. Its first steps are its setup.
type sapling struct {
	*Scenario
	setup int
}

// A drawn scenario comes with the number of model states reached so far.
type drawn struct {
	play    *Play
	reached int
	err     error
}

// draw yields a plan's random scenarios. Steering runs ahead, on another core.
func (st *Stage) draw(ctx context.Context, plan *Plan) iter.Seq[drawn] {
	return func(yield func(drawn) bool) {
		ahead, done := make(chan drawn, 128), make(chan struct{})
		defer close(done)
		go func() {
			defer close(ahead)
			g := &steering{stage: st, rng: rand.New(rand.NewPCG(plan.Seed, 0)), reached: map[uint64]bool{}}
			for run := int64(0); run != plan.Runs; run++ {
				s, err := g.next(ctx, run, func(s *Scenario) { st.Target.Adapt(plan, s) })
				select {
				case ahead <- drawn{s, len(g.reached), err}:
				case <-done:
					return
				}
			}
		}()
		for next := range ahead {
			if !yield(next) {
				return
			}
		}
	}
}

func (g *steering) next(ctx context.Context, index int64, adapt func(*Scenario)) (*Play, error) {
	const mostSteps, mostKept = 60, 2000
	var s sapling
	if len(g.corpus) > 0 && g.rng.IntN(2) == 0 {
		s = Pick(g.rng, g.corpus...)
		s.Scenario = s.Clone()
		s.Seed = g.rng.Uint64N(1 << 32)
		g.stage.Target.Random.insert(g.rng, s.Scenario, s.setup, 1+g.rng.IntN(6))
	} else {
		s.Scenario = g.stage.Target.Random.Network(g.rng)
		s.setup = len(s.Steps)
		g.stage.Target.Random.insert(g.rng, s.Scenario, s.setup, 4+g.rng.IntN(24))
	}
	s.Name = fmt.Sprintf("random run %d", index+1)
	adapt(s.Scenario)
	known, last := len(g.reached), make([]uint64, s.Nodes)
	stage := Stage{Target: g.stage.Target, Nodes: g.stage.Target.Reference(), Unjudged: true, Watch: func(in *spec.Input, outputs []spec.Output) {
		now := abstract(in, outputs)
		g.reached[now^bits.RotateLeft64(last[in.Node], 1)], last[in.Node] = true, now
	}}
	play, err := g.stage.prepare(s.Clone())
	if err != nil {
		return nil, err
	}
	rehearsal, err := stage.ready(play.script)
	if err != nil {
		return nil, err
	}
	rehearsal.run(ctx)
	if len(g.reached) > known && len(s.Steps) < mostSteps && len(g.corpus) < mostKept {
		g.corpus = append(g.corpus, s)
	}
	return play, nil
}

// abstract sums up a step: its input, its reactions, and the rough size of what it reports.
func abstract(in *spec.Input, outputs []spec.Output) uint64 {
	text := append(make([]byte, 0, 128), in.Kind...)
	if text = append(text, byte(in.AM), byte(in.Timer)); in.Acked || in.Kind == spec.InputReceive && in.Dst == in.Node {
		text = append(text, 1)
	}
	for i := range outputs {
		out := &outputs[i]
		text = append(append(append(text, out.Kind...), out.Name...), byte(out.AM), byte(out.Timer))
		for _, f := range out.Fields {
			text = append(append(text, f.Text...), byte(bits.Len(uint(max(0, f.Number)))/3))
		}
	}
	h := fnv.New64a()
	h.Write(text)
	return h.Sum64()
}
