package mapping

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
	"github.com/motecheck/motecheck/traces/internal/kinds"
	"github.com/motecheck/motecheck/traces/internal/native"
)

func (m *Map) validate(extra []string) error {
	switch {
	case m.Source.Protocol == "":
		return fmt.Errorf(`%s: the map needs a line such as "protocol ctp"`, m.Source.Name)
	case len(m.rules) == 0:
		return fmt.Errorf("%s: the map has no rule of the form PATTERN => KIND", m.Source.Name)
	case len(m.prefixes) == 0:
		m.prefixes = []*pattern{{runs: [][]token{nil}}}
	}
	// A protocol that is not listed is a library user's own, and so are its kinds.
	allowed := kinds.Of(m.Source.Protocol)
	if allowed != nil {
		allowed = slices.Concat(allowed, extra, []string{actionIgnore, actionAlias})
	}
	prefixes := make([][]token, len(m.prefixes))
	for i, p := range m.prefixes {
		prefixes[i] = p.fields()
	}
	for i := range m.rules {
		r := &m.rules[i]
		err := r.checkKinds(m.Source.Protocol, allowed)
		if err == nil {
			err = r.checkFields(prefixes)
		}
		if err != nil {
			return input.Errorf(m.Source.Name, r.line, "%w", err)
		}
	}
	return nil
}

func known(what, name string, names []string) error {
	_, err := spec.Find(what, name, names, func(name string) string { return name })
	return err
}

func (r *rule) checkKinds(protocol string, allowed []string) error {
	if allowed == nil {
		return nil
	}
	err := known(protocol+" event", r.kind, allowed)
	for _, t := range r.fields() {
		if err == nil && t.class == pairsClass && r.kind != actionIgnore {
			err = known(protocol+" event", t.name, allowed)
		}
	}
	return err
}

// checkFields works out what the rule lacks after each prefix, given their fields.
func (r *rule) checkFields(prefixes [][]token) error {
	given := map[string]bool{}
	for _, t := range r.fields() {
		if given[t.name] {
			return fmt.Errorf("{%s} is given twice", t.name)
		}
		given[t.name] = true
	}
	for _, f := range r.constants {
		given[f.Name] = true
	}
	needed := native.Members(r.kind)
	switch r.kind {
	case actionIgnore:
		needed = nil
	case actionAlias:
		needed = []string{"node", "name"}
	}
	r.lacks = make([]string, len(prefixes))
	for i, fields := range prefixes {
		for _, name := range needed {
			if !given[name] && !slices.ContainsFunc(fields, func(t token) bool { return t.name == name }) {
				r.lacks[i] = name
				break
			}
		}
	}
	if name := r.lacks[0]; !slices.Contains(r.lacks, "") {
		return fmt.Errorf("%q needs {%s} in its pattern or a prefix, or %s=VALUE after it", r.kind, name, name)
	}
	return nil
}
