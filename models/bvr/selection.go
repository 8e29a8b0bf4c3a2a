package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// framesPerWindow is what each neighbour sends in a window, so that a link's
// true quality is one of that many levels.
const framesPerWindow = 4

// selection is the neighbour table of the best-connected node, window by window.
type selection struct {
	rules  *Rules
	faults int
	jitter bool
	names  []string
}

type selectionState struct {
	Table Table
	// Levels are the frames a window that arrive from each neighbour.
	Levels []int
	Faults int
}

// A window is a step of the selection model.
type window struct {
	// First is the neighbour that is heard first, or None if the order cannot matter.
	First int
	// Faulty is a neighbour whose link changes to Level, or is silent for the
	// window if that is 0; or None.
	Faulty, Level int
}

func newSelection() spec.Builder[selectionState, window] {
	return &selection{rules: NewRules(), faults: 1, jitter: true}
}

func (m *selection) Params() []spec.Param {
	return append(m.rules.params(),
		spec.IntParam("faults", &m.faults, 0, 1_000_000, "faults of all kinds together in one run"),
		spec.BoolParam("jitter", &m.jitter, "each neighbour is sooner or later the first to be heard when a testing slot is free"))
}

func (m *selection) Build(t *spec.Topology) (spec.Model[selectionState, window], error) {
	centre := 0
	for id := range t.Len() {
		if len(t.Neighbours(id)) > len(t.Neighbours(centre)) {
			centre = id
		}
	}
	built := *m
	for _, peer := range t.Neighbours(centre) {
		built.names = append(built.names, t.Name(peer))
	}
	return &built, m.rules.checkTable()
}

// Init has qualities that rise with the address, and qualities that fall.
func (m *selection) Init() []selectionState {
	rising := make([]int, len(m.names))
	for i := range rising {
		rising[i] = 1 + i*framesPerWindow/len(rising)
	}
	falling := slices.Clone(rising)
	slices.Reverse(falling)
	return []selectionState{{Levels: rising, Faults: m.faults}, {Levels: falling, Faults: m.faults}}
}

func (m *selection) Actions(s *selectionState, enabled []window) []window {
	before := len(enabled)
	open := len(s.Table) < m.rules.Table || m.rules.evictable(s.Table) >= 0
	for peer := range s.Levels {
		if open && s.Table.Find(peer) == nil {
			enabled = append(enabled, window{First: peer, Faulty: None})
		}
	}
	if len(enabled) == before {
		enabled = append(enabled, window{First: None, Faulty: None})
	}
	for peer := 0; s.Faults > 0 && peer < len(s.Levels); peer++ {
		// A link turns from good to bad or back.
		turned := 1
		if s.Levels[peer] <= framesPerWindow/2 {
			turned = framesPerWindow
		}
		enabled = append(enabled, window{enabled[before].First, peer, 0}, window{enabled[before].First, peer, turned})
	}
	return enabled
}

func (m *selection) Next(s *selectionState, w window) {
	if w.Faulty != None {
		if s.Faults--; w.Level > 0 {
			s.Levels[w.Faulty] = w.Level
		}
	}
	for i := range s.Levels {
		peer := (i + max(0, w.First)) % len(s.Levels)
		for missed := framesPerWindow - s.Levels[peer]; missed < framesPerWindow && (peer != w.Faulty || w.Level > 0); missed++ {
			m.rules.Hear(&s.Table, None, peer, &Frame{Counter: missed + 1})
		}
	}
	m.rules.EndWindow(&s.Table)
	// Counters start again in each window, which keeps the states finite.
	for i := range s.Table {
		s.Table[i].last -= framesPerWindow
	}
}

// Task is strong for each newcomer, because jittered adverts give each its turn.
func (m *selection) Task(w window) spec.Task {
	switch {
	case w.Faulty != None:
		return spec.Task{}
	case m.jitter && w.First != None:
		return spec.Task{ID: 2 + w.First, Strong: true}
	}
	return spec.Task{ID: 1}
}

func (m *selection) Properties() []spec.Property[selectionState, window] {
	return []spec.Property[selectionState, window]{
		spec.EventuallyAlways[window]("best-links", m.holdsBest),
		spec.SometimesStep("link-swap", func(before *selectionState, _ window, after *selectionState) bool {
			return slices.ContainsFunc(after.Table, func(l Link) bool {
				old := before.Table.Find(l.ID)
				return l.testing && old != nil && !old.testing
			})
		}),
	}
}

func (m *selection) holdsBest(s *selectionState) bool {
	poorestKept, bestOther := framesPerWindow, 0
	for peer, level := range s.Levels {
		if l := s.Table.Find(peer); l != nil && !l.testing {
			poorestKept = min(poorestKept, level)
		} else {
			bestOther = max(bestOther, level)
		}
	}
	return poorestKept >= bestOther && s.Table.kept() == min(len(s.Levels), m.rules.Table-m.rules.testing)
}

func (m *selection) Kinds() []string {
	kinds := []string{"window", "silent link", "change link"}
	if m.faults == 0 {
		return kinds[:1]
	}
	return kinds
}

func (m *selection) Kind(w window) int {
	if w.Faulty == None {
		return 0
	}
	return 1 + min(1, w.Level)
}

func (m *selection) Narrate(_ *selectionState, w window, _ *selectionState) string {
	text := "a window passes"
	if w.First != None {
		text += ", in which node " + m.names[w.First] + " is heard first"
	}
	switch {
	case w.Faulty == None:
		return text
	case w.Level == 0:
		return text + "; fault: node " + m.names[w.Faulty] + " is not heard at all"
	}
	return fmt.Sprintf("%s; fault: the link from node %s now delivers %d%%", text, m.names[w.Faulty], 100*w.Level/framesPerWindow)
}

func (m *selection) Vars(s *selectionState) (vars []spec.Var) {
	for peer, level := range s.Levels {
		value := "not in the table"
		if l := s.Table.Find(peer); l != nil {
			if value = fmt.Sprintf("estimated at %d%%", 100*l.In/Perfect); l.testing {
				value += ", on test"
			}
		}
		vars = append(vars, spec.Var{Name: "link " + m.names[peer], Value: fmt.Sprintf("%d%%, %s", 100*level/framesPerWindow, value)})
	}
	return vars
}
