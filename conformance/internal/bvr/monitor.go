// Package bvr holds recordings and live nodes to the rules of models/bvr.
//
// Frames and the authors' log records are judged apart, each by its own order,
// so a run's verdict does not depend on how the two interleave.
package bvr

import (
	"fmt"
	"math"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// Monitor judges BVR.
var Monitor = &monitor.Protocol{
	Name: bvr.Protocol.Name, Rules: rules, Profiles: bvr.Protocol.Profiles,
	// The readers name the profile wherever they meet the authors' frames, so other
	// frames are the paper's. A log has none, and its records are the authors'.
	Profile: func(sources []*spec.Source) string {
		if slices.ContainsFunc(sources, func(s *spec.Source) bool { return s.Format != "native" && !s.Sniffed && !s.Complete }) {
			return tinyOS
		}
		return "paper"
	},
	New: func() monitor.Builder { return builder{bvr.NewRules()} },
}

const (
	tinyOS = "tinyos"
	// lag is the longest time, in seconds, that a frame is taken to wait between
	// being built and going on the air.
	lag = 3
	// memory is how long, in seconds, a packet or an old position is kept.
	memory = 60
	// tick is the slack of times that are exact to the microsecond.
	tick = 2e-6
)

var never = math.Inf(-1)

func complete(sources []*spec.Source) bool {
	return slices.ContainsFunc(sources, func(s *spec.Source) bool { return s.Complete })
}

type builder struct{ rules *bvr.Rules }

func (b builder) Params() []spec.Param {
	return slices.DeleteFunc(b.rules.Params(), func(p spec.Param) bool { return p.Name == "fault" })
}

func (b builder) Start(j *monitor.Judge, sources []*spec.Source) (monitor.Monitor, error) {
	if err := b.rules.Prepare(); err != nil {
		return nil, err
	}
	return &run{air: newAir(j, b.rules, complete(sources)), log: newLogbook(j, b.rules)}, nil
}

type run struct {
	air *air
	log *logbook
}

func (r *run) Observe(e *spec.Event) {
	if !r.air.misread && !r.air.observe(e) && !r.air.complete {
		r.log.observe(e)
	}
}

func (r *run) Finish() {
	r.air.finish()
	counts := &r.air.counts
	if r.log.counts.routes > 0 {
		r.log.counts.adverts, counts = counts.adverts, &r.log.counts
	}
	for name, n := range map[string]int{
		"routes": counts.routes, "delivered": counts.delivered, "greedy-hops": counts.hops[bvr.Greedy],
		"fallback-hops": counts.hops[bvr.Fallback], "floods": counts.hops[bvr.Flood], "flood-relays": counts.relays,
		"retransmissions": counts.retransmissions, "duplicates": counts.duplicates, "adverts": counts.adverts,
	} {
		if n > 0 {
			r.air.Add(name, float64(n))
		}
	}
}

// counts are a run's statistics.
type counts struct {
	routes, delivered, relays, retransmissions, duplicates, adverts int
	hops                                                            [bvr.Flood + 1]int
}

// breach starts a finding at the last of its evidence, leaving out what is unknown.
func breach(rule *monitor.Rule, message, expected, seen string, because ...monitor.Evidence) monitor.Finding {
	because = slices.DeleteFunc(because, func(e monitor.Evidence) bool { return e.Text == "" })
	at := because[len(because)-1].Place
	slices.SortStableFunc(because[:len(because)-1], func(a, b monitor.Evidence) int { return int(math.Round((a.Time - b.Time) * 1e6)) })
	return monitor.Finding{
		Rule: rule, At: at, Message: fmt.Sprintf("node %d %s", at.Node, message), Expected: expected, Seen: seen, Because: because,
	}
}

// A visit names one packet at one node.
type visit struct{ node, origin, number int }

// A past is the positions that a node has had.
type past struct {
	positions []bvr.Position
	// partial is true if there may have been others.
	partial bool
}

func (p *past) add(at bvr.Position) {
	const most = 128
	switch {
	case slices.ContainsFunc(p.positions, func(old bvr.Position) bool { return slices.Equal(old, at) }):
	case len(p.positions) == most:
		p.partial = true
	default:
		p.positions = append(p.positions, at)
	}
}
