package m2rc

import (
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// A moment is one event of a node, kept in case it becomes evidence.
type moment struct {
	monitor.Place
	kind string
	transmission
	from int
	// value is a reported branching factor.
	value int
	// made is what the rules made of an input.
	made mesh.Decision
}

// deed words what was sent, delivered or reported.
func (e *moment) deed() string {
	switch {
	case e.kind == mesh.EventCost:
		return fmt.Sprintf("cost %d in round %d", e.Frame.Cost, e.Frame.Round)
	case e.kind == mesh.EventBranching:
		return fmt.Sprintf("a branching factor of %d", e.value)
	case e.Frame.Kind == 0:
		return "the delivery of report " + e.Frame.Report.String()
	}
	text := e.Frame.String()
	if e.To != spec.Broadcast {
		text += fmt.Sprintf(" to node %d", e.To)
	}
	if e.Power > 0 {
		text += fmt.Sprintf(" at power %d", e.Power)
	}
	return text
}

func (e *moment) String() string {
	switch e.kind {
	case spec.EventBoot:
		return fmt.Sprintf("node %d boots", e.Node)
	case spec.EventCommand:
		return fmt.Sprintf("node %d gets a command", e.Node)
	case spec.EventSubmit:
		return fmt.Sprintf("node %d's application offers report %s", e.Node, e.Frame.Report)
	case spec.EventDeliver:
		return fmt.Sprintf("node %d delivers report %s", e.Node, e.Frame.Report)
	case spec.EventRx:
		return fmt.Sprintf("node %d hears node %d's %s", e.Node, e.from, e.Frame)
	case spec.EventSend, spec.EventTx:
		return fmt.Sprintf("node %d sends %s", e.Node, e.deed())
	}
	return fmt.Sprintf("node %d reports %s", e.Node, e.deed())
}

func (e *moment) evidence() monitor.Evidence {
	out := monitor.Evidence{Place: e.Place, Text: e.String()}
	switch e.kind {
	case spec.EventRx:
		out.Message = &spec.SceneMessage{From: e.from, To: e.Node, Label: e.Frame.String()}
	case spec.EventSend, spec.EventTx:
		out.Message = &spec.SceneMessage{From: e.Node, To: e.To, Label: e.Frame.String()}
	}
	return out
}

func (e *moment) aboutField() bool {
	return e.Frame.Kind == mesh.Advertisement || e.kind == mesh.EventCost || e.kind == spec.EventBoot || e.kind == spec.EventCommand
}

// historyKept is enough for the copies of a report in a dense network.
const historyKept = 32

// A history is a ring of a node's latest moments.
type history struct {
	ring  *[historyKept]moment
	count int
}

// rings are reused, since they are most of the memory of a short live scenario.
var rings sync.Pool

func (h *history) add(e *moment) {
	if h.ring == nil {
		if h.ring, _ = rings.Get().(*[historyKept]moment); h.ring == nil {
			h.ring = new([historyKept]moment)
		}
	}
	h.ring[h.count%historyKept] = *e
	h.count++
}

// release empties the history.
func (h *history) release() {
	if h.ring != nil {
		rings.Put(h.ring)
	}
	*h = history{}
}

// backward yields the moments from the newest.
func (h *history) backward() iter.Seq[*moment] {
	return func(yield func(*moment) bool) {
		for i := h.count - 1; i >= max(0, h.count-historyKept); i-- {
			if !yield(&h.ring[i%historyKept]) {
				return
			}
		}
	}
}

// last returns what the rules made of the latest input about a report.
func (h *history) last(report mesh.Report) mesh.Decision {
	for e := range h.backward() {
		if e.made != 0 && e.Frame.Report == report {
			return e.made
		}
	}
	return 0
}

// since returns what the rules made of a report from a line on.
func (h *history) since(line int, report mesh.Report) (made mesh.Decision) {
	for e := range h.backward() {
		if e.Line >= line && e.Frame.Report == report {
			made |= e.made
		}
	}
	return made
}

// about returns the few latest moments that bear on another, oldest first.
func (h *history) about(at *moment) (because []monitor.Evidence) {
	const most = 6
	for e := range h.backward() {
		bears := e.aboutField() == at.aboutField() &&
			(at.aboutField() || at.kind == mesh.EventBranching || e.Frame.Report == at.Frame.Report || e.made.Has(mesh.Narrowed|mesh.Undone))
		if bears && len(because) < most {
			because = append(because, e.evidence())
		}
	}
	slices.Reverse(because)
	return because
}
