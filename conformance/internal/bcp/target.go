package bcp

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// Beacons come faster than usual, so that a short run shows a missing one.
const (
	liveBeacon = 400 * time.Millisecond
	airtime    = 2 * time.Millisecond
)

// Target is BCP for the live harness.
var Target = &live.Target{
	Monitor: Monitor, Reference: model.Implementation, Faults: model.Protocol.Faults,
	Params: func() []spec.Param { return model.NewRules().Params() },
	Set:    spec.Settings{"sinks": "0", "beacon": liveBeacon.String()},
	Radio:  simulator.Options{Overhear: true, Backoff: airtime, Airtime: airtime},
	Settle: 3 * liveBeacon,
	Suite:  suite,
	Derive: derive,
	Random: live.Random{
		Waits: []time.Duration{time.Millisecond, 3 * airtime, 60 * time.Millisecond, liveBeacon},
		Setup: drawSettings,
		Steps: []func(*rand.Rand, *live.Scenario) live.Step{drawPackets, drawPackets, drawPackets, drawRole},
	},
}

func drawSettings(rng *rand.Rand, s *live.Scenario) {
	s.Set = s.Set.With(spec.Settings{
		"v": live.Pick(rng, "1", "2", "2", "3"), "queue": live.Pick(rng, "1", "2", "4", "11"), "attempts": live.Pick(rng, "1", "2", "6"),
		"service": live.Pick(rng, "lifo", "lifo", "fifo"), "idle-beacons": strconv.FormatBool(rng.IntN(2) == 0),
	})
	s.Steps = append(s.Steps, meet)
}

func drawPackets(rng *rand.Rand, s *live.Scenario) live.Step {
	return packets(rng.IntN(s.Nodes), 1+rng.IntN(8))
}

func drawRole(rng *rand.Rand, s *live.Scenario) live.Step {
	return role(rng.IntN(s.Nodes), rng.IntN(2))
}

// derive follows the searches that have every kind of fault, and a moving sink.
func derive(ctx context.Context) (all []live.Scenario, err error) {
	for _, s := range model.Network.Scenarios {
		if s.Name != "floating" && s.Name != "moving-sink" {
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
	type state = network.State[N, model.Frame, G]
	t, m, err := part.Build(s.Topology, s.Set)
	if err != nil {
		return nil, err
	}
	return live.FromModel(ctx, live.Derivation[N, model.Frame, G]{
		Model: m, Topology: t, Set: spec.Settings{"v": s.Set["v"], "queue": s.Set["queue"], "attempts": s.Set["attempts"]},
		Timers: []time.Duration{time.Microsecond, liveBeacon}, Frame: 2 * airtime,
		Start: func(_ *state, s *live.Scenario) { s.Steps = slices.Insert(s.Steps, 0, meet) },
		// The search moves the sink once, from node 0.
		Own: func(_ *state, a network.Action) []live.Step {
			return []live.Step{role(0, 0), role(a.Index+1, 1)}
		},
	})
}
