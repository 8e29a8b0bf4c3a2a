package explorer_test

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/spec"
)

// A toy is a random model: like processes that follow one table of rules and
// share one variable. It is symmetric, and some of its rules are private.
type toy struct {
	Processes int
	Rules     []toyRule
	Starts    []int
	// Showy marks the locations that properties can see.
	Showy [locations]bool
	// Sets are the truth tables of conditions, by shared value and showy processes.
	Sets [3][values][4]bool
}

const locations, values, anyValue = 4, 3, -1

type toyRule struct {
	From, To     int
	Guard, Write int
	Loud         bool
	Task         int
}

type toyState struct {
	At     [3]uint8
	Shared int
}

type toyAction struct{ Process, Rule int }

func drawToy(t *rapid.T) *toy {
	m := &toy{Processes: rapid.IntRange(1, 3).Draw(t, "processes")}
	location, value := rapid.IntRange(0, locations-1), rapid.SampledFrom([]int{anyValue, anyValue, anyValue, 0, 1, 2})
	m.Rules = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) toyRule {
		return toyRule{
			From: location.Draw(t, "from"), To: location.Draw(t, "to"), Guard: value.Draw(t, "guard"), Write: value.Draw(t, "write"),
			Loud: rapid.IntRange(0, 3).Draw(t, "loud") == 3, Task: rapid.IntRange(0, 3).Draw(t, "task"),
		}
	}), 3, 9).Draw(t, "rules")
	m.Starts = rapid.SliceOfN(rapid.IntRange(0, values-1), 1, 2).Draw(t, "starts")
	m.Showy = rapid.Make[[locations]bool]().Draw(t, "showy")
	m.Sets = rapid.Make[[3][values][4]bool]().Draw(t, "sets")
	return m
}

func (m *toy) Init() (states []toyState) {
	for _, shared := range m.Starts {
		states = append(states, toyState{Shared: shared})
	}
	return states
}

func (m *toy) Actions(s *toyState, enabled []toyAction) []toyAction {
	for process := range m.Processes {
		for i, r := range m.Rules {
			if int(s.At[process]) == r.From && (r.Guard == anyValue || r.Guard == s.Shared) {
				enabled = append(enabled, toyAction{process, i})
			}
		}
	}
	return enabled
}

func (m *toy) Next(s *toyState, a toyAction) {
	r := m.Rules[a.Rule]
	if s.At[a.Process] = uint8(r.To); r.Write != anyValue {
		s.Shared = r.Write
	}
}

func (m *toy) in(set int) func(*toyState) bool {
	return func(s *toyState) bool {
		showy := 0
		for _, at := range s.At[:m.Processes] {
			if m.Showy[at] {
				showy++
			}
		}
		return m.Sets[set][s.Shared][showy]
	}
}

func (m *toy) Properties() []spec.Property[toyState, toyAction] {
	p, q, r := m.in(0), m.in(1), m.in(2)
	loud := func(_ *toyState, a toyAction, _ *toyState) bool { return m.Rules[a.Rule].Loud }
	return []spec.Property[toyState, toyAction]{
		spec.Always[toyAction]("always", func(s *toyState) bool { return p(s) || q(s) || r(s) }),
		spec.AlwaysWhen[toyAction]("when", p, q),
		spec.AlwaysStep("step", loud, func(s *toyState, _ toyAction, next *toyState) bool { return p(s) || q(next) }),
		spec.Sometimes[toyAction]("sometimes", func(s *toyState) bool { return p(s) && r(s) }),
		spec.SometimesStep("some-step", func(s *toyState, a toyAction, next *toyState) bool { return loud(s, a, next) && r(next) }),
		spec.NoDeadlock[toyAction]("no-deadlock", r),
		spec.Eventually[toyAction]("eventually", p),
		spec.EventuallyAlways[toyAction]("stable", q),
		spec.LeadsTo[toyAction]("leads-to", r, p),
	}
}

var safety = []string{"always", "when", "step", "sometimes", "some-step", "no-deadlock"}

// Task gives each process two weak tasks and a strong one.
func (m *toy) Task(a toyAction) spec.Task {
	if task := m.Rules[a.Rule].Task; task > 0 {
		return spec.Task{ID: 4*a.Process + task, Strong: task == 3}
	}
	return spec.Task{}
}

func (m *toy) Canonical(s *toyState) { slices.Sort(s.At[:m.Processes]) }

func (m *toy) Process(a toyAction) int { return a.Process }

func (m *toy) Independent(s *toyState, process int) bool {
	return !slices.ContainsFunc(m.Rules, func(r toyRule) bool {
		return r.From == int(s.At[process]) && (r.Guard != anyValue || r.Write != anyValue || r.Loud || m.Showy[r.From] != m.Showy[r.To])
	})
}
