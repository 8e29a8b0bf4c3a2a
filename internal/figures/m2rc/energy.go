// Package m2rc reproduces the M2RC paper's three experiments.
package m2rc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/testbed"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// Energy is Figures 4 to 9.
var Energy = &figures.Figure{
	Name:    "m2rc-energy",
	Summary: "throughput and power of M2RC, GRAB, Max-power and Min-power, and of the four controllers; --set duration, first, assist",
	Takes:   []string{"runs", "set"},
	Open:    open,
}

const (
	motes, side = 400, 2000
	// reach is ns-2's default. A frame that goes so far takes the power fullPower.
	reach, fullPower = 250, 100
	uptime           = 300 * time.Second
	// The cost field is built before the first report and the first blackout.
	building, interval = 10 * time.Second, 5 * time.Second
)

var blackouts = []time.Duration{60 * time.Second, 180 * time.Second, 300 * time.Second}

// A scheme is one curve.
type scheme struct {
	name, protocol string
	set            spec.Settings
}

var (
	schemes = []scheme{
		{"M2RC", "m2rc", nil}, {"GRAB", "grab", nil},
		{"Max-power", "grab", spec.Settings{"scheme": "max-power"}}, {"Min-power", "grab", spec.Settings{"scheme": "min-power"}},
	}
	controllers = []scheme{
		{"MIAD", "m2rc", spec.Settings{"controller": "miad"}}, {"AIAD", "m2rc", spec.Settings{"controller": "aiad"}},
		{"MIMD", "m2rc", spec.Settings{"controller": "mimd"}}, {"AIMD", "m2rc", spec.Settings{"controller": "aimd"}},
	}
)

// An experiment has blackouts in a square of some side, in the middle of the field.
type experiment struct {
	name       string
	figure     int
	unreliable float64
	sources    []testbed.Place
	schemes    []scheme
}

var experiments = []experiment{
	{"I", 4, side, []testbed.Place{{X: 1990, Y: 1000}}, schemes},
	{"II", 6, side / 3, []testbed.Place{{X: 1990, Y: 1000}}, schemes},
	{"III", 8, side / 3, []testbed.Place{{X: 1990, Y: 1200}, {X: 1990, Y: 800}}, controllers},
}

// A trial is all schemes of an experiment at one mean blackout.
type trial struct {
	experiment
	blackout, duration time.Duration
	m2rc               spec.Settings
}

func open(request figures.Request) (*campaign.Campaign, error) {
	duration, runs, first, assist := 300*time.Second, int64(8), "least-cost", true
	if request.Full {
		duration, runs = 5000*time.Second, 20
	}
	if err := spec.Apply([]spec.Param{
		spec.DurationParam("duration", &duration, ""), spec.EnumParam("first", &first, "", "closest", "least-cost"), spec.BoolParam("assist", &assist, ""),
	}, request.Set); err != nil {
		return nil, err
	}
	e := &figures.Experiment{Request: request, Paper: []figures.Observation{{Plot: "I-saving", Series: "GRAB", X: 0.2, Y: 15}}}
	var trials []trial
	for _, x := range experiments {
		plot := func(name string, figure int, y string) {
			title := fmt.Sprintf("Experiment %s (Figure %d)", x.name, figure)
			e.Plots = append(e.Plots, spec.Plot{Name: x.name + "-" + name, Title: title, X: "blackout / uptime", Y: y, LogY: name == "power"})
		}
		plot("throughput", x.figure, "reports delivered, %")
		plot("power", x.figure+1, "power for each delivered report")
		plot("saving", x.figure+1, "power that "+x.schemes[0].name+" saves against each, %")
		for _, blackout := range blackouts {
			trials = append(trials, trial{x, blackout, duration, spec.Settings{"first": first, "assist": fmt.Sprint(assist)}})
		}
	}
	e.Trials = len(trials) * int(min(cmp.Or(request.Runs, runs), 1<<30))
	e.Trial = func(ctx context.Context, i int, out *figures.Outcome) error {
		return trials[i%len(trials)].compare(ctx, &request, uint64(i/len(trials)), out)
	}
	e.Notes = []string{
		fmt.Sprintf("Each run lasts %v; the paper's last 5,000 s, and it averages 20.", duration),
		"The paper withholds its radio, credit, ack threshold, the size of the unreliable area and the second source's place. Our radios reach 250 m, " +
			"and a frame's power is 100 times the square of its share of that. Acks and advertisements are charged like reports. Listening is free, " +
			fmt.Sprintf("and so is whatever is sent in the first %v, while the cost field is built, or by a node that is blacked out. ", building) +
			"The area is a ninth of the field. Sources and the sink never black out.",
		"Frames do not collide here, so Max-power does not collapse as it does in the paper's Experiment II. Min-power does: its one path has dozens of " +
			"short hops, any of which loses the report. It has no power figure where it delivers nothing.",
		"A branching factor of 1 reaches the " + first + " neighbour. The paper says the closest in one place and the least-cost in another; --set first chooses.",
		"The paper's text gives ranges. Experiment I: M2RC saves 25 to 65% of Max-power's power and 50 to 65% of Min-power's, and delivers less than GRAB. " +
			"II: all but Max-power deliver over 85%, and M2RC saves 10 to 30% of GRAB's power and 5 to 20% of Min-power's. III: MIAD delivers over 83%, with the least power.",
	}
	return e.Campaign()
}

