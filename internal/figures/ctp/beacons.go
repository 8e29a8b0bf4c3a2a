// Package ctp reproduces the CTP paper's experiments on its mechanisms.
package ctp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/testbed"
	"github.com/motecheck/motecheck/spec"
)

// Beacons is sections 6.5, 6.7, 6.8 and 6.10.
var Beacons = &figures.Figure{
	Name:    "ctp-beacons",
	Summary: "CTP's adaptive beacons against fixed ones, its repair after the busiest nodes die, and its transmit cache; --set duration",
	Takes:   []string{"runs", "set"},
	Open:    open,
}

const (
	motes, deaths = 91, 10
	interval      = 8 * time.Second

	adaptive, fixed, uncached = "adaptive", "every 30 s", "no cache"
)

var variants = []struct {
	name string
	set  spec.Settings
}{
	{adaptive, nil},
	{fixed, spec.Settings{"adaptive": "false", "beacon-min": "30s", "beacon-max": "30s"}},
	{uncached, spec.Settings{"cache": "0"}},
}

func open(request figures.Request) (*campaign.Campaign, error) {
	duration := 30 * time.Minute
	if request.Full {
		duration = 2 * time.Hour
	}
	if err := spec.Apply([]spec.Param{spec.DurationParam("duration", &duration, "")}, request.Set); err != nil {
		return nil, err
	}
	e := &figures.Experiment{
		Request: request, Trials: int(min(cmp.Or(request.Runs, 4), 1<<30)),
		Plots: []spec.Plot{
			{Name: "beacons", Title: "Control traffic (Figure 7)", X: "minutes", Y: "beacons so far, for each node"},
			{Name: "delivery", Title: "Delivery after the ten busiest nodes die (Figure 10)", X: "nodes", Y: "% of packets", Bars: true},
			{Name: "repair", Title: "Repair (sections 6.5, 6.8)", X: "time", Y: "seconds", Bars: true},
			{Name: "cost", Title: "Cost before the deaths (section 6.10)", X: "frames", Y: "for each delivery", Bars: true},
			{Name: "saving", Title: "Savings", X: "of", Y: "%", Bars: true},
		},
		Paper: []figures.Observation{
			worst(adaptive, 98), orphaned(adaptive, 0.325), cost(adaptive, 3.18), cost(uncached, 3.47),
			saving(0, 73), saving(1, 99.8), saving(2, 9),
		},
		Notes: []string{
			testbed.FloorNote,
			fmt.Sprintf("%d motes send a packet every %v for %v, and the busiest %d die halfway; the paper's run lasts 2 hours. "+
				"Nodes that the deaths cut off from the root are left out. Cost leaves out the first sixth, in which the tree forms.", motes, interval, duration, deaths),
			"The paper's baseline is another protocol, MultihopLQI. Ours is CTP with its beacons fixed at that protocol's 30 s, so it too leaves a dead parent " +
				"once acks fail. The paper's 73% is of control's share of all frames, and its 99.8% is 64 ms against 30 s, not a measurement.",
		},
		Trial: func(ctx context.Context, repeat int, out *figures.Outcome) error {
			return compare(ctx, &request, uint64(repeat), duration, out)
		},
	}
	return e.Campaign()
}

func worst(series string, y float64) figures.Observation {
	return figures.Observation{Plot: "delivery", Series: series, X: 1, Label: "the worst", Y: y}
}

func orphaned(series string, y float64) figures.Observation {
	return figures.Observation{Plot: "repair", Series: series, Label: "to leave a dead parent", Y: y}
}

func cost(series string, y float64) figures.Observation {
	return figures.Observation{Plot: "cost", Series: series, Label: "all", Y: y}
}

func saving(i int, y float64) figures.Observation {
	label := []string{"beacons, by adapting", "response time, by adapting", "frames, by the cache"}[i]
	return figures.Observation{Plot: "saving", Series: "CTP", X: float64(i), Label: label, Y: y}
}

// compare runs every variant on one floor.
func compare(ctx context.Context, request *figures.Request, repeat uint64, duration time.Duration, out *figures.Outcome) error {
	seen := map[string]*watch{}
	for _, v := range variants {
		rng := request.Rand(repeat)
		floor, err := testbed.Floor(rng, motes)
		if err != nil {
			return err
		}
		w := newWatch(floor, duration)
		radio := testbed.Radio(floor, rng.Uint64(), v.set)
		radio.Emit = w.observe
		if w.Run, err = testbed.Start("ctp", floor, radio); err != nil {
			return err
		}
		for node := 1; node < motes; node++ {
			w.After(time.Duration(rng.Int64N(interval.Microseconds()))*time.Microsecond, func() {
				w.Traffic(node, duration, func() time.Duration { return interval })
			})
		}
		w.After(duration/2, w.killBusiest)
		if err := w.Finish(ctx, duration+interval, out); err != nil {
			return err
		}
		seen[v.name] = w
		w.report(v.name, out)
	}
	a, f := seen[adaptive], seen[fixed]
	out.Observe(saving(0, 100*(1-a.beaconsUntil(slots)/f.beaconsUntil(slots))))
	out.Observe(saving(1, 100*(1-a.response.mean()/f.response.mean())))
	out.Observe(saving(2, 100*(1-a.cost()/seen[uncached].cost())))
	return nil
}

func (w *watch) report(series string, out *figures.Outcome) {
	out.Observe(cost(series, w.cost()))
	if series == uncached {
		return
	}
	for slot := 1; slot <= slots; slot++ {
		out.Observe(figures.Observation{Plot: "beacons", Series: series, X: w.duration.Minutes() * float64(slot) / slots, Y: w.beaconsUntil(slot) / motes})
	}
	var shares []float64
	for _, node := range w.joined() {
		shares = append(shares, w.Delivery(w.duration/2, func(origin int) bool { return origin == node }).Percent())
	}
	if slices.Sort(shares); len(shares) > 0 {
		out.Observe(figures.Observation{Plot: "delivery", Series: series, Label: "the median", Y: shares[len(shares)/2]})
		out.Observe(worst(series, shares[0]))
	}
	out.Observe(orphaned(series, w.repair.mean()))
	out.Observe(figures.Observation{Plot: "repair", Series: series, X: 1, Label: "from an inconsistency to a beacon", Y: w.response.mean()})
}
