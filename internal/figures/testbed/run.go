package testbed

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// A Run is a simulation whose nodes have booted.
type Run struct {
	*simulator.Simulator
	// Packets are those that were offered, by their number.
	Packets []Packet
	judge   *conformance.Judge
	refused bool
}

// A Packet is one offer of the application, and what became of it.
type Packet struct {
	Origin           int
	Offered, Arrived time.Duration
	Copies           int
}

// Start boots a protocol's reference nodes. The options' Emit, if set, still gets every event.
func Start(protocol string, f *Field, o simulator.Options) (*Run, error) {
	described, err := conformance.Describe(protocol)
	if err != nil {
		return nil, err
	}
	judged := spec.Settings{}
	for _, p := range described.Params {
		if value, ok := o.Set[p.Name]; ok {
			judged[p.Name] = value
		}
	}
	r, watch := &Run{}, o.Emit
	o.Source = &spec.Source{Name: "simulation", Format: "live", Protocol: protocol, Complete: true}
	if r.judge, err = conformance.NewJudge([]*spec.Source{o.Source}, conformance.Options{Protocol: protocol, Profile: "paper", Set: judged}); err != nil {
		return nil, err
	}
	o.Emit = func(e *spec.Event) {
		if r.judge.Observe(e); e.Kind == spec.EventDeliver {
			r.delivered(e)
		}
		r.refused = r.refused || e.Kind == ctp.EventBusy
		if watch != nil {
			watch(e)
		}
	}
	nodes, err := conformance.Reference(protocol, nil)
	if err != nil {
		return nil, err
	}
	if r.Simulator, err = simulator.New(f.Topology, nodes, o); err != nil {
		return nil, err
	}
	// The sink comes last, so that all hear its first frame.
	for node := f.Len() - 1; node >= 0; node-- {
		r.Boot(node)
	}
	return r, nil
}

func (r *Run) delivered(e *spec.Event) {
	if id, ok := e.Fields.Int("packet"); ok && id < len(r.Packets) {
		p := &r.Packets[id]
		if p.Copies++; p.Copies == 1 {
			p.Arrived = r.Now()
		}
	}
}

// Traffic makes a node offer a packet after each gap, until a time.
func (r *Run) Traffic(node int, until time.Duration, gap func() time.Duration) {
	r.After(gap(), func() {
		if r.Now() >= until || !r.On(node) {
			return
		}
		r.Packets = append(r.Packets, Packet{Origin: node, Offered: r.Now()})
		r.offer(node, len(r.Packets)-1, 20)
		r.Traffic(node, until, gap)
	})
}

// offer tries again for a second if the node is busy with its last packet.
func (r *Run) offer(node, id, tries int) {
	r.refused = false
	if r.Submit(node, spec.Packet{ID: id}); r.refused && tries > 0 {
		r.After(50*time.Millisecond, func() { r.offer(node, id, tries-1) })
	}
}

// Exponential returns random times with a mean.
func Exponential(rng *rand.Rand, mean time.Duration) func() time.Duration {
	return func() time.Duration {
		return time.Duration(rng.ExpFloat64() * float64(mean)).Round(time.Microsecond)
	}
}

// Finish runs until a time, and adds the monitor's checks to an outcome.
func (r *Run) Finish(ctx context.Context, end time.Duration, out *figures.Outcome) error {
	for r.Now() < end {
		if err := r.Run(min(time.Second, end-r.Now())); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	r.End()
	out.Judged(r.judge.Finish())
	return nil
}

// A Delivery sums up some packets.
type Delivery struct {
	Offered, Arrived float64
	waited           time.Duration
}

// Delivery sums up the packets that were offered from a time on, by the origins that counts selects.
func (r *Run) Delivery(from time.Duration, counts func(origin int) bool) (d Delivery) {
	for _, p := range r.Packets {
		if p.Offered < from || counts != nil && !counts(p.Origin) {
			continue
		}
		if d.Offered++; p.Copies > 0 {
			d.Arrived++
			d.waited += p.Arrived - p.Offered
		}
	}
	return d
}

// Percent is the share of the packets that arrived.
func (d Delivery) Percent() float64 { return 100 * d.Arrived / d.Offered }

// Delay is the mean delay of those, in milliseconds.
func (d Delivery) Delay() float64 { return 1000 * d.waited.Seconds() / d.Arrived }

// Worst is the lowest Percent of any of so many origins.
func (r *Run) Worst(from time.Duration, nodes int) float64 {
	worst := 100.0
	for node := range nodes {
		if d := r.Delivery(from, func(origin int) bool { return origin == node }); d.Offered > 0 && r.On(node) {
			worst = min(worst, d.Percent())
		}
	}
	return worst
}

// Radio returns a floor's radio, on which a frame takes 4 to 12 ms with its backoff.
func Radio(f *Field, seed uint64, set spec.Settings) simulator.Options {
	return simulator.Options{
		Seed: seed, Set: set, Overhear: true, Backoff: 8 * time.Millisecond, Airtime: 4 * time.Millisecond, Loss: f.Loss, AckLoss: f.Loss,
	}
}
