// Package conformancetest holds a Go implementation to a protocol inside go test:
// in one call, as a rapid state machine, or under Go's fuzzer.
package conformancetest

import (
	"context"
	"math/rand/v2"
	"testing"

	fuzz "github.com/google/gofuzz"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/targets"
	"github.com/motecheck/motecheck/explorer/explorertest"
	"github.com/motecheck/motecheck/spec"
)

// Conform does what motecheck conform does, and fails the test unless the verdict is a pass.
func Conform(tb testing.TB, nodes spec.Implementation, o conformance.LiveOptions) *spec.Result {
	tb.Helper()
	r, err := conformance.Conform(tb.Context(), nodes, o)
	if err != nil {
		tb.Fatal(err)
		return nil
	}
	explorertest.Require(tb, r.Result, nil)
	return r.Result
}

// A game is one scenario that is played as it is drawn.
type game struct {
	*live.Play
	stage    *live.Stage
	scenario *live.Scenario
}

func begin(ctx context.Context, stage *live.Stage, o conformance.Options, seed uint64) (g *game, err error) {
	if stage.Target, err = targets.Find(o.Protocol); err != nil {
		return nil, err
	}
	g = &game{stage: stage, scenario: stage.Target.Random.Network(seeded(seed))}
	stage.Strict, g.scenario.Name = o.Strict, "the drawn scenario"
	stage.Target.Adapt(&live.Plan{Profile: o.Profile, Set: o.Set}, g.scenario)
	if g.Play, err = stage.Begin(ctx, g.scenario); err != nil {
		return nil, err
	}
	for _, step := range g.scenario.Steps {
		g.Do(step)
	}
	return g, nil
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func (g *game) step(kind live.Kind, seed uint64) {
	if !g.Failed() {
		step := g.stage.Target.Random.Step(seeded(seed), g.scenario, kind)
		g.scenario.Steps = append(g.scenario.Steps, step)
		g.Do(step)
	}
}

// finish lets a scenario that showed nothing pass, since another will show more.
func (g *game) finish(t explorertest.T) {
	t.Helper()
	if r := g.Finish(); r.Verdict == spec.Fail {
		r.Findings = []spec.Finding{g.stage.Explain(r.Findings[0], g.scenario)}
		explorertest.Require(t, r, nil)
	}
}

// StateMachine returns a property for rapid.Check. Rapid draws a network, and then
// waits, packets and faults as the machine's actions.
func StateMachine(nodes spec.Implementation, o conformance.Options) func(*rapid.T) {
	return func(t *rapid.T) {
		g, err := begin(t.Context(), &live.Stage{Nodes: nodes}, o, rapid.Uint64().Draw(t, "network"))
		if err != nil {
			t.Fatal(err)
		}
		actions := map[string]func(*rapid.T){"": func(t *rapid.T) {
			if g.Failed() {
				g.finish(t)
			}
		}}
		for _, kind := range g.stage.Target.Random.Kinds() {
			actions[string(kind)] = func(t *rapid.T) { g.step(kind, rapid.Uint64().Draw(t, "choice")) }
		}
		t.Repeat(actions)
		g.finish(t)
	}
}

// A trial is what gofuzz makes of the fuzzer's bytes.
type trial struct {
	// Setup gives the network and the protocol's parameters.
	Setup uint64
	Steps []struct {
		Kind   uint8
		Choice uint16
	}
	Damage []damage
}

// A damage changes one frame of the run: it is cut, and some bytes are replaced.
type damage struct {
	Frame, Cut, At uint8
	Bytes          []byte
}

func (d damage) of(frames []spec.Input) *spec.Input {
	in := frames[int(d.Frame)%len(frames)]
	in.Payload = append([]byte(nil), in.Payload[:min(len(in.Payload), int(d.Cut))]...)
	copy(in.Payload[int(d.At)%(len(in.Payload)+1):], d.Bytes)
	return &in
}

// Fuzz is the body of a fuzz target. Each input is a scenario, with parameters,
// which is judged. After it the nodes get damaged copies of its frames, on which
// the papers are silent, and only an error or a panic fails.
func Fuzz(f *testing.F, nodes spec.Implementation, o conformance.Options) {
	f.Helper()
	const seeds, most = 8, 256
	for seed := range uint64(seeds) {
		data, rng := make([]byte, 1024), seeded(seed)
		for i := range data {
			data[i] = byte(rng.Uint32())
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var drawn trial
		fuzz.NewFromGoFuzz(data).NilChance(0).NumElements(1, 24).Fuzz(&drawn)
		var frames []spec.Input
		var last spec.Input
		g, err := begin(t.Context(), &live.Stage{Nodes: nodes, Watch: func(in *spec.Input, _ []spec.Output) {
			if last = *in; in.Kind == spec.InputReceive {
				frames = append(frames[max(0, len(frames)-most+1):], *in)
			}
		}}, o, drawn.Setup)
		if err != nil {
			t.Fatal(err)
		}
		// Waits and packets are what the faults need to act on.
		kinds := append(g.stage.Target.Random.Kinds(), live.DoWait, live.DoWait, live.DoSubmit, live.DoSubmit)
		for _, step := range drawn.Steps {
			g.step(kinds[int(step.Kind)%len(kinds)], uint64(step.Choice))
		}
		if g.finish(t); len(frames) == 0 {
			return
		}
		for _, d := range drawn.Damage {
			in := d.of(frames)
			in.Time = last.Time
			if _, err := nodes.Step(in, nil); err != nil {
				t.Fatalf("node %d, given the frame %x of type %d: %v", in.Node, in.Payload, in.AM, err)
			}
		}
	})
}
