package gafnibertsekas

import (
	"context"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// Nodes that are cut off reverse as fast as the radio allows, so time is kept short.
const (
	refresh = 200 * time.Millisecond
	moment  = 40 * time.Millisecond
)

// Target tests link reversal on heights.
var Target = &live.Target{
	Monitor: Monitor, Reference: gb.Implementation, Faults: gb.Protocol.Faults,
	Params: func() []spec.Param { return gb.NewRules().Params() },
	Set:    spec.Settings{"refresh": refresh.String()},
	Radio:  simulator.Options{Sensing: true, Backoff: 4 * time.Millisecond},
	Settle: 2*refresh + moment,
	Suite:  suite, Derive: derive,
	Random: live.Random{
		Waits:   []time.Duration{time.Millisecond, 5 * time.Millisecond, moment, refresh + moment},
		Without: []live.Kind{live.DoLoseAck},
		Setup: func(rng *rand.Rand, s *live.Scenario) {
			s.Set["method"], s.Set["dest"] = string(live.Pick(rng, gb.Full, gb.Partial)), strconv.Itoa(rng.IntN(s.Nodes))
		},
		Steps: []func(*rand.Rand, *live.Scenario) live.Step{func(rng *rand.Rand, s *live.Scenario) live.Step {
			dest, _ := strconv.Atoi(s.Set["dest"])
			return live.Submit(rng.IntN(s.Nodes), dest, 1)
		}},
	},
}

var (
	pause  = live.Wait(moment)
	square = live.Links(0, 1, 1, 2, 2, 3, 0, 3)
	chain  = live.Links(0, 1, 1, 2, 2, 3)
)

func scenario(set spec.Settings, links []live.Link, steps ...live.Step) live.Scenario {
	return live.Scenario{Set: set, Nodes: 4, Links: links, Steps: steps}
}

func rules(rules ...*monitor.Rule) []*monitor.Rule { return rules }

var suite = []live.Case{
	{
		Name: "a node that loses its only way out reverses", Rules: rules(sinksReverse, heightsRise),
		Scenario: scenario(nil, square, pause, live.SetLink(0, 1, 0)),
	},
	{
		Name: "a node with another way out stays", Rules: rules(onlySinks),
		Scenario: scenario(nil, square, pause, live.SetLink(2, 3, 0), pause, live.SetLink(2, 3, 1), pause, live.SetLink(0, 1, 0)),
	},
	{
		Name: "a node waits for a new neighbour's height", Rules: rules(onlySinks),
		Scenario: scenario(nil, square, pause, live.SetLink(0, 1, 0), pause, live.Mishap(live.DoLose, 0, 1, 1), live.Boot(1)),
	},
	{
		Name: "full reversal turns a line round, and the destination stays", Rules: rules(rightLinks, destinationStays),
		Scenario: scenario(spec.Settings{"dest": "3"}, chain),
	},
	{
		Name: "partial reversal spares the links just reversed", Rules: rules(rightLinks),
		Scenario: scenario(spec.Settings{"dest": "3", "method": "partial"}, chain),
	},
	{
		Name: "a lost height is repeated", Rules: rules(announces),
		Scenario: scenario(nil, square, pause, live.Mishap(live.DoLose, 1, 2, 1), live.SetLink(0, 1, 0)),
	},
	{
		Name: "nodes that are cut off keep reversing", Rules: rules(sinksReverse, rightLinks),
		Scenario: scenario(spec.Settings{"method": "partial"}, chain, pause, live.Kill(0)),
	},
	{
		Name: "packets run downhill, before and after a repair", Rules: rules(loopFree),
		Scenario: scenario(nil, square, pause, live.Submit(2, 0, 1), pause, live.SetLink(0, 1, 0), pause, live.Submit(1, 0, 1)),
	},
}

func derive(ctx context.Context) (all []live.Scenario, err error) {
	s := scenario(nil, square)
	topology, _, err := s.Topology()
	if err != nil {
		return nil, err
	}
	for _, method := range []gb.Method{gb.Full, gb.Partial} {
		b, set := gb.Heights.New(), spec.Settings{"method": string(method), "dest": "2"}
		if err := spec.Apply(b.Params(), set); err != nil {
			return nil, err
		}
		model, err := b.Build(topology)
		if err != nil {
			return nil, err
		}
		derived, err := live.FromModel(ctx, live.Derivation[gb.Node, gb.Frame, gb.History]{
			Model: model, Topology: topology, Set: set, Timers: []time.Duration{refresh}, Frame: 3 * time.Millisecond,
		})
		if err != nil {
			return nil, err
		}
		all = append(all, derived...)
	}
	return all, nil
}
