package monitor

import (
	"fmt"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// A Watch knows how long a trace that is declared complete ran, and keeps it from
// passing if it plainly leaves something out.
type Watch struct {
	judge *Judge
	last  Place
	// on has an entry for each node that has booted.
	on map[int]bool
	// named holds where each node was first given as a neighbour.
	named map[int]Place
}

// NewWatch returns a watch that tells a judge of what is missing.
func NewWatch(j *Judge) *Watch { return &Watch{judge: j, on: map[int]bool{}, named: map[int]Place{}} }

// Observe takes every event of the run.
func (w *Watch) Observe(e *spec.Event) {
	if !e.Source.Complete {
		return
	}
	if e.Timed && !e.Source.Skewed && (!w.last.Timed || e.Time >= w.last.Time) {
		w.last = At(e)
	}
	switch e.Kind {
	case spec.EventBoot:
		w.on[e.Node] = true
		links, _ := BootLinks(e)
		for _, l := range links {
			w.name(e, l.Peer, l.Weight)
		}
	case spec.EventOff:
		if w.Booted(e.Node) {
			w.on[e.Node] = false
		}
	case spec.EventLink:
		peer, _ := e.Fields.Int("peer")
		weight, _ := e.Fields.Int("weight")
		w.name(e, peer, weight)
	case spec.EventSend, spec.EventTx, spec.EventRx, spec.EventDeliver:
		if !w.on[e.Node] {
			w.Missing(At(e), "acts without having booted: a complete trace needs its boot event")
		}
	}
}

func (w *Watch) name(e *spec.Event, peer, weight int) {
	if _, known := w.named[peer]; !known && weight > 0 {
		at := At(e)
		at.Node = peer
		w.named[peer] = at
	}
}

// Booted reports whether a node was ever seen to boot.
func (w *Watch) Booted(node int) bool {
	_, booted := w.on[node]
	return booted
}

// Missing leaves the run undecided, because of something that a node does.
func (w *Watch) Missing(at Place, what string) {
	w.judge.Undecided(fmt.Sprintf("%s, line %d: node %d %s", at.Source.Name, at.Line, at.Node, what))
}

// Waited takes a tx without a send, whose frame may have been at the radio since
// some time. What the node knew when it decided is then unknown, and what it has
// been blamed for since is only suspect, as the frame may have been its answer.
func (w *Watch) Waited(tx *spec.Event, since float64) {
	w.Missing(At(tx), "transmits a frame that may have waited at its radio: log a send event when a frame is handed over")
	for key, g := range w.judge.groups {
		if key.node == tx.Node && key.severity == spec.Violation && g.first.At.Timed && g.first.At.Time >= since {
			g.first.Severity = spec.Suspect
			delete(w.judge.groups, key)
		}
	}
}

// Finish returns an event of no kind at the trace's last time, up to which every
// node's silence is evidence. Unlike an end, it leaves that last instant open.
func (w *Watch) Finish() *spec.Event {
	for _, node := range slices.Sorted(maps.Keys(w.named)) {
		if !w.Booted(node) {
			w.Missing(w.named[node], "is a neighbour, but never boots: a complete trace needs every node's events")
		}
	}
	return &spec.Event{Source: w.last.Source, Line: w.last.Line, Time: w.last.Time, Timed: w.last.Timed}
}
