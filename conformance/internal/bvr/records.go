package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// A record is one step of a route. Its packet's Hops are those made on arrival.
type record struct {
	at     monitor.Place
	kind   string
	packet bvr.Packet
	own    bvr.Position
}

var recordWords = map[string]string{
	"route-start": "starts", "received": "receives", "flood-received": "receives the flood of", "duplicate": "drops a repeat of",
	"greedy": "has greedily sent", "fallback": "has fallen back with", "flood-start": "floods", "flood-sent": "has broadcast",
	"flood-end": "ends the flood of", spec.EventDeliver: "delivers",
}

func (r *record) evidence() monitor.Evidence {
	if r == nil {
		return monitor.Evidence{}
	}
	verb, known := recordWords[r.kind]
	if !known {
		verb = "logs " + r.kind + " for"
	}
	p := &r.packet
	return monitor.Evidence{Place: r.at, Text: fmt.Sprintf("node %d, at %s, %s %s after %d hops, for node %d at %s", r.at.Node, r.own, verb, p.Name(), p.Hops, p.Dest, p.Target)}
}

// distance is the node's own from the destination, if it has every coordinate.
func (r *record) distance() (int, bool) {
	t := r.packet.Target
	return t.Distance(r.own), !slices.ContainsFunc(t, func(c bvr.Coordinate) bool { return r.own.At(c.Slot) == bvr.Unknown })
}

// An outcome is the end of the tries at one next hop.
type outcome struct{ to, origin, hops int }

// A stay is what the log has shown of a packet at a node, after some hops.
type stay struct {
	hops int
	// came is the node's record of getting it, when its parents were those of place.
	came  *record
	place coordinates
	// The packet's minimum was at most bound, as set by the node of a record.
	bound int
	setBy *record
}

func (l *logbook) stay(node int, p *bvr.Packet, hops int) *stay {
	key := visit{node, p.Origin, p.Number}
	l.stays.Expire(l.now, memory, func([]*stay) bool { return false })
	stays := l.stays.Get(key)
	for _, s := range stays {
		if s.hops == hops&0xFF {
			return s
		}
	}
	s := &stay{hops: hops & 0xFF, bound: bvr.Unset}
	l.stays.Put(key, append(stays, s), l.now)
	return s
}

func (l *logbook) outcome(w *writer, e *spec.Event) {
	var o outcome
	o.to, _ = e.Fields.Int("to")
	o.origin, _ = e.Fields.Int("origin")
	o.hops, _ = e.Fields.Int("hops")
	w.hop = &o
	failures, _ := e.Fields.Int("failures")
	acked, _ := e.Fields.Int("acked")
	tries := failures + acked
	l.counts.retransmissions += max(0, tries-1)
	if failures > 0 && !l.Check(ruleRetries, l.rules.MayRetry(tries-1) && (acked == 1 || !l.rules.MayRetry(tries))) {
		l.Report(breach(ruleRetries, fmt.Sprintf("does not keep to the retry limit towards node %d", o.to), fmt.Sprint("an ack, or ", l.rules.Retries+1, " transmissions"), fmt.Sprint(tries),
			monitor.Evidence{Place: monitor.At(e), Text: fmt.Sprintf("node %d ends with node %d after %d failures", e.Node, o.to, failures)}))
	}
}

func (l *logbook) route(w *writer, e *spec.Event) {
	r := &record{at: monitor.At(e), kind: e.Kind, own: position(e, "coords")}
	p, target := &r.packet, position(e, "target")
	dest, _ := e.Fields.Int("dest")
	*p = l.rules.Start(dest, target.Closest(len(target)))
	p.Origin, _ = e.Fields.Int("origin")
	p.Number, _ = e.Fields.Int("id")
	p.Hops, _ = e.Fields.Int("hops")
	before, hop := w.route, w.hop
	if w.route, w.hop = r, nil; len(p.Target) == 0 {
		w.route = nil
		return
	}
	if before != nil && before.packet.Dest == e.Node && (before.kind == "received" || before.kind == "flood-received") && !l.Check(ruleDelivery, r.kind == spec.EventDeliver) {
		l.Report(breach(ruleDelivery, "does not deliver "+before.packet.Name(), "a delivery", r.kind, before.evidence(), r.evidence()))
	}
	switch r.kind {
	case "route-start", "received", "flood-received":
		l.came(w, r)
	case "greedy", "fallback":
		if hop != nil && (hop.origin != p.Origin || hop.hops != p.Hops) {
			hop = nil
		}
		l.sent(w, r, hop)
	case "flood-start", "flood-sent", "flood-end":
		l.flood(r)
	case "duplicate":
		l.duplicate(w, r)
	case spec.EventDeliver:
		l.counts.delivered++
		// The authors' code takes address 65535 for any node at the given position.
		if !l.Check(ruleDelivery, dest == e.Node || dest == spec.Broadcast && p.Target.Distance(r.own) == 0) {
			l.Report(breach(ruleDelivery, "delivers "+p.Name()+", which is not for it", fmt.Sprint("delivery at node ", dest), fmt.Sprint("at node ", e.Node), r.evidence()))
		}
	}
}

// These stand for the node in a visit, to hold the start of a packet and of its floods.
const (
	everywhere = -1 - iota
	floods
)

