package verify

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// validate refuses a name that none of the models knows.
func (p *plan) validate() error {
	var params, claims, scenarios, profiles []string
	for _, m := range p.models {
		for _, param := range m.Params() {
			params = append(params, param.Name)
		}
		for _, c := range m.Claims {
			claims = append(claims, c.Name, c.PropertyName())
		}
		for _, s := range m.Scenarios {
			scenarios = append(scenarios, s.Name)
		}
		for _, profile := range m.Profiles {
			profiles = append(profiles, profile.Name)
		}
	}
	set := spec.Settings{}
	for _, key := range slices.Sorted(maps.Keys(p.Set)) {
		name, err := known("parameter", params, key)
		if err != nil {
			return err
		}
		set[name[0]] = p.Set[key]
	}
	var errs [3]error
	p.Set = set
	p.Properties, errs[0] = known("property", claims, p.Properties...)
	p.Scenarios, errs[1] = known("scenario", scenarios, p.Scenarios...)
	if p.Profile != "" {
		_, errs[2] = known("profile", append(profiles, "paper"), p.Profile)
	}
	return cmp.Or(errs[:]...)
}

// known returns names as they are spelled in a list.
func known(what string, list []string, names ...string) (spelled []string, err error) {
	slices.Sort(list)
	list = slices.Compact(slices.Clone(list))
	for _, name := range names {
		found, err := spec.Find(what, name, list, func(s string) string { return s })
		if err != nil {
			return nil, err
		}
		spelled = append(spelled, found)
	}
	return spelled, nil
}

// unheeded refuses a name that is known, but that no job would take notice of.
func (p *plan) unheeded() error {
	some := func(heeds func(*job) bool) bool { return slices.ContainsFunc(p.jobs, heeds) }
	for _, name := range p.Properties {
		if !some(func(j *job) bool {
			return slices.ContainsFunc(j.claims, func(c spec.Claim) bool { return means(j.model, name, c) })
		}) {
			return fmt.Errorf("property %s is checked in none of the scenarios chosen", name)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(p.Set)) {
		if !some(func(j *job) bool { return len(j.scenario.Takes(spec.Settings{key: ""})) > 0 }) {
			return fmt.Errorf("parameter %s belongs to none of the scenarios that would be checked", key)
		}
	}
	if p.Profile != "" && p.Profile != "paper" && !some(func(j *job) bool {
		_, err := spec.FindProfile(j.model.Profiles, p.Profile)
		return err == nil
	}) {
		return fmt.Errorf("profile %s belongs to none of the models that would be checked", p.Profile)
	}
	return nil
}
