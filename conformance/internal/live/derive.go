package live

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Derivation says how the paths of a search model become scenarios. Search has
// no clock, so a scenario keeps a path's faults, packets and order, and lets time
// pass where a frame was sent or a timer fired.
type Derivation[N, F, G any] struct {
	Model    spec.Model[network.State[N, F, G], network.Action]
	Topology *spec.Topology
	// Set is the scenarios' settings.
	Set spec.Settings
	// Timers is the wait that stands for each timer's firing, and Frame for a frame.
	Timers []time.Duration
	Frame  time.Duration
	// Start, if set, adds what a scenario needs to reach an initial state.
	Start func(initial *network.State[N, F, G], s *Scenario)
	// Own, if set, gives the steps for one of the layer's own actions.
	Own func(before *network.State[N, F, G], a network.Action) []Step
}

// FromModel returns a scenario for each kind of transition in the first few
// thousand states of a model: the shortest path to it. Two transitions are of one
// kind if their actions are, and the nodes make the same reports and deliveries.
func FromModel[N, F, G any](ctx context.Context, d Derivation[N, F, G]) ([]Scenario, error) {
	type state = network.State[N, F, G]
	o := explorer.Options{Workers: 1, MaxStates: 3000}
	kinds, classifier := map[string]bool{}, d.Model.(spec.Classifier[network.Action])
	actions, kind := classifier.Kinds(), ""
	// The explorer judges a step's properties in order, so the first names the kind for the rest.
	properties := []spec.Property[state, network.Action]{spec.AlwaysStep("survey", nil, func(_ *state, a network.Action, after *state) bool {
		kind = transitionKind(actions[classifier.Kind(a)], &after.Last)
		kinds[kind] = true
		return true
	})}
	if _, err := explorer.Check(ctx, surveyed[state, network.Action]{d.Model, properties}, o); err != nil {
		return nil, err
	}
	for _, wanted := range slices.Sorted(maps.Keys(kinds)) {
		o.Expected = append(o.Expected, wanted)
		properties = append(properties, spec.AlwaysStep(wanted, nil, func(*state, network.Action, *state) bool { return kind != wanted }))
	}
	r, err := explorer.Check(ctx, surveyed[state, network.Action]{d.Model, properties}, o)
	if err != nil {
		return nil, err
	}
	var scenarios []Scenario
	for i := range r.Findings {
		scenarios = append(scenarios, d.scenario(&r.Findings[i]))
	}
	return scenarios, nil
}

// surveyed is a model with other properties, and without its narration.
type surveyed[S, A any] struct {
	spec.Model[S, A]
	properties []spec.Property[S, A]
}

func (m surveyed[S, A]) Properties() []spec.Property[S, A] { return m.properties }

func (surveyed[S, A]) Vars(*S) []spec.Var { return nil }

func transitionKind[F any](action string, last *network.Record[F]) string {
	var reactions []string
	for _, t := range last.Turns {
		for _, r := range t.Reports {
			reactions = append(reactions, r.Kind)
		}
		if len(t.Delivered) > 0 {
			reactions = append(reactions, "delivery")
		}
	}
	slices.Sort(reactions)
	return strings.Join(append([]string{action}, slices.Compact(reactions)...), ", ")
}

func (d *Derivation[N, F, G]) scenario(path *spec.Finding) Scenario {
	now := &d.Model.Init()[path.Start.Choice]
	s := Scenario{Name: "the model's path to " + path.Rule, Set: d.Set.With(), Nodes: d.Topology.Len()}
	for i, l := range d.Topology.Links() {
		s.Links = append(s.Links, Link{A: l.A, B: l.B, Weight: now.Weights[i]})
	}
	if d.Start != nil {
		d.Start(now, &s)
	}
	befalls := map[network.Kind]Kind{network.Lose: DoLose, network.Delay: DoDelay, network.Duplicate: DoDuplicate, network.LoseAck: DoLoseAck}
	for _, step := range path.Steps {
		a := d.Model.Actions(now, nil)[*step.Choice]
		if a.Kind == network.Own && d.Own != nil {
			s.Steps = append(s.Steps, d.Own(now, a)...)
		}
		switch d.Model.Next(now, a); a.Kind {
		case network.Lose, network.Delay, network.Duplicate, network.LoseAck:
			s.Steps = append(s.Steps, Mishap(befalls[a.Kind], a.Node, a.Peer, 1))
		case network.ChangeLink:
			s.Steps = append(s.Steps, SetLink(a.Node, a.Peer, a.Index))
		case network.Kill:
			s.Steps = append(s.Steps, Kill(a.Node))
		case network.Reboot:
			s.Steps = append(s.Steps, Boot(a.Node))
		case network.Submit:
			packet := now.Last.Turns[0].Packet
			s.Steps = append(s.Steps, Submit(a.Node, packet.Dest, 1, slices.Clone(packet.Args)...))
		case network.Fire:
			s.Steps = append(s.Steps, Wait(d.Timers[a.Index]))
		case network.Transmit, network.Arrive:
			s.Steps = append(s.Steps, Wait(d.Frame))
		}
	}
	return s
}

// paths returns copies of the scenarios that the target derives.
func (t *Target) paths(ctx context.Context) (all []*Scenario, err error) {
	if t.derived.Load() == nil {
		derived, err := t.Derive(ctx)
		// A search that ctx ended has found only some.
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return nil, err
		}
		t.derived.Store(&derived)
	}
	for _, s := range *t.derived.Load() {
		all = append(all, s.Clone())
	}
	return all, nil
}
