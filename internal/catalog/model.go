package catalog

import (
	"context"
	"io"
	"slices"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

// A Model is a protocol with the scenarios of all its parts.
type Model struct {
	spec.Protocol
	Scenarios []*Scenario
}

// A Scenario can build its part of a protocol.
type Scenario struct {
	spec.Scenario
	// Part is the same for scenarios that build the same kind of model.
	Part    int
	builder func() builder
}

type builder struct {
	params []spec.Param
	build  func(*spec.Topology) (Instance, error)
}

// An Instance is a model on one topology, ready for the explorer.
type Instance interface {
	Check(ctx context.Context, o explorer.Options) (*spec.Result, error)
	Fuzz(ctx context.Context, o explorer.FuzzOptions) (*spec.Result, error)
	Replay(f *spec.Finding) (*spec.Result, error)
	WriteITF(w io.Writer, f *spec.Finding) error
}

type instance[S, A any] struct{ model spec.Model[S, A] }

func (i instance[S, A]) Check(ctx context.Context, o explorer.Options) (*spec.Result, error) {
	return explorer.Check(ctx, i.model, o)
}

func (i instance[S, A]) Fuzz(ctx context.Context, o explorer.FuzzOptions) (*spec.Result, error) {
	return explorer.Fuzz(ctx, i.model, o)
}

func (i instance[S, A]) Replay(f *spec.Finding) (*spec.Result, error) {
	return explorer.Replay(i.model, f)
}

func (i instance[S, A]) WriteITF(w io.Writer, f *spec.Finding) error {
	return explorer.WriteITF(w, i.model, f)
}

func model(p spec.Protocol, parts ...[]*Scenario) *Model {
	for i, scenarios := range parts {
		for _, s := range scenarios {
			s.Part = i
		}
	}
	return &Model{Protocol: p, Scenarios: slices.Concat(parts...)}
}

func part[S, A any](p spec.Part[S, A]) (scenarios []*Scenario) {
	fresh := func() builder {
		b := p.New()
		return builder{params: b.Params(), build: func(t *spec.Topology) (Instance, error) {
			m, err := b.Build(t)
			return instance[S, A]{m}, err
		}}
	}
	for _, s := range p.Scenarios {
		scenarios = append(scenarios, &Scenario{Scenario: s, builder: fresh})
	}
	return scenarios
}

// Scenario returns the scenario of a name.
func (m *Model) Scenario(name string) (*Scenario, error) {
	return spec.Find("scenario", name, m.Scenarios, func(s *Scenario) string { return s.Name })
}

// Params returns the parameters of all parts, with their defaults.
func (m *Model) Params() (params []spec.Param) {
	for _, s := range m.Scenarios {
		for _, p := range s.builder().params {
			if !has(params, p.Name) {
				params = append(params, p)
			}
		}
	}
	return params
}

func has(params []spec.Param, name string) bool {
	return slices.ContainsFunc(params, func(p spec.Param) bool { return p.Name == name })
}

// Takes returns those of some settings that the scenario's part has parameters for.
func (s *Scenario) Takes(set spec.Settings) spec.Settings {
	taken := spec.Settings{}
	for _, p := range s.builder().params {
		if value, ok := set[p.Name]; ok {
			taken[p.Name] = value
		}
	}
	return taken
}

// Resolve returns the value of every parameter, given those that are set.
func (s *Scenario) Resolve(set spec.Settings) (spec.Settings, error) {
	params := s.builder().params
	if err := spec.Apply(params, set); err != nil {
		return nil, err
	}
	all := spec.Settings{}
	for _, p := range params {
		all[p.Name] = p.Get()
	}
	return all, nil
}

// Build makes the scenario's part on a topology, with exactly these settings.
func (s *Scenario) Build(t *spec.Topology, set spec.Settings) (Instance, error) {
	b := s.builder()
	if err := spec.Apply(b.params, set); err != nil {
		return nil, err
	}
	return b.build(t)
}
