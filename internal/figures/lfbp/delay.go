// Package lfbp reproduces the LFBP paper's comparisons with backpressure.
package lfbp

import (
	"cmp"
	"context"
	"fmt"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// Delay is Figures 11, 13 and 14.
var Delay = &figures.Figure{
	Name:    "lfbp-delay",
	Summary: "backlog and delay of LFBP, backpressure and enhanced backpressure (Figures 11, 13, 14); --set network, slots, ties",
	Takes:   []string{"runs", "set"},
	Open:    open,
}

const (
	loopFree = "LFBP"
	plain    = "BP"
	enhanced = "EBP"
)

// A setting is one of the paper's networks, with its traffic and parameters.
type setting struct {
	name, title, topology string
	capacity              int
	// reversed starts from the DAG that runs from high IDs to low.
	reversed       bool
	sources, dests []int
	// rates are the packets a slot at load 1.
	rates, loads      []float64
	threshold, period int
	// slots is the length of a run, short of the paper's.
	slots int
	// fail and repair are a link's chances in each slot.
	fail, repair float64
	// dummies, divided by the load, start at each source under LFBP.
	dummies float64
}

var tenths = []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}

var settings = []setting{
	{
		name: "grid", title: "Grid with failing links (Figure 11)", topology: "grid:4x4", capacity: 6, reversed: true,
		sources: []int{0}, dests: []int{15}, rates: []float64{10.9}, loads: tenths[:6],
		threshold: 100, period: 30, slots: 100_000, fail: 1e-4, repair: 1e-3,
	},
	{
		name: "ring", title: "Ring (Figure 13)", topology: "ring:10", capacity: 1,
		sources: []int{0}, dests: []int{9}, rates: []float64{2}, loads: tenths, threshold: 60, period: 50, slots: 20_000,
	},
	{
		name: "commodities", title: "Three commodities on a grid (Figure 14)", topology: "grid:4x4", capacity: 6, reversed: true,
		sources: []int{0, 3, 4}, dests: []int{15, 12, 7}, rates: []float64{7.18, 6.96, 9.86}, loads: tenths,
		threshold: 50, period: 50, slots: 20_000, dummies: 500,
	},
}

var notes = []string{
	"The paper's first DAG for the grid is only a picture. Ours runs from high IDs to low, which carries nothing from corner to corner.",
	"On the failing grid, the rare spells in which a corner is cut off weigh heavily on the mean, so short runs have wide intervals.",
	"The paper gives no loads, R or T for the ring. Ours are tenths of its max-flow of 2, and the R = 60 and T = 50 of its first experiment.",
	"Averages leave out the first fifth of a run. Delay is backlog over throughput, by Little's law, and counts dummy packets that are still queued.",
	"The paper's text gives one number: LFBP's backlog on the grid at load 0.1 is 85% below BP's. Otherwise it says that the two draw close as load " +
		"rises; that on the ring EBP wins at low load and LFBP at high; and that with three commodities EBP beats LFBP, and both beat BP.",
}

const saving = "saving"

func open(request figures.Request) (*campaign.Campaign, error) {
	slots, ties, network := 0, lfbp.Send, "all"
	if request.Full {
		slots = 1_000_000
	}
	err := spec.Apply([]spec.Param{
		spec.IntParam("slots", &slots, 100, 1_000_000_000, ""), spec.EnumParam("ties", &ties, "", lfbp.Send, lfbp.Hold),
		spec.EnumParam("network", &network, "", "all", "grid", "ring", "commodities"),
	}, request.Set)
	if err != nil {
		return nil, err
	}
	var cases []simulation
	e := &figures.Experiment{Request: request}
	for i := range settings {
		s := &settings[i]
		if network != "all" && network != s.name {
			continue
		}
		slots := cmp.Or(slots, s.slots)
		e.Notes = append(e.Notes, fmt.Sprintf("%s: each run has %d slots, and the paper's a million.", s.title, slots))
		for _, load := range s.loads {
			cases = append(cases, simulation{setting: s, load: load, length: slots, ties: ties})
		}
		e.Plots = append(e.Plots, spec.Plot{Name: s.name + "-backlog", Title: s.title, X: "load", Y: "mean backlog, packets", LogY: true})
		if s.fail > 0 {
			e.Plots = append(e.Plots, spec.Plot{Name: saving, Title: s.title, X: "load", Y: "backlog saved against BP, %"})
		} else {
			e.Plots = append(e.Plots, spec.Plot{Name: s.name + "-delay", Title: s.title, X: "load", Y: "mean delay, slots", LogY: true})
		}
	}
	e.Notes = append(e.Notes, notes...)
	e.Paper = []figures.Observation{{Plot: saving, Series: loopFree, X: 0.1, Y: 85}}
	e.Trials = len(cases) * int(min(cmp.Or(request.Runs, 3), 1<<30))
	e.Trial = func(ctx context.Context, trial int, out *figures.Outcome) error {
		return cases[trial%len(cases)].compare(ctx, &request, uint64(trial), out)
	}
	return e.Campaign()
}

// compare runs the policies on the same arrivals and failures.
func (s simulation) compare(ctx context.Context, request *figures.Request, stream uint64, out *figures.Outcome) error {
	backlogs := map[string]float64{}
	for _, policy := range []string{loopFree, plain, enhanced} {
		backlog, throughput, err := s.run(ctx, policy, request.Rand(stream), out)
		if err != nil {
			return err
		}
		backlogs[policy] = backlog
		out.Observe(figures.Observation{Plot: s.name + "-backlog", Series: policy, X: s.load, Y: backlog})
		if s.fail == 0 {
			out.Observe(figures.Observation{Plot: s.name + "-delay", Series: policy, X: s.load, Y: backlog / throughput})
		}
	}
	if s.fail > 0 {
		out.Observe(figures.Observation{Plot: saving, Series: loopFree, X: s.load, Y: 100 * (1 - backlogs[loopFree]/backlogs[plain])})
	}
	return nil
}