func (t trial) compare(ctx context.Context, request *figures.Request, repeat uint64, out *figures.Outcome) error {
	var ours float64
	for i, s := range t.schemes {
		delivered, power, err := t.run(ctx, s, request.Rand(repeat), out)
		if err != nil {
			return err
		}
		observe := func(plot string, y float64) {
			out.Observe(figures.Observation{Plot: t.name + "-" + plot, Series: s.name, X: float64(t.blackout) / float64(uptime), Y: y})
		}
		observe("throughput", delivered.Percent())
		if observe("power", power/delivered.Arrived); i == 0 {
			ours = power / delivered.Arrived
		} else if delivered.Arrived > 0 {
			observe("saving", 100*(1-ours*delivered.Arrived/power))
		}
	}
	return nil
}

// run gives every scheme the same field and blackouts, as the paper does.
func (t trial) run(ctx context.Context, s scheme, rng *rand.Rand, out *figures.Outcome) (d testbed.Delivery, power float64, err error) {
	fixed := append([]testbed.Place{{X: 10, Y: 1000}}, t.sources...)
	field, err := testbed.Strew(rng, fixed, motes, testbed.Place{X: side, Y: side}, reach)
	if err != nil {
		return d, 0, err
	}
	dark := make([]bool, motes)
	o := simulator.Options{
		Seed: rng.Uint64(), Set: s.set, Backoff: 3 * time.Millisecond,
		Weight: func(link int) int {
			l := field.Links()[link]
			return max(1, int(math.Ceil(fullPower*math.Pow(field.Distance(l.A, l.B), 2))))
		},
		Loss: func(from, to int) float64 {
			if dark[from] || dark[to] {
				return 1
			}
			return 0
		},
		Emit: func(e *spec.Event) {
			if e.Kind == spec.EventTx && !dark[e.Node] && e.Time >= building.Seconds() {
				power += float64(cmp.Or(e.Power, fullPower))
			}
		},
	}
	if s.protocol == "m2rc" {
		o.Set = s.set.With(t.m2rc)
	}
	r, err := testbed.Start(s.protocol, field, o)
	if err != nil {
		return d, 0, err
	}
	r.After(building, func() {
		for node, p := range field.Places {
			switch {
			case node == 0:
			case node < len(fixed):
				r.Traffic(node, building+t.duration, func() time.Duration { return interval })
			case max(math.Abs(p.X-side/2), math.Abs(p.Y-side/2)) <= t.unreliable/2:
				// Start in the steady state, so that short runs are not flattered.
				dark[node] = rng.Float64()*float64(uptime+t.blackout) < float64(t.blackout)
				t.cycle(r, rng, &dark[node])
			}
		}
	})
	err = r.Finish(ctx, building+t.duration+interval, out)
	return r.Delivery(0, nil), power, err
}

// cycle makes a node alternate between blackouts, in which it keeps its state, and uptime.
func (t trial) cycle(r *testbed.Run, rng *rand.Rand, dark *bool) {
	mean := uptime
	if *dark {
		mean = t.blackout
	}
	r.After(testbed.Exponential(rng, mean)(), func() {
		*dark = !*dark
		t.cycle(r, rng, dark)
	})
}
