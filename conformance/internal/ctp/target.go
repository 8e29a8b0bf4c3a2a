package ctp

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

const (
	airtime  = 2 * time.Millisecond
	shortest = 64 * time.Millisecond
	perfect  = model.PerfectLink
)

// Target is CTP for the live harness. Nodes are told their links' costs, since the
// paper leaves the estimator to another.
var Target = &live.Target{
	Monitor: Monitor, Reference: model.Implementation, Faults: model.Protocol.Faults,
	Params: func() []spec.Param { return append(model.NewRules().Params(), model.RootsParam(&[]int{0})) },
	Set:    spec.Settings{"estimator": "sensed", "beacon-max": "4.096s"},
	Radio:  simulator.Options{Sensing: true, Overhear: true, Backoff: airtime, Airtime: airtime},
	Settle: 2 * time.Second,
	Suite:  suite,
	Derive: derive,
	Random: live.Random{
		Weights: []int{perfect, perfect, 14, 20, 30, 45},
		Waits:   []time.Duration{time.Millisecond, 10 * time.Millisecond, shortest, 700 * time.Millisecond, 3 * time.Second},
		Setup:   drawSettings,
		Steps: []func(*rand.Rand, *live.Scenario) live.Step{func(rng *rand.Rand, s *live.Scenario) live.Step {
			return live.Submit(rng.IntN(s.Nodes), 0, 1+rng.IntN(2))
		}},
	},
}

func drawSettings(rng *rand.Rand, s *live.Scenario) {
	s.Set = s.Set.With(spec.Settings{
		"tries": live.Pick(rng, "1", "3", "33"), "pool": live.Pick(rng, "1", "2", "12"), "cache": live.Pick(rng, "1", "4"), "roots": live.Pick(rng, "0", "0", "0", "0,1"),
	})
	s.Steps = append(s.Steps, grow)
}

// derive follows the searches of forwarding and of loops.
func derive(ctx context.Context) (all []live.Scenario, err error) {
	for _, s := range model.Network.Scenarios {
		if s.Name != "forwarding" && s.Name != "loops" {
			continue
		}
		paths, err := derivePaths(ctx, model.Network, s)
		if err != nil {
			return nil, err
		}
		all = append(all, paths...)
	}
	return all, nil
}

func derivePaths[N, G any](ctx context.Context, part spec.Part[network.State[N, model.Frame, G], network.Action], s spec.Scenario) ([]live.Scenario, error) {
	shape := map[string]string{"forwarding": "line:3", "loops": "complete:3"}[s.Name]
	t, m, err := part.Build(shape, s.Set)
	if err != nil {
		return nil, err
	}
	return live.FromModel(ctx, live.Derivation[N, model.Frame, G]{
		Model: m, Topology: t, Set: spec.Settings{"tries": s.Set["tries"], "cache": s.Set["cache"], "pool": cmp.Or(s.Set["pool"], "12")},
		Timers: []time.Duration{shortest, 14 * time.Millisecond, shortest}, Frame: 2 * airtime,
		Start: func(_ *network.State[N, model.Frame, G], s *live.Scenario) { s.Steps = append(s.Steps, grow) },
	})
}
