package bcp

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

const (
	gradient = "gradient"
	// The standing gradient holds so many packets, which are numbered before the burst's.
	standing = 6
)

var (
	services = [][2]string{{"figure-1", "FIFO"}, {"figure-3", "LIFO"}}
	counts   = []string{"delivered", "of those, new", "left at 3", "left at 2", "left at 1"}
)

func count(series string, i int, y float64) figures.Observation {
	return figures.Observation{Plot: gradient, Series: series, X: float64(i), Label: counts[i], Y: y}
}

var gradientPaper = func() (all []figures.Observation) {
	for _, service := range services {
		for i, y := range map[int]float64{0: 6, 2: 3, 3: 2, 4: 1} {
			all = append(all, count(service[1], i, y))
		}
	}
	return append(all, count("LIFO", 1, 6))
}()

// burst searches every schedule of Figures 1 and 3, and counts along one.
func burst(ctx context.Context, out *figures.Outcome) error {
	for _, service := range services {
		if err := follow(ctx, bcp.Network, service[0], service[1], out); err != nil {
			return err
		}
	}
	return nil
}

func follow[N, G any](ctx context.Context, part spec.Part[network.State[N, bcp.Frame, G], network.Action], scenario, series string, out *figures.Outcome) error {
	s, err := spec.Find("scenario", scenario, part.Scenarios, func(s spec.Scenario) string { return s.Name })
	if err != nil {
		return err
	}
	_, m, err := part.Build(s.Topology, s.Set.With(spec.Settings{"faults": "0"}))
	if err != nil {
		return err
	}
	r, err := explorer.Check(ctx, m, explorer.Options{Properties: []string{"gradient-restored"}, Workers: 1})
	if err != nil || ctx.Err() != nil {
		return errors.Join(err, ctx.Err())
	}
	r.Model, r.Properties[0].Section, r.Properties[0].Statement = "bcp", "2.2", "in every schedule, the burst gives as many deliveries and the same backlogs again"
	out.Judged(r)

	// Beacons never cease, so the schedule is simply far longer than the packets need.
	const steps = 1000
	state, ys, rng := m.Init()[0], make([]float64, len(counts)), rand.New(rand.NewPCG(1, 1))
	for range steps {
		enabled := m.Actions(&state, nil)
		if len(enabled) == 0 {
			break
		}
		m.Next(&state, enabled[rng.IntN(len(enabled))])
		for _, turn := range state.Last.Turns {
			for _, d := range turn.Delivered {
				if ys[0]++; d.Packet >= standing {
					ys[1]++
				}
			}
		}
	}
	for node, drawn := range m.(spec.Painter[network.State[N, bcp.Frame, G]]).Paint(&state).Nodes[1:] {
		ys[len(ys)-1-node] = float64(drawn.Data + drawn.Virtual)
	}
	for i, y := range ys {
		out.Observe(count(series, i, y))
	}
	return nil
}
