package verify

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/spec"
)

const failureFormat = 1

// A Failure is a counterexample as it is kept in a file.
type Failure struct {
	Format  int          `json:"failure"`
	Finding spec.Finding `json:"finding"`
}

// NewFailure keeps what is needed to take a counterexample's steps again, and to read them.
func NewFailure(f spec.Finding) Failure {
	f.Start = &spec.Snapshot{Choice: f.Start.Choice, Vars: f.Start.Vars}
	f.Steps, f.Repeat = append([]spec.Step(nil), f.Steps...), ""
	for i := range f.Steps {
		f.Steps[i].Scene = nil
	}
	return Failure{Format: failureFormat, Finding: f}
}

// ReadFailure reads what was written from a Failure.
func ReadFailure(data []byte) (*spec.Finding, error) {
	var saved Failure
	err := json.Unmarshal(data, &saved)
	switch f := &saved.Finding; {
	case saved.Format > failureFormat:
		return nil, fmt.Errorf("it is a saved failure of format %d, but this version reads format %d", saved.Format, failureFormat)
	case err != nil:
		return nil, fmt.Errorf("it is a damaged saved failure: %w", err)
	case f.Setup == nil || f.Setup.Topology == nil || f.Start == nil:
		return nil, errors.New("it is a saved failure that lacks its setup, topology or first state")
	}
	return &saved.Finding, nil
}

func rebuild(f *spec.Finding) (*catalog.Model, catalog.Instance, error) {
	m, err := catalog.Find(f.Model)
	if err != nil {
		return nil, nil, err
	}
	scenario, err := m.Scenario(f.Setup.Scenario)
	if err != nil {
		return nil, nil, err
	}
	instance, err := scenario.Build(f.Setup.Topology, f.Setup.Set)
	return m, instance, err
}

// Replay takes a built-in model through a counterexample, with some settings changed.
func Replay(saved *spec.Finding, set spec.Settings) (*spec.Result, error) {
	f, setup := *saved, *saved.Setup
	f.Setup, setup.Set = &setup, setup.Set.With(set)
	m, instance, err := rebuild(&f)
	if err != nil {
		return nil, err
	}
	r, err := instance.Replay(&f)
	if err != nil {
		return nil, err
	}
	r.Model, r.Actions = m.Name, nil
	p := &r.Properties[0]
	p.Name, p.Model, p.Section = f.Rule, m.Name, f.Section
	for _, c := range m.Claims {
		if c.Name == f.Rule {
			p.Statement = c.Statement
		}
	}
	for i := range r.Findings {
		again := &r.Findings[i]
		again.Rule, again.Model, again.Section, again.Setup = f.Rule, m.Name, f.Section, f.Setup
	}
	return r, nil
}

// WriteITF exports a counterexample of a built-in model.
func WriteITF(w io.Writer, f *spec.Finding) error {
	_, instance, err := rebuild(f)
	if err != nil {
		return err
	}
	return instance.WriteITF(w, f)
}
