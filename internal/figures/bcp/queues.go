// Package bcp reproduces the BCP paper's experiments.
package bcp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/testbed"
	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// Queues is Figures 1, 3, 5 and 7, and Table 1.
var Queues = &figures.Figure{
	Name:    "bcp-queues",
	Summary: "BCP's standing gradient, LIFO against FIFO, floating queues and a moving sink, beside CTP; --set duration",
	Takes:   []string{"runs", "set"},
	Open:    open,
}

const (
	motes = 40
	// The sink of section 5.4 visits so many motes in turn, one a second.
	tour = 17

	lifo, fifo, fixed, moving, tree = "BCP", "BCP, FIFO", "BCP, no floating", "BCP, moving sink", "CTP"
)

// A trial is one variant at one rate, in packets a second from each source.
type trial struct {
	series string
	rate   float64
	set    spec.Settings
}

var trials = func() (all []trial) {
	for _, rate := range []float64{0.25, 1, 1.5} {
		all = append(all, trial{lifo, rate, nil}, trial{fifo, rate, spec.Settings{"service": "fifo"}},
			trial{fixed, rate, spec.Settings{"floating": "false"}}, trial{tree, rate, nil})
	}
	return append(all, trial{moving, 0.25, nil})
}()

func open(request figures.Request) (*campaign.Campaign, error) {
	duration := 8 * time.Minute
	if request.Full {
		duration = 35 * time.Minute
	}
	if err := spec.Apply([]spec.Param{spec.DurationParam("duration", &duration, "")}, request.Set); err != nil {
		return nil, err
	}
	plot := func(name, title, y string) spec.Plot {
		return spec.Plot{Name: name, Title: title, X: "packets a second from each source", Y: y, Bars: true}
	}
	e := &figures.Experiment{
		Request: request, Trials: 1 + len(trials)*int(min(cmp.Or(request.Runs, 3), 1<<30)),
		Plots: []spec.Plot{
			{Name: gradient, Title: "A burst on the standing gradient (Figures 1, 3)", X: "count", Y: "packets", Bars: true},
			plot("delay", "Delay (section 5.2.1)", "mean, ms"), plot("delivery", "Delivery (Table 1)", "% of all packets"),
			plot("worst", "The worst source (Figure 7)", "% of its packets"), plot("nulls", "Nulls (section 5.2.2)", "% of what the sink takes"),
			plot("cost", "Cost (Figure 9, Table 1)", "transmissions for each delivery"),
		},
		Paper: slices.Concat(gradientPaper, []figures.Observation{
			{Plot: "delay", Series: lifo, X: 0.25, Y: 231}, {Plot: "delay", Series: fifo, X: 0.25, Y: 20704},
			{Plot: "delay", Series: lifo, X: 1.5, Y: 1088}, {Plot: "delay", Series: fifo, X: 1.5, Y: 5623},
			{Plot: "delivery", Series: lifo, X: 0.25, Y: 96.9}, {Plot: "delivery", Series: tree, X: 0.25, Y: 99.9},
			{Plot: "delivery", Series: moving, X: 0.25, Y: 99.6}, {Plot: "worst", Series: fixed, X: 1, Y: 0},
			{Plot: "cost", Series: lifo, X: 0.25, Y: 2.39}, {Plot: "cost", Series: tree, X: 0.25, Y: 2.65},
			{Plot: "cost", Series: lifo, X: 1, Y: 3.12}, {Plot: "cost", Series: tree, X: 1, Y: 2.99},
			{Plot: "cost", Series: moving, X: 0.25, Y: 1.73},
		}),
		Notes: []string{
			testbed.FloorNote,
			fmt.Sprintf("Each run has %d motes and lasts %v; the paper's last 35 minutes. Figures leave out the first half, in which the gradient fills.", motes, duration),
			"Packets that are still queued at the end count as lost, which weighs on FIFO in short runs.",
			"The paper gives bounds for two more figures: with floating queues every source delivers over 98%, and nulls are under 0.2%.",
			"Our CTP's roots are fixed, so there is no counterpart to the paper's 59% for CTP with a moving sink.",
		},
		Trial: func(ctx context.Context, i int, out *figures.Outcome) error {
			if i == 0 {
				return burst(ctx, out)
			}
			return trials[(i-1)%len(trials)].run(ctx, &request, uint64((i-1)/len(trials)), duration, out)
		},
	}
	return e.Campaign()
}

// run gives every variant of one repeat the same floor.
func (t trial) run(ctx context.Context, request *figures.Request, repeat uint64, duration time.Duration, out *figures.Outcome) error {
	rng := request.Rand(repeat)
	floor, err := testbed.Floor(rng, motes)
	if err != nil {
		return err
	}
	from, protocol := duration/2, "bcp"
	if t.series == tree {
		protocol = "ctp"
	}
	var transmissions, nulls float64
	radio := testbed.Radio(floor, rng.Uint64(), t.set)
	radio.Emit = func(e *spec.Event) {
		switch {
		case e.Time < from.Seconds():
		case e.Kind == spec.EventTx && e.Dst != spec.Broadcast:
			transmissions++
		case e.Kind == bcp.ReportFiltered:
			nulls++
		}
	}
	r, err := testbed.Start(protocol, floor, radio)
	if err != nil {
		return err
	}
	for node := 1; node < motes; node++ {
		r.Traffic(node, duration, testbed.Exponential(rng, time.Duration(float64(time.Second)/t.rate)))
	}
	if t.series == moving {
		wander(r, route(floor), 0)
	}
	if err := r.Finish(ctx, duration+5*time.Second, out); err != nil {
		return err
	}
	d := r.Delivery(from, nil)
	observe := func(plot string, y float64) {
		out.Observe(figures.Observation{Plot: plot, Series: t.series, X: t.rate, Y: y})
	}
	observe("delay", d.Delay())
	observe("delivery", d.Percent())
	observe("worst", r.Worst(from, motes))
	observe("cost", transmissions/d.Arrived)
	if t.series != tree && t.series != fixed {
		observe("nulls", 100*nulls/(nulls+d.Arrived))
	}
	return nil
}

// route leads from the sink along the floor.
func route(floor *testbed.Field) (stops []int) {
	order := make([]int, motes)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(floor.Places[a].X, floor.Places[b].X) })
	for i := range tour {
		stops = append(stops, order[i*motes/tour])
	}
	return stops
}

func wander(r *testbed.Run, stops []int, at int) {
	r.After(time.Second, func() {
		next := (at + 1) % len(stops)
		r.Command(stops[at], bcp.CommandSink, 0)
		r.Command(stops[next], bcp.CommandSink, 1)
		wander(r, stops, next)
	})
}
