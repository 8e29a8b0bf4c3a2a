package ctp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// news is a report that would be true. A node need make none.
type news struct {
	kind   string
	packet model.Packet
}

var fateEvents = [...]string{model.Duplicate: model.EventDuplicate, model.Overflow: model.EventOverflow, model.GivenUp: model.EventDropped}

// reportRules holds the rule that a false report breaks.
var reportRules = map[string]*monitor.Rule{
	model.EventDuplicate: suppressed, model.EventOverflow: queueBound, model.EventBusy: queueBound,
	model.EventDropped: retryLimit, model.EventInconsistency: resetOnLoop,
}

// reportedPacket takes a live node's word on what became of its last packet.
func (r *run) reportedPacket(v *radio, e *spec.Event) {
	rule := reportRules[e.Kind]
	if rule == nil || !v.queue.trusted {
		return
	}
	p, named := packetOf(e)
	_, aged := e.Fields.Int("thl")
	switch held := v.news.packet; {
	case e.Kind != v.news.kind:
		r.report(charge{rule: rule, because: because(seen(e, "reports "+e.Kind))}, "reports %q, which is not what became of its last packet", e.Kind)
	case named && !sameName(p, held):
		r.report(charge{rule: rule, expected: held.String(), seen: p.String(), because: because(seen(e, "reports "+e.Kind))},
			"reports %q of the wrong packet", e.Kind)
	case aged && p.THL != held.THL:
		r.report(charge{rule: thl, expected: fmt.Sprintf("THL %d", held.THL), seen: fmt.Sprintf("THL %d", p.THL), because: because(seen(e, "reports "+e.Kind))},
			"reports %s with THL %d in place of %d", name(held), p.THL, held.THL)
	}
	v.news = news{}
}

// reportedParent takes a live node's word that it has changed its parent.
func (r *run) reportedParent(n *node, e *spec.Event) {
	parent, told := e.Fields.Int("parent")
	b, at := &n.radio.belief, seen(e, "reports "+parentName(parent))
	if r.elapse(n, &at); !told || !b.known() {
		return
	}
	had := n.radio.shown
	n.radio.shown = parent
	if !r.Check(bestParent, r.confirms(b, &at, func(p possibility) bool { return p.routing.Parent == parent })) {
		rt := &b.possible[len(b.possible)-1].routing
		r.misroute(charge{seen: parentName(parent), expected: parentName(rt.Parent), because: because(n.radio.route, at)}, rt, had, rt.Parent, parent)
		return
	}
	cost, costed := e.Fields.Int("cost")
	if costed && parent != model.NoParent && !r.Check(costSum, r.confirms(b, &at, func(p possibility) bool { return r.rules.Cost(&p.routing) == cost })) {
		right := r.rules.Cost(&b.possible[len(b.possible)-1].routing)
		r.report(charge{rule: costSum, expected: fmt.Sprint(right), seen: fmt.Sprint(cost), because: because(r.node(parent).air.beacon, at)},
			"reports cost %d, but its route through node %d costs %d", cost, parent, right)
	}
}

// confirms reports whether some possibility fits a report of a route, and if so drops the
// others. One whose beacon is due stays, as the report may be of that beacon's computation.
func (r *run) confirms(b *belief, at *sighting, fits func(possibility) bool) bool {
	if !slices.ContainsFunc(b.possible, fits) {
		return false
	}
	b.keep(slices.DeleteFunc(b.possible, func(p possibility) bool {
		return !fits(p) && (r.rules.Reroutes(false) || at.when() < p.schedule.due().Least)
	}))
	return true
}
