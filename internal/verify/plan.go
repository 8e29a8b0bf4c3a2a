// Package verify checks the built-in models' claims, by search or by random
// runs, as campaigns over scenarios and topologies.
package verify

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/spec"
)

// A Request says what to check. It is all that a worker needs to know.
type Request struct {
	// Model is empty for all models.
	Model string `json:"model,omitempty"`
	// Topology is a generator, and Graph a network read from a file.
	Topology   string         `json:"topology,omitempty"`
	Graph      *spec.Topology `json:"graph,omitempty"`
	Set        spec.Settings  `json:"set,omitempty"`
	Properties []string       `json:"properties,omitempty"`
	Scenarios  []string       `json:"scenarios,omitempty"`
	Profile    string         `json:"profile,omitempty"`
	Seed       uint64         `json:"seed"`

	MaxStates  int64            `json:"maxStates,omitempty"`
	MaxDepth   int              `json:"maxDepth,omitempty"`
	Storage    explorer.Storage `json:"storage,omitempty"`
	DepthFirst bool             `json:"depthFirst,omitempty"`
	// Patient lifts the limit on the time of one search.
	Patient bool `json:"patient,omitempty"`
	// Memory belongs to a machine, and so is no part of the job.
	Memory int64 `json:"-"`

	// Runs is 0 to fuzz until stopped.
	Runs     int64             `json:"runs,omitempty"`
	Steps    int               `json:"steps,omitempty"`
	Strategy explorer.Strategy `json:"strategy,omitempty"`
}

// A job is one scenario of a model, on a family of topologies.
type job struct {
	model    *catalog.Model
	scenario *catalog.Scenario
	family   spec.Family
	// set is what differs from the defaults, and all is every parameter.
	set, all spec.Settings
	claims   []spec.Claim
}

// A plan is the jobs that a request stands for.
type plan struct {
	Request
	models []*catalog.Model
	jobs   []*job
	// random is true of random runs, and false of a search.
	random bool
}

// stated reports whether the claims are checked just where they are stated.
// Elsewhere a refutation or a witness need not arise.
func (p *plan) stated() bool {
	return !p.random && p.Topology == "" && p.Graph == nil && len(p.Set) == 0 && p.Profile == "" && p.Scenarios == nil
}

// asked reports whether the user named the properties, and so wants them to be true.
func (p *plan) asked() bool { return len(p.Properties) > 0 }

// needsAll reports whether a pass needs refutations and witnesses decided too.
func (p *plan) needsAll() bool { return p.stated() || p.asked() }

// needs reports whether a pass needs a claim decided.
func (p *plan) needs(c spec.Claim) bool { return p.needsAll() || c.Expect == spec.Holds }

func newPlan(r Request, random bool) (*plan, error) {
	p := &plan{Request: r, models: catalog.Models, random: random}
	if r.Model != "" {
		m, err := catalog.Find(r.Model)
		if err != nil {
			return nil, err
		}
		p.models = []*catalog.Model{m}
	}
	if err := p.validate(); err != nil {
		return nil, err
	}
	for _, m := range p.models {
		if err := p.addJobs(m); err != nil {
			return nil, fmt.Errorf("%s: %w", m.Name, err)
		}
	}
	if len(p.jobs) == 0 {
		return nil, fmt.Errorf("no claim of scenario %s is among those asked for", strings.Join(r.Scenarios, " or "))
	}
	return p, p.unheeded()
}

// claims returns those of a model that are to be checked.
func (p *plan) claims(m *catalog.Model) []spec.Claim {
	return slices.DeleteFunc(slices.Clone(m.Claims), func(c spec.Claim) bool {
		if !p.asked() {
			return p.random && c.Expect == spec.Refuted
		}
		return !slices.ContainsFunc(p.Properties, func(name string) bool { return means(m, name, c) })
	})
}

// means reports whether a name stands for a claim: the claim of that very name,
// or else those that say its property holds, or else any about that property.
func means(m *catalog.Model, name string, c spec.Claim) bool {
	if slices.ContainsFunc(m.Claims, func(c spec.Claim) bool { return c.Name == name }) {
		return c.Name == name
	}
	holds := func(c spec.Claim) bool { return c.Expect == spec.Holds && c.PropertyName() == name }
	return holds(c) || c.PropertyName() == name && !slices.ContainsFunc(m.Claims, holds)
}

func (p *plan) addJobs(m *catalog.Model) error {
	profile, err := spec.FindProfile(m.Profiles, p.Profile)
	if err != nil && len(p.models) == 1 {
		return err
	}
	claims := p.claims(m)
	for _, s := range m.Scenarios {
		j := &job{model: m, scenario: s}
		j.claims = slices.DeleteFunc(slices.Clone(claims), func(c spec.Claim) bool { return !slices.Contains(c.In, s.Name) })
		if len(j.claims) == 0 || p.Scenarios != nil && !slices.Contains(p.Scenarios, s.Name) || p.random && !p.decisive(j) {
			continue
		}
		if j.set = s.Takes(profile.Set).With(s.Set); p.random {
			j.set = j.set.With(s.Fuzz)
		}
		j.set = j.set.With(s.Takes(p.Set))
		if j.all, err = s.Resolve(j.set); err != nil {
			return err
		}
		if j.family, err = p.family(s); err != nil {
			return err
		}
		p.add(j)
	}
	return nil
}

// decisive reports whether a job has a claim that can fail wherever it runs.
func (p *plan) decisive(j *job) bool {
	return p.asked() || slices.ContainsFunc(j.claims, func(c spec.Claim) bool { return c.Expect == spec.Holds })
}

func (p *plan) family(s *catalog.Scenario) (spec.Family, error) {
	switch {
	case p.Graph != nil:
		return spec.Only(p.Graph), nil
	case p.Topology != "":
		return spec.Generate(p.Topology)
	case p.random:
		return field(fieldNodes)
	}
	return spec.Generate(s.Topology)
}

// add joins a job to an earlier one that would search the same states.
func (p *plan) add(j *job) {
	for _, other := range p.jobs {
		if other.model == j.model && other.scenario.Part == j.scenario.Part &&
			other.family.String() == j.family.String() && maps.Equal(other.all, j.all) {
			for _, c := range j.claims {
				if !other.has(c.Name) {
					other.claims = append(other.claims, c)
				}
			}
			return
		}
	}
	p.jobs = append(p.jobs, j)
}

func (j *job) has(claim string) bool {
	return slices.ContainsFunc(j.claims, func(c spec.Claim) bool { return c.Name == claim })
}

func (j *job) properties() (names []string) {
	for _, c := range j.claims {
		names = append(names, c.PropertyName())
	}
	return names
}

// build names the place of an error, since the user may not have chosen it.
func (j *job) build(t *spec.Topology) (catalog.Instance, error) {
	instance, err := j.scenario.Build(t, j.set)
	return instance, j.wrap(t, err)
}

func (j *job) wrap(t *spec.Topology, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s, scenario %s, on %s: %w", j.model.Name, j.scenario.Name, t, err)
}
