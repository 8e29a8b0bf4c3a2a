// Command two-phase-commit checks the protocol as Gray and Lamport specify it,
// the usual yardstick for a model checker.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

type phase uint8

const (
	working phase = iota
	prepared
	committed
	aborted
)

// A manager is a resource manager, with whether it has said that it is prepared
// and whether the coordinator has heard that.
type manager struct {
	Phase       phase
	Said, Heard bool
}

// In a state, the coordinator's decision stands for the message that announces it.
type state struct {
	Managers []manager
	Decision phase
}

type action struct {
	Verb    string
	Manager int
}

type commit struct{ managers int }

func (c commit) Init() []state { return []state{{Managers: make([]manager, c.managers)}} }

func (commit) Actions(s *state, enabled []action) []action {
	if s.Decision == working {
		enabled = append(enabled, action{Verb: "decide to abort"})
		if !slices.ContainsFunc(s.Managers, func(m manager) bool { return !m.Heard }) {
			enabled = append(enabled, action{Verb: "decide to commit"})
		}
	}
	for i, m := range s.Managers {
		if m.Phase == working {
			enabled = append(enabled, action{"prepare", i}, action{"give up", i})
		}
		if s.Decision != working {
			enabled = append(enabled, action{"obey", i})
		} else if m.Said {
			enabled = append(enabled, action{"hear", i})
		}
	}
	return enabled
}

func (commit) Next(s *state, a action) {
	switch m := &s.Managers[a.Manager]; a.Verb {
	case "decide to abort":
		s.Decision = aborted
	case "decide to commit":
		s.Decision = committed
	case "prepare":
		m.Phase, m.Said = prepared, true
	case "give up":
		m.Phase = aborted
	case "obey":
		m.Phase = s.Decision
	case "hear":
		m.Heard = true
	}
}

func (commit) Properties() []spec.Property[state, action] {
	some := func(s *state, p phase) bool {
		return slices.ContainsFunc(s.Managers, func(m manager) bool { return m.Phase == p })
	}
	return []spec.Property[state, action]{
		spec.Always[action]("consistent", func(s *state) bool { return !some(s, committed) || !some(s, aborted) }),
		spec.Sometimes[action]("commits", func(s *state) bool { return some(s, committed) }),
	}
}

// Canonical sorts the managers, which are all alike.
func (commit) Canonical(s *state) {
	rank := func(m manager) int {
		n := 4 * int(m.Phase)
		for _, set := range []bool{m.Said, m.Heard} {
			if set {
				n++
			}
		}
		return n
	}
	slices.SortFunc(s.Managers, func(a, b manager) int { return rank(a) - rank(b) })
}

func main() {
	managers, symmetry := flag.Int("managers", 5, "resource managers"), flag.Bool("symmetry", false, "count like states once")
	if flag.Parse(); *managers < 1 {
		log.Fatal("-managers must be 1 or more")
	}
	r, err := explorer.Check(context.Background(), commit{*managers}, explorer.Options{Symmetry: *symmetry})
	if err != nil {
		log.Fatal(err)
	}
	if fmt.Printf("%d states: %s\n", r.States, r.Verdict); r.Verdict != spec.Pass {
		log.Fatal(r.Reason, r.Findings)
	}
}
