package lfbp

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

var slot = lfbp.NewRules().SlotLength

// Target tests loop-free backpressure.
var Target = &live.Target{
	Monitor: Monitor, Reference: lfbp.Implementation, Faults: lfbp.Protocol.Faults,
	Params: func() []spec.Param { return lfbp.NewRules().Params() },
	Radio:  simulator.Options{Sensing: true, Backoff: 2 * time.Millisecond},
	Settle: 12 * slot,
	Suite:  suite, Derive: derive,
	Random: live.Random{
		Weights: []int{1, 1, 2, 5},
		Waits:   []time.Duration{time.Millisecond, slot / 2, slot, 3 * slot, 7 * slot},
		Without: []live.Kind{live.DoLoseAck},
		Setup:   drawSettings,
		Steps:   []func(*rand.Rand, *live.Scenario) live.Step{drawPackets, drawPackets, drawPackets, drawCommand},
	},
}

func drawSettings(rng *rand.Rand, s *live.Scenario) {
	dests := rng.Perm(s.Nodes)[:min(s.Nodes, live.Pick(rng, 1, 1, 2, 3))]
	s.Set["dest"] = strings.ReplaceAll(strings.Trim(fmt.Sprint(dests), "[]"), " ", ",")
	s.Set["threshold"], s.Set["period"] = live.Pick(rng, "0", "1", "3"), live.Pick(rng, "1", "2", "5")
	s.Set["ties"] = string(live.Pick(rng, lfbp.Send, lfbp.Hold))
}

func drawPackets(rng *rand.Rand, s *live.Scenario) live.Step {
	dest, _ := strconv.Atoi(live.Pick(rng, strings.Split(s.Set["dest"], ",")...))
	return live.Submit(rng.IntN(s.Nodes), dest, live.Pick(rng, 1, 2, 4, 12))
}

func drawCommand(rng *rand.Rand, s *live.Scenario) live.Step {
	return live.Command(rng.IntN(s.Nodes), live.Pick(rng, lfbp.CommandClear, lfbp.CommandClear, lfbp.CommandResume))
}

var (
	chain    = live.Links(0, 1, 1, 2)
	triangle = live.Links(0, 1, 1, 2, 0, 2)
	towards2 = spec.Settings{"dest": "2"}
)

func scenario(set spec.Settings, links []live.Link, steps ...live.Step) live.Scenario {
	return live.Scenario{Set: set, Nodes: 3, Links: links, Steps: steps}
}

func rules(rules ...*monitor.Rule) []*monitor.Rule { return rules }

var suite = []live.Case{
	{Name: "idle nodes tell their status in every slot", Rules: rules(tellsStatus), Scenario: scenario(nil, chain)},
	{
		Name: "packets follow the first DAG and are delivered", Rules: rules(usesLinks, keepsPackets),
		Scenario: scenario(towards2, chain, live.Submit(0, 2, 3)),
	},
	{
		Name: "a link carries its capacity, and nothing to a longer queue", Rules: rules(backpressure),
		Scenario: scenario(towards2.With(spec.Settings{"threshold": "20"}), []live.Link{{A: 0, B: 1, Weight: 3}, {A: 1, B: 2, Weight: 1}},
			live.Submit(0, 2, 4), live.Submit(1, 2, 6)),
	},
	{
		Name: "equal queues hold, if so set", Rules: rules(backpressure),
		Scenario: scenario(towards2.With(spec.Settings{"ties": "hold"}), chain, live.Submit(0, 2, 2), live.Submit(1, 2, 2)),
	},
	{
		Name: "a queue at the threshold is not marked, and one above it is", Rules: rules(marksOverload),
		Scenario: scenario(nil, chain, live.Submit(2, 0, 3), live.Wait(6*slot), live.Submit(2, 0, 1)),
	},
	{
		Name: "links reverse towards the overload until a line is turned round", Rules: rules(followsDAG, lowersLabel),
		Scenario: scenario(nil, chain, live.Submit(2, 0, 12), live.Wait(10*slot), live.Submit(0, 0, 1)),
	},
	{
		Name: "a link that returns follows the labels", Rules: rules(followsDAG),
		Scenario: scenario(nil, triangle, live.SetLink(0, 2, 0), live.Submit(2, 0, 12), live.Wait(6*slot), live.SetLink(0, 2, 1)),
	},
	{
		Name: "a mark that is lost at the end of a period is made good by the labels", Rules: rules(followsDAG),
		Scenario: scenario(nil, chain, live.Submit(2, 0, 12), live.Wait(9*slot/2), live.Mishap(live.DoLose, 2, 1, 1)),
	},
	{
		Name: "two commodities contend for a link from both ends", Rules: rules(largestDifference),
		Scenario: scenario(spec.Settings{"dest": "0,2", "period": "1"}, chain, live.Submit(2, 0, 9), live.Submit(0, 2, 6)),
	},
	{
		Name: "only dead ends reverse when they are cleared", Rules: rules(marksDeadEnds),
		Scenario: scenario(spec.Settings{"period": "2"}, chain,
			live.Command(0, lfbp.CommandClear), live.Command(1, lfbp.CommandClear), live.Command(2, lfbp.CommandClear)),
	},
}

func derive(ctx context.Context) ([]live.Scenario, error) {
	set := spec.Settings{"threshold": "0", "period": "1"}
	topology, model, err := lfbp.Radio.Build("line:2", set.With(spec.Settings{"packets": "2"}))
	if err != nil {
		return nil, err
	}
	return live.FromModel(ctx, live.Derivation[lfbp.Node, lfbp.Frame, lfbp.Clock]{
		Model: model, Topology: topology, Set: set, Frame: time.Millisecond,
		// The model starts in the middle of slot 0, and each of its ticks is half a slot.
		Start: func(_ *network.State[lfbp.Node, lfbp.Frame, lfbp.Clock], s *live.Scenario) {
			s.Steps = append(s.Steps, live.Wait(slot/2))
		},
		Own: func(*network.State[lfbp.Node, lfbp.Frame, lfbp.Clock], network.Action) []live.Step {
			return []live.Step{live.Wait(slot / 2)}
		},
	})
}
