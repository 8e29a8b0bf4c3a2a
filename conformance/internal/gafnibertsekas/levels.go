package gafnibertsekas

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

// levels follows logs that give each node's height as one number. They do not
// say how ties are broken, so a tie may count either way.
type levels struct {
	*network
	nodes map[int]*level
}

type level struct {
	// height is the greatest seen, if known.
	height float64
	known  bool
	seenAt monitor.Place
	// view holds the neighbours' heights as the node last told of them.
	view []float64
	// listing is true while the view comes one neighbour at a time.
	listing bool
	// first is the height that it had before the run, and heard the latest that it
	// has told of for each neighbour. No view, however stale, can be below those.
	first *float64
	heard map[int]float64
	// uphill is a packet sent to a node that it knew to be at least as high as
	// floor, which is wrong unless it had risen that far unseen.
	uphill *monitor.Finding
	floor  float64
}

func (l *levels) level(address int) *level {
	if l.nodes == nil {
		l.nodes = map[int]*level{}
	}
	if l.nodes[address] == nil {
		l.nodes[address] = &level{heard: map[int]float64{}}
	}
	return l.nodes[address]
}

func (l *levels) number(e *spec.Event, name string) (float64, bool) {
	f, ok := e.Fields.Get(name)
	if ok = ok && f.Text == "" && f.List == nil && !math.IsNaN(f.Number); !ok {
		l.unreadable(e, "a number "+name)
	}
	return f.Number, ok
}

func (v *level) see(height float64, e *spec.Event) {
	if !v.known || height > v.height {
		v.height, v.known, v.seenAt = height, true, monitor.At(e)
	}
}

func (l *levels) observe(e *spec.Event) {
	v := l.level(e.Node)
	l.active = l.active || e.Kind != "height"
	switch e.Kind {
	case "height":
		if height, ok := l.number(e, "height"); ok {
			if !l.active && !v.known {
				v.first = &height
			}
			v.see(height, e)
		}
	case "heights":
		heights, _ := e.Fields.Get("heights")
		v.view, v.listing = v.view[:0], false
		for _, height := range heights.List {
			v.view = append(v.view, float64(height))
		}
	case "neighbour":
		peer, named := l.field(e, "peer")
		if height, ok := l.number(e, "value"); ok && named {
			if !v.listing {
				v.view, v.listing = v.view[:0], true
			}
			v.view = append(v.view, height)
			v.heard[peer] = height
			l.level(peer).see(height, e)
		}
	case "reverse":
		l.rise(e, v)
	case "forward":
		l.forward(e, v)
	}
}

func (l *levels) rise(e *spec.Event, v *level) {
	old, hasOld := l.number(e, "old")
	risen, hasNew := l.number(e, "new")
	if !hasOld || !hasNew {
		return
	}
	node, at := l.node(e.Node), monitor.At(e)
	fail := func(rule *monitor.Rule, what, expected string, seen float64) {
		l.report(rule, spec.Violation, node, at, what, expected, fmt.Sprint(seen))
	}
	if v.uphill != nil && old < v.floor {
		v.uphill.Severity = spec.Violation
	}
	l.flush(v)
	if !l.Check(destinationStays, node != l.dest) {
		l.report(destinationStays, spec.Violation, node, at, "reverses, though it is the destination", "", "")
	}
	if v.see(old, e); !l.Check(heightsRise, old == v.height && risen > old) {
		fail(heightsRise, "does not rise from its last height", fmt.Sprintf("from %v (line %d) upwards", v.height, v.seenAt.Line), min(old, risen))
	}
	if view := l.viewOf(node, v); len(view) > 0 {
		if !l.Check(onlySinks, gb.Sink(view, func(height *float64) bool { return *height >= old })) {
			fail(onlySinks, "reverses, though it has a lower neighbour", fmt.Sprint("no height below ", old), slices.Min(view))
		}
		if above := gb.Hurdle(l.rules.Method, view); !l.Check(rightLinks, risen >= above) {
			fail(rightLinks, fmt.Sprintf("rises too little for a %s reversal", l.rules.Method), fmt.Sprint("a height above ", above), risen)
		}
	}
	v.height, v.seenAt, v.view, v.listing = risen, at, v.view[:0], false
	var lower []int
	for _, end := range l.graph[node] {
		if end.Incoming && l.level(l.address(end.Peer)).height <= risen {
			lower = append(lower, end.Peer)
		}
	}
	l.reverse(node, lower, at)
}

// viewOf falls back on the neighbours' own heights, if the links are known.
func (l *levels) viewOf(node int, v *level) []float64 {
	if len(v.view) > 0 {
		return v.view
	}
	var view []float64
	for _, end := range l.graph[node] {
		if peer := l.level(l.address(end.Peer)); peer.known {
			view = append(view, peer.height)
		}
	}
	return view
}

func (l *levels) forward(e *spec.Event, v *level) {
	to, ok := l.field(e, "to")
	if !ok {
		return
	}
	next := l.level(to)
	if !v.known || !next.known || l.Check(loopFree, v.height >= next.height) {
		return
	}
	message := fmt.Sprintf("node %d forwards a packet to node %d, which is higher", e.Node, to)
	uphill := &monitor.Finding{
		Rule: loopFree, Severity: spec.Suspect, At: monitor.At(e), Message: message,
		Expected: fmt.Sprint("a height below ", v.height), Seen: fmt.Sprint(next.height),
		Because: []monitor.Evidence{
			{Place: v.seenAt, Text: fmt.Sprintf("node %d has height %v", e.Node, v.height)},
			{Place: next.seenAt, Text: fmt.Sprintf("node %d has height %v", to, next.height)},
			{Place: monitor.At(e), Text: message, Message: &spec.SceneMessage{From: e.Node, To: to, Label: "packet"}},
		},
	}
	slices.SortStableFunc(uphill.Because, func(a, b monitor.Evidence) int { return a.Line - b.Line })
	floor, known := v.heard[to]
	if !known && next.first != nil {
		floor, known = *next.first, true
	}
	if !known || v.uphill != nil && floor <= v.floor {
		l.Report(*uphill)
		return
	}
	l.flush(v)
	v.uphill, v.floor = uphill, floor
}

func (l *levels) flush(v *level) {
	if v.uphill != nil {
		l.Report(*v.uphill)
		v.uphill = nil
	}
}

func (l *levels) finish() {
	for _, address := range slices.Sorted(maps.Keys(l.nodes)) {
		l.flush(l.nodes[address])
	}
}
