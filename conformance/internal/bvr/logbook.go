package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// A logbook judges the records that the nodes write themselves. They show own
// coordinates, parents and each step of a route, but no header or neighbour table.
type logbook struct {
	*monitor.Judge
	rules   *bvr.Rules
	now     float64
	writers map[int]*writer
	stays   recent.Timed[visit, []*stay]
	counts  counts
}

// A writer is one node of a log.
type writer struct {
	counter int
	// whole is true while no record has been lost since its first.
	whole bool
	// places are its latest coordinate records, back to a gap or for a lag.
	places []coordinates
	past   past
	// hop is the link outcome that its next record explains.
	hop *outcome
	// route is its previous record, if that was about a route.
	route *record
	debug debugTable
}

type coordinates struct {
	at       monitor.Place
	position bvr.Position
	parents  []int
}

func (c *coordinates) evidence() monitor.Evidence {
	if c.position == nil {
		return monitor.Evidence{}
	}
	return monitor.Evidence{Place: c.at, Text: fmt.Sprintf("node %d is at %s, with parents %v", c.at.Node, c.position, c.parents[:min(len(c.parents), len(c.position))])}
}

func (c *coordinates) parent(slot int) int {
	if slot >= len(c.parents) || c.position.At(slot) <= 0 || c.parents[slot] == spec.Broadcast {
		return bvr.None
	}
	return c.parents[slot]
}

func newLogbook(j *monitor.Judge, r *bvr.Rules) *logbook {
	return &logbook{Judge: j, rules: r, writers: map[int]*writer{}}
}

// position reads a list of coordinates, in which 255 is unknown.
func position(e *spec.Event, name string) bvr.Position {
	field, _ := e.Fields.Get(name)
	p := make(bvr.Position, len(field.List))
	for slot, hops := range field.List {
		if p[slot] = hops; hops == 0xFF || hops < 0 {
			p[slot] = bvr.Unknown
		}
	}
	for len(p) > 0 && p[len(p)-1] == bvr.Unknown {
		p = p[:len(p)-1]
	}
	return p
}

func (l *logbook) observe(e *spec.Event) {
	w := l.writers[e.Node]
	counter, counted := e.Fields.Int("counter")
	if w == nil {
		w = &writer{whole: true, counter: counter - 1}
		if counter > 1 {
			w.lose()
		}
		l.writers[e.Node] = w
	}
	if e.Timed {
		l.now = max(l.now, e.Time)
	}
	if counted {
		if (counter-w.counter)&0xFFFF != 1 {
			w.lose()
		}
		w.counter = counter
	}
	switch e.Kind {
	case bvr.EventCoordinates:
		l.coordinates(w, e)
	case "hop":
		l.outcome(w, e)
	case "route-update", "route-row", "attempt":
		l.debug(w, e)
	case spec.EventBoot:
		*w = writer{whole: true, past: w.past}
	default:
		if _, ok := e.Fields.Get("target"); ok {
			l.route(w, e)
		}
	}
}

func (w *writer) lose() {
	w.whole, w.past.partial, w.places, w.hop, w.route = false, true, nil, nil, nil
}

func (w *writer) latest() *coordinates {
	if len(w.places) == 0 {
		return &coordinates{}
	}
	return &w.places[len(w.places)-1]
}

// coordinates checks each change against what the parent has just advertised.
func (l *logbook) coordinates(w *writer, e *spec.Event) {
	const most = 64
	parents, _ := e.Fields.Get("parents")
	now, before := coordinates{monitor.At(e), position(e, "coords"), slices.Clone(parents.List)}, *w.latest()
	for slot, hops := range now.position {
		parent := now.parent(slot)
		if parent == bvr.None || !w.whole && len(w.places) == 0 || hops == before.position.At(slot) && parent == before.parent(slot) {
			continue
		}
		// A node writes its coordinates as it builds an advert.
		above := l.writers[parent]
		if above == nil || len(above.places) == 0 || above.latest().at.Time < l.now-lag || !above.whole && above.places[0].at.Time > l.now-lag {
			continue
		}
		if !l.Check(ruleCoordinates, slices.ContainsFunc(above.places, func(c coordinates) bool {
			return c.position.At(slot) != bvr.Unknown && l.rules.Under(parent, bvr.Offer{Hops: c.position[slot]}, 0).Hops == hops && (c.at.Time >= l.now-lag || !above.whole)
		})) {
			l.Report(breach(ruleCoordinates, fmt.Sprintf("takes a distance from beacon %d that its parent %d did not give it", slot, parent),
				fmt.Sprintf("%d hops", above.latest().position.At(slot)+1), fmt.Sprintf("%d hops", hops), before.evidence(), above.latest().evidence(), now.evidence()))
		}
	}
	for len(w.places) > most || len(w.places) > 1 && w.places[1].at.Time < l.now-lag {
		w.places = slices.Delete(w.places, 0, 1)
	}
	w.places = append(w.places, now)
	w.past.add(now.position)
}
