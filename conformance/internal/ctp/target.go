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

var (
	// grow lets the tree form and its beacons slow down.
	grow  = live.Wait(2100 * time.Millisecond)
	brief = live.Wait(300 * time.Millisecond)

	pair = live.Weighted(0, 1, perfect)
	line = live.Weighted(0, 1, perfect, 1, 2, perfect)
	// In kite, nodes 1, 2 and 3 form a triangle that hangs from the root by node 1.
	kite = live.Weighted(0, 1, perfect, 1, 2, perfect, 2, 3, perfect, 1, 3, 40)
	fork = live.Weighted(0, 1, perfect, 0, 2, perfect, 1, 3, perfect, 2, 3, 20)
)

func packet(node int) live.Step { return live.Submit(node, 0, 1) }

func test(name string, rules live.Cites, links []live.Link, set spec.Settings, steps ...live.Step) live.Case {
	return live.Case{Name: name, Rules: rules, Scenario: live.On(links, set, append([]live.Step{grow}, steps...)...)}
}

var suite = []live.Case{
	test("a tree forms", live.Cites{frameFormat, costSum, bestParent, intervalDoubles}, line, nil),
	test("the interval stops at its maximum", live.Cites{intervalRange}, pair, spec.Settings{"beacon-max": "256ms"}),
	test("a node that boots pulls", live.Cites{pullBit, resetOnPull}, line, nil, live.SetLink(0, 1, 0), live.Boot(1), brief, live.SetLink(0, 1, perfect)),
	test("a small gain keeps the parent, and a large one does not", live.Cites{hysteresis}, fork, nil,
		live.SetLink(2, 3, 45), live.SetLink(2, 3, 20), live.SetLink(1, 3, 34), grow, packet(3), brief, live.SetLink(1, 3, 35), grow, packet(3)),
	test("bad news travels", live.Cites{costSum}, line, nil, live.SetLink(0, 1, 30), grow, grow, grow, packet(2)),
	test("a fall in cost is told at once", live.Cites{resetOnFall}, live.Weighted(0, 1, 40), nil, live.SetLink(0, 1, perfect)),
	test("a dead link is left", live.Cites{bestParent}, fork, nil, live.SetLink(1, 3, 0), grow, packet(3)),
	test("a packet climbs the tree", live.Cites{thl, forwarded}, line, nil, packet(2)),
	test("a root delivers its own packets", live.Cites{forwarded}, pair, nil, live.Submit(0, 0, 2)),
	test("a lost frame is retried", live.Cites{retryLimit, pacing}, pair, nil, live.Mishap(live.DoLose, 1, 0, 2), packet(1)),
	test("a packet is given up", live.Cites{retryLimit}, pair, spec.Settings{"tries": "3"}, live.Mishap(live.DoLose, 1, 0, 9), packet(1)),
	test("a lost ack makes no second packet", live.Cites{suppressed}, line, nil,
		live.Mishap(live.DoLoseAck, 2, 1, 1), live.Mishap(live.DoLoseAck, 1, 0, 1), packet(2)),
	test("the client has one packet outstanding", live.Cites{queueBound}, pair, nil, live.Submit(1, 0, 2)),
	test("a full pool drops", live.Cites{queueBound}, line, spec.Settings{"pool": "1"},
		live.Mishap(live.DoLose, 1, 0, 20), packet(2), live.Wait(30*time.Millisecond), packet(2)),
	test("an equal cost is an inconsistency", live.Cites{resetOnLoop, loopPause}, line, nil, live.SetLink(0, 1, 20), packet(2)),
	test("a packet goes round a loop", live.Cites{loopForwarded, beaconFollows}, kite, nil, live.SetLink(0, 1, 0), packet(2), brief, live.SetLink(0, 1, perfect)),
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