func (l *logbook) came(w *writer, r *record) {
	p := &r.packet
	s := l.stay(r.at.Node, p, p.Hops)
	if s.came != nil && r.kind != "flood-received" {
		// Two copies have come by paths of one length, and the later records do not
		// say which they are about.
		s.came, s.bound, s.place = &record{at: r.at, kind: r.kind, packet: *p}, bvr.Unset, coordinates{}
	} else {
		s.came, s.place = r, *w.latest()
	}
	start := l.stay(everywhere, p, 0)
	switch {
	case r.kind == "route-start":
		l.counts.routes++
		start.came = r
	case start.came != nil && !l.Check(ruleHeader, start.came.packet.Same(p)):
		l.Report(breach(ruleHeader, "receives "+p.Name()+" with another header than it started with", header(&start.came.packet), header(p), start.came.evidence(), r.evidence()))
	}
}

func (l *logbook) sent(w *writer, r *record, hop *outcome) {
	p, mode := &r.packet, bvr.Greedy
	if r.kind == "fallback" {
		mode = bvr.Fallback
	}
	l.counts.hops[mode]++
	s := l.stay(r.at.Node, p, p.Hops)
	if hop == nil || s.came == nil {
		return
	}
	bound, setBy := s.bound, s.setBy
	if own, known := s.came.distance(); known && own < bound {
		bound, setBy = own, s.came
	}
	if next := l.stay(hop.to, p, p.Hops+1); next.setBy == nil || bound > next.bound {
		next.bound, next.setBy = bound, setBy
	}
	if mode == bvr.Fallback {
		l.fellBack(w, s, r, hop.to)
		return
	}
	// The node may hold any position that its neighbour ever advertised.
	next := l.writers[hop.to]
	if hop.to == p.Dest && l.rules.Direct || next == nil || next.past.partial || len(next.places) == 0 || setBy == nil || len(p.Minima) != 1 {
		return
	}
	q := *p
	q.Minima = []int{bound}
	if !l.Check(ruleProgress, slices.ContainsFunc(next.past.positions, func(at bvr.Position) bool {
		beacons, _ := l.rules.Improves(&q, at)
		return beacons > 0
	})) {
		l.Report(breach(ruleProgress, fmt.Sprintf("sends %s greedily to node %d, which is no closer", p.Name(), hop.to), fmt.Sprint("a distance below ", bound),
			fmt.Sprint("distance ", p.Target.Distance(next.latest().position)), next.latest().evidence(), setBy.evidence(), r.evidence()))
	}
}

func (l *logbook) fellBack(w *writer, s *stay, r *record, to int) {
	slot := r.packet.Target[0].Slot
	if s.place.position == nil || len(w.places) == 0 {
		return
	}
	if !l.Check(ruleFallback, to == s.place.parent(slot) || to == w.latest().parent(slot)) {
		l.Report(breach(ruleFallback, fmt.Sprintf("falls back with %s to node %d, which is not its parent towards beacon %d", r.packet.Name(), to, slot),
			fmt.Sprint("node ", s.place.parent(slot)), fmt.Sprint("node ", to), s.place.evidence(), r.evidence()))
	}
}

// flood works a scope out from hop counts, since no record has it.
func (l *logbook) flood(r *record) {
	p := &r.packet
	closest := p.Target[0]
	if r.kind == "flood-start" {
		l.counts.hops[bvr.Flood]++
		l.stay(floods, p, p.Hops).came = r
		if !l.Check(ruleFloodStart, r.own.At(closest.Slot) == 0) {
			l.Report(breach(ruleFloodStart, fmt.Sprintf("floods %s, but is not the beacon closest to its destination", p.Name()),
				fmt.Sprint("a flood from beacon ", closest.Slot), fmt.Sprint("a flood from node ", r.at.Node), r.evidence()))
		}
		return
	}
	starts := l.stays.Get(visit{floods, p.Origin, p.Number})
	if len(starts) == 0 || !l.writers[starts[0].came.at.Node].whole {
		return
	}
	made := func(s *stay) int { return (p.Hops - s.hops) & 0xFF }
	if r.kind == "flood-sent" && made(starts[0]) > 0 {
		l.counts.relays++
	}
	if !l.Check(ruleScope, slices.ContainsFunc(starts, func(s *stay) bool {
		return r.kind == "flood-end" && made(s) == closest.Hops || r.kind == "flood-sent" && made(s) < closest.Hops
	})) {
		l.Report(breach(ruleScope, "does not keep to the scope of "+p.Name(), fmt.Sprintf("a flood that ends after %d hops", closest.Hops),
			fmt.Sprintf("%s after %d", r.kind, made(starts[0])), starts[0].came.evidence(), l.stay(r.at.Node, p, p.Hops).came.evidence(), r.evidence()))
	}
}

// duplicate checks that a node drops only what it has had. Its cache has no
// time limit, so the first copy is looked for only if the route began lately.
func (l *logbook) duplicate(w *writer, r *record) {
	l.counts.duplicates++
	p := &r.packet
	start := l.stay(everywhere, p, 0).came
	if origin := l.writers[p.Origin]; start == nil || !w.whole || origin == nil || !origin.whole {
		return
	}
	if !l.Check(ruleRepeats, slices.ContainsFunc(l.stays.Get(visit{r.at.Node, p.Origin, p.Number}), func(s *stay) bool { return s.came != nil })) {
		l.Report(breach(ruleRepeats, "drops "+p.Name()+" as a repeat, but has not had it", "that it takes the packet", "a drop", start.evidence(), r.evidence()))
	}
}
