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

func packets(node, count int) live.Step { return live.Submit(node, 0, count) }

func role(node, sink int) live.Step { return live.Command(node, model.CommandSink, sink) }

var (
	// meet lets the first beacons through, and rest lets packets move as far as they can.
	meet = live.Wait(liveBeacon + 10*airtime)
	rest = live.Wait(liveBeacon)
	// handOver lets a node that chooses at once give the radio a frame, which is not yet over.
	handOver = live.Wait(airtime / 2)

	pair  = live.Links(0, 1)
	line  = live.Links(0, 1, 1, 2)
	fork  = live.Links(0, 1, 0, 2, 1, 3, 2, 3)
	short = spec.Settings{"queue": "3"}
)

func scenario(links []live.Link, set spec.Settings, steps ...live.Step) live.Scenario {
	return live.On(links, set, append([]live.Step{meet}, steps...)...)
}

var suite = []live.Case{
	{Name: "a sink makes itself known", Rules: live.Cites{sinkBeacon, frameFormat}, Scenario: scenario(pair, nil)},
	{Name: "a node with a backlog sends no beacons", Rules: live.Cites{nodeBeacon}, Scenario: scenario(pair, nil, packets(1, 1))},
	{Name: "without idle-beacons it does", Rules: live.Cites{nodeBeacon, advertised},
		Scenario: scenario(pair, spec.Settings{"idle-beacons": "false", "queue": "1"}, packets(1, 2))},
	{Name: "a difference of V is held, and one more moves", Rules: live.Cites{positiveWeight, holdTime, accounted},
		Scenario: scenario(pair, nil, packets(1, 2), rest, packets(1, 1))},
	{Name: "the newest packet leaves first", Rules: live.Cites{serviceOrder}, Scenario: scenario(line, nil, packets(2, 9))},
	{Name: "under FIFO the oldest leaves first", Rules: live.Cites{serviceOrder}, Scenario: scenario(line, spec.Settings{"service": "fifo"}, packets(2, 9))},
	{Name: "an overflow floats the queue", Rules: live.Cites{queueSum, queueBound, overflowOldest, advertised},
		Scenario: scenario(pair, spec.Settings{"queue": "3", "v": "4"}, packets(1, 9))},
	{Name: "an underflow sends nulls, which are relayed and filtered", Rules: live.Cites{nullEmpty, accounted}, Scenario: scenario(line, short, packets(2, 14))},
	{Name: "a node that holds packets sends once its neighbour drains", Rules: live.Cites{overheard, holdTime},
		Scenario: scenario(line, nil, packets(1, 6), live.Wait(3*airtime), packets(2, 6))},
	{Name: "the emptier of two neighbours is chosen", Rules: live.Cites{largestWeight, overheard},
		Scenario: scenario(fork, nil, packets(2, 3), rest, packets(3, 8))},
	{Name: "a lost frame is retried", Rules: live.Cites{retryLimit}, Scenario: scenario(pair, nil, live.Mishap(live.DoLose, 1, 0, 2), packets(1, 3))},
	{Name: "after the last attempt the weights are computed again", Rules: live.Cites{retryLimit, linkEstimate},
		Scenario: scenario(pair, spec.Settings{"attempts": "3"}, live.SetLink(0, 1, 0), packets(1, 3), rest, live.SetLink(0, 1, 1), packets(1, 4))},
	{Name: "a lossy link loses weight", Rules: live.Cites{linkEstimate, largestWeight},
		Scenario: scenario(fork, nil, live.Mishap(live.DoLose, 3, 1, 11), packets(3, 11), rest, packets(3, 6))},
	{Name: "a lost ack makes no second packet", Rules: live.Cites{duplicates},
		Scenario: scenario(line, nil, live.Mishap(live.DoLoseAck, 2, 1, 1), live.Mishap(live.DoLoseAck, 1, 0, 1), packets(2, 7))},
	{Name: "a new sink delivers its queue and forgets its virtual one", Rules: live.Cites{accounted, sinkBeacon},
		Scenario: scenario(line, spec.Settings{"queue": "3", "v": "6"}, packets(2, 6), rest, role(0, 0), role(2, 1))},
	{Name: "a new sink delivers the packet that was not acked", Rules: live.Cites{accounted},
		Scenario: scenario(pair, nil, live.Mishap(live.DoLose, 1, 0, 1), packets(1, 4), handOver, role(1, 1))},
	{Name: "a node that is no longer a sink when its frame fails tries again", Rules: live.Cites{retryLimit},
		Scenario: scenario(pair, nil, live.Mishap(live.DoLose, 1, 0, 2), packets(1, 4), handOver, role(1, 1), role(1, 0))},
	{Name: "a node that reboots starts empty", Rules: live.Cites{advertised}, Scenario: scenario(line, short, packets(2, 9), rest, live.Boot(1), packets(2, 4))},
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
