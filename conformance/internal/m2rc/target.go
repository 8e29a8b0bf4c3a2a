package m2rc

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/models/grab"
	model "github.com/motecheck/motecheck/models/m2rc"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// fieldTime is enough for the cost field of a small network to settle, however
// late within the limit each node advertises.
const fieldTime = 6 * time.Second

var radio = simulator.Options{Backoff: 3 * time.Millisecond}

// Target tests M2RC live.
var Target = &live.Target{
	Monitor: Monitor, Reference: model.Implementation, Faults: model.Protocol.Faults,
	Params: func() []spec.Param { return mesh.NewM2RC().Params() },
	Radio:  radio, Settle: 2 * time.Second,
	Suite: slices.Concat(sharedSuite, ackSuite),
	Derive: func(ctx context.Context) ([]live.Scenario, error) {
		return derive(ctx, model.Network, mesh.NewM2RC(), 100*time.Millisecond, "field", "acks", "blackout")
	},
	Random: random(map[string][]string{
		"controller": {"miad", "miad", "miad", "aiad", "mimd", "aimd"}, "threshold": {"0", "1", "3"},
		"assist": {"true", "true", "false"}, "first": {"closest", "closest", "least-cost"}, "waits": {"2", "8"},
	}),
}

// GRABTarget tests GRAB and the baselines live.
var GRABTarget = &live.Target{
	Monitor: GRABMonitor, Reference: grab.Implementation, Faults: grab.Protocol.Faults,
	Params: func() []spec.Param { return mesh.NewGRAB().Params() },
	Radio:  radio, Settle: 2 * time.Second,
	Suite: slices.Concat(sharedSuite, grabSuite),
	Derive: func(ctx context.Context) ([]live.Scenario, error) {
		return derive(ctx, grab.Network, mesh.NewGRAB(), 50*time.Second, "field", "low-credit", "refresh")
	},
	Random: random(map[string][]string{
		"scheme": {"grab", "grab", "grab", "max-power", "min-power"}, "width": {"2", "3", "3"},
		"window": {"4s", "50s"}, "least-reports": {"1", "3"},
	}),
}

func random(choices map[string][]string) live.Random {
	choices["credit"], choices["cache"] = []string{"0", "50", "200", "600"}, []string{"2", "16", "16"}
	names := slices.Sorted(maps.Keys(choices))
	submit := func(rng *rand.Rand, s *live.Scenario) live.Step {
		return live.Submit(rng.IntN(s.Nodes), 0, 1+rng.IntN(3))
	}
	return live.Random{
		MaxNodes: 8, Weights: []int{1, 2, 3, 5, 9}, Without: []live.Kind{live.DoLoseAck},
		Waits: []time.Duration{3 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 400 * time.Millisecond, 3 * time.Second},
		Setup: func(rng *rand.Rand, s *live.Scenario) {
			s.Set = s.Set.With()
			for _, name := range names {
				s.Set[name] = live.Pick(rng, choices[name]...)
			}
			if rng.IntN(4) > 0 {
				s.Steps = append(s.Steps, live.Wait(fieldTime))
			}
		},
		Steps: []func(*rand.Rand, *live.Scenario) live.Step{submit, submit, submit, submit, submit, func(*rand.Rand, *live.Scenario) live.Step {
			return live.Command(0, mesh.CommandAdvertise)
		}},
	}
}

// derive follows the paths of some of a model's scenarios. Its timers other than
// the advertisement's all take as long as timeout.
func derive[G any](ctx context.Context, part spec.Part[network.State[mesh.Node, mesh.Frame, G], network.Action],
	rules *mesh.Rules, timeout time.Duration, names ...string,
) (all []live.Scenario, err error) {
	for _, scenario := range part.Scenarios {
		if !slices.Contains(names, scenario.Name) {
			continue
		}
		d := live.Derivation[mesh.Node, mesh.Frame, G]{
			Set: spec.Settings{}, Frame: 5 * time.Millisecond,
			Timers: append([]time.Duration{5 * time.Millisecond}, slices.Repeat([]time.Duration{timeout}, 15)...),
		}
		for _, p := range rules.Params() {
			if value, set := scenario.Set[p.Name]; set {
				d.Set[p.Name] = value
			}
		}
		if scenario.Set["field"] != "forming" {
			d.Start = func(_ *network.State[mesh.Node, mesh.Frame, G], s *live.Scenario) {
				s.Steps = append(s.Steps, live.Wait(fieldTime))
			}
		}
		// The harness has no blackouts, so a kill stands for one.
		if d.Topology, d.Model, err = part.Build(scenario.Topology, scenario.Set.With(spec.Settings{"blackouts": "0", "kills": "1"})); err != nil {
			return nil, err
		}
		derived, err := live.FromModel(ctx, d)
		if err != nil {
			return nil, err
		}
		all = append(all, derived...)
	}
	return all, nil
}
