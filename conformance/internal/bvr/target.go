package bvr

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// Target drives live BVR nodes.
var Target = &live.Target{
	Monitor: Monitor, Reference: bvr.Implementation, Faults: bvr.Protocol.Faults,
	Params:  func() []spec.Param { return bvr.NewRules().Params() },
	Radio:   simulator.Options{Sensing: true, Overhear: true, Backoff: 2 * time.Millisecond},
	Settle:  10 * time.Second,
	Address: address, Suite: suite, Derive: derive,
	Random: live.Random{
		MaxNodes: 9, Weights: []int{1, 1, 1, 2, 3},
		Waits: []time.Duration{3 * time.Millisecond, 100 * time.Millisecond, 2 * time.Second, 30 * time.Second, 100 * time.Second},
		Setup: setup,
		Steps: []func(*rand.Rand, *live.Scenario) live.Step{submit, submit, submitAnywhere},
	},
}

// address gives a packet its destination's true distances from the beacons,
// unless it has a position or the location service is to find one.
func address(sim *simulator.Simulator, s *live.Scenario, p *spec.Packet) {
	if len(p.Args) > 0 || p.Dest >= s.Nodes {
		return
	}
	r := bvr.NewRules()
	for _, param := range r.AddressParams() {
		if value, set := s.Set[param.Name]; set && param.Set(value) != nil {
			return
		}
	}
	if r.Prepare() != nil || r.Location {
		return
	}
	hops := slices.Repeat(bvr.Position{bvr.Unknown}, s.Nodes)
	hops[p.Dest] = 0
	for queue := append(make([]int, 0, s.Nodes), p.Dest); len(queue) > 0; queue = queue[1:] {
		for _, l := range s.Links {
			if peer := l.A + l.B - queue[0]; (l.A == queue[0] || l.B == queue[0]) && hops[peer] == bvr.Unknown && sim.Between(l.A, l.B) > 0 {
				hops[peer], queue = hops[queue[0]]+1, append(queue, peer)
			}
		}
	}
	for _, beacon := range r.Beacons {
		p.Args = append(p.Args, hops.At(beacon))
	}
}

func list(nodes []int) string {
	words := make([]string, len(nodes))
	for i, node := range nodes {
		words[i] = strconv.Itoa(node)
	}
	return strings.Join(words, ",")
}

func setup(rng *rand.Rand, s *live.Scenario) {
	s.Set = spec.Settings{
		"beacons": list(rng.Perm(s.Nodes)[:1+rng.IntN(min(4, s.Nodes))]),
		"k":       live.Pick(rng, "1", "2", "10"), "retries": live.Pick(rng, "1", "5"), "cache": live.Pick(rng, "4", "16"),
		"direct": live.Pick(rng, "true", "true", "false"), "links": live.Pick(rng, bvr.Given, "estimated"),
		"table": live.Pick(rng, "3", "12"), "window": live.Pick(rng, "30s", "120s"),
	}
	for _, option := range []string{"two-hop", "location"} {
		if rng.IntN(4) == 0 {
			s.Set[option], s.Set["layout"] = "true", "paper"
		}
	}
	s.Steps = append(s.Steps, live.Wait(live.Pick(rng, time.Minute, 5*time.Minute, 5*time.Minute)))
}

func submit(rng *rand.Rand, s *live.Scenario) live.Step {
	return live.Submit(rng.IntN(s.Nodes), rng.IntN(s.Nodes), live.Pick(rng, 1, 1, 2, 6))
}

// submitAnywhere gives a position that is most likely wrong, as a stale one is.
func submitAnywhere(rng *rand.Rand, s *live.Scenario) live.Step {
	step := submit(rng, s)
	for range strings.Count(s.Set["beacons"], ",") + 1 {
		step.Args = append(step.Args, rng.IntN(5))
	}
	return step
}

func derive(ctx context.Context) (scenarios []live.Scenario, err error) {
	for _, d := range []struct {
		topology string
		set      spec.Settings
		search   spec.Settings
	}{
		{"ring:5", spec.Settings{"retries": "1"}, spec.Settings{"radio": "prompt"}},
		{"star:4", spec.Settings{"direct": "false", "two-hop": "true", "layout": "paper"}, spec.Settings{"link-changes": "0", "kills": "0", "reboots": "0"}},
		{"ring:4", spec.Settings{}, spec.Settings{"start": "cold", "radio": "prompt"}},
	} {
		d.set["beacons"] = "0"
		found, err := deriveFrom(ctx, bvr.Network, d.topology, d.set, d.search)
		if err != nil {
			return nil, err
		}
		scenarios = append(scenarios, found...)
	}
	return scenarios, nil
}

func deriveFrom[N, G any](ctx context.Context, part spec.Part[network.State[N, bvr.Frame, G], network.Action], shape string, set, search spec.Settings) ([]live.Scenario, error) {
	topology, model, err := part.Build(shape, set.With(search))
	if err != nil {
		return nil, err
	}
	r := bvr.NewRules()
	return live.FromModel(ctx, live.Derivation[N, bvr.Frame, G]{
		Model: model, Topology: topology, Set: set.With(given), Frame: 4 * time.Millisecond,
		Timers: []time.Duration{r.AdvertPeriod, r.FloodPeriod, r.Wait, r.Wait, r.PublishPeriod},
		Start: func(_ *network.State[N, bvr.Frame, G], s *live.Scenario) {
			if search["start"] == "" {
				s.Steps = append(s.Steps, settle)
			}
		},
		Own: func(*network.State[N, bvr.Frame, G], network.Action) []live.Step {
			return []live.Step{live.Wait(r.FloodPeriod)}
		},
	})
}
