package m2rc

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// maxBeliefs bounds the work for one event.
const maxBeliefs = 512

func (r *run) adopt(m *mote, beliefs []*belief) {
	r.spare = r.spare[:min(len(r.spare), maxBeliefs)]
	if m.beliefs = beliefs; len(beliefs) > maxBeliefs {
		r.lose(m, fmt.Sprintf("it may be in more than %d states", maxBeliefs))
	}
}

// input steps every belief.
func (r *run) input(m *mote, now *moment, in spec.Input) {
	in.Node = now.Node
	beliefs := m.beliefs
	for i, b := range m.beliefs {
		for tie := openTies(b, now) - 1; tie > 0; tie-- {
			c := r.clone(b)
			r.step(c, &in, &now.Frame, tie, now.Time, now.Place)
			beliefs = append(beliefs, c)
		}
		if made := r.step(b, &in, &now.Frame, 0, now.Time, now.Place); i == 0 {
			now.made = made
		}
	}
	r.restrained(now.made)
	m.history.add(now)
	if len(beliefs) > 1 {
		distinct := beliefs[:0]
		for _, b := range beliefs {
			distinct = r.include(distinct, b)
		}
		r.adopt(m, distinct)
	}
}

// openTies counts the next hops that an input could make the node choose from.
func openTies(b *belief, now *moment) int {
	if now.kind != spec.EventSubmit && now.Frame.Kind != mesh.Data || b.caches(now.Frame.Report) {
		return 1
	}
	return b.node.Ties()
}

// restrained counts the rules that any frame would now break.
func (r *run) restrained(made mesh.Decision) {
	for _, restraint := range restraints {
		if made.Has(restraint.decision) {
			r.Check(restraint.rule, true)
		}
	}
}

// elapse adds the beliefs in which timers have fired without a frame, and drops
// those in which the node is overdue.
func (r *run) elapse(m *mote, now float64) {
	if len(m.beliefs) == 0 {
		return
	}
	all := m.beliefs
	for i := 0; i < len(all) && len(all) <= maxBeliefs; i++ {
		for _, c := range r.firedUnseen(all[i], now) {
			all = r.include(all, c)
		}
		// A long silence must not pile up the states that it has passed through.
		if i < len(all)-1 && r.deadline(all[i]) < now {
			r.discard(all[i])
			all = slices.Delete(all, i, i+1)
			i--
		}
	}
	if last := all[len(all)-1]; r.deadline(last) < now {
		if len(all) > 1 {
			all = all[:len(all)-1]
		} else {
			m.beliefs = all
			r.overdue(m, last, now)
		}
	}
	for _, b := range all {
		b.duties = slices.DeleteFunc(b.duties, func(d duty) bool { return d.since+r.slack < now })
	}
	if b := all[0]; len(all) == 1 && b.unseen != 0 {
		r.restrained(b.unseen)
		b.unseen = 0
	}
	r.adopt(m, all)
}

// firedUnseen fires timers that are due and call for no frame. Giving up one cached
// report is like giving up another, so those go in order. A report that has left
// the cache is known only while it is awaited, so each of those is tried.
func (r *run) firedUnseen(b *belief, now float64) (after []*belief) {
	for i := range b.timers {
		t := &b.timers[i]
		if t.id == mesh.AdvertiseTimer || t.from > now || t.from > r.deadline(b) {
			continue
		}
		if report, _ := b.awaited(t.id); len(after) == 0 || !b.caches(report) {
			after = r.fired(after, b, t, t.due, false)
		}
	}
	return after
}

// retried returns the beliefs in which a timer that is due has called for a retry.
func (r *run) retried(b *belief, now float64, of func(mesh.Report) bool) (after []*belief) {
	for _, t := range b.timers {
		if report, awaited := b.awaited(t.id); awaited && t.from <= now && of(report) {
			after = r.fired(after, b, &t, now, true)
		}
	}
	return after
}

// output keeps the beliefs that explain a frame or a delivery.
func (r *run) output(m *mote, now *moment) {
	defer m.history.add(now)
	if now.Frame.Kind == mesh.Advertisement {
		r.advertisement(m, now)
		return
	}
	if b := m.beliefs[0]; len(m.beliefs) == 1 && r.discharge(m, b, now, true) {
		return
	}
	var kept, refuted []*belief
	for _, b := range m.beliefs {
		ways := []*belief{b}
		if now.Frame.Kind == mesh.Data && b.owes(now) < 0 {
			ways = append(r.retried(b, now.Time, func(report mesh.Report) bool { return report == now.Frame.Report }), b)
		}
		for _, c := range ways {
			if r.discharge(m, c, now, len(kept) == 0) {
				kept = r.include(kept, c)
			} else {
				refuted = append(refuted, c)
			}
		}
	}
	if len(kept) == 0 {
		kept = []*belief{r.unexplained(m, refuted, now)}
	} else {
		r.spare = append(r.spare, refuted...)
	}
	r.adopt(m, kept)
}

// owes returns the first duty of an output's kind and report, or -1.
func (b *belief) owes(now *moment) int {
	return slices.IndexFunc(b.duties, func(d duty) bool { return d.Frame.Kind == now.Frame.Kind && d.Frame.Report == now.Frame.Report })
}

// discharge takes an output off a belief's duties, if it is among them.
func (r *run) discharge(m *mote, b *belief, now *moment, counted bool) bool {
	match := -1
	for i := range b.duties {
		d := &b.duties[i]
		// The paper does not say how loud an ack is.
		loudEnough := d.Power == now.Power || d.Frame.Kind == mesh.Ack && (now.Power == 0 || now.Power > d.Power)
		// What may be sent must not use up the output that meets what has to be.
		if d.Frame == now.Frame && d.To == now.To && loudEnough && (match < 0 || b.duties[match].optional && !d.optional) {
			match = i
		}
	}
	if match < 0 {
		return false
	}
	d := &b.duties[match]
	if counted {
		r.kept(m, b, d)
	}
	if d.Frame.Kind == mesh.Data && now.Time > d.since {
		b.putOff(d.Frame.Report, now.Time-d.since)
	}
	b.duties = slices.Delete(b.duties, match, match+1)
	return true
}

// putOff lets the wait for an ack start with a forward that came late.
func (b *belief) putOff(report mesh.Report, late float64) {
	for i := range b.timers {
		if awaited, ok := b.awaited(b.timers[i].id); ok && awaited == report {
			b.timers[i].until += late
		}
	}
}

// kept counts the rules that a discharged duty has tested.
func (r *run) kept(m *mote, b *belief, d *duty) {
	r.Check(r.calledBy(m, d), true)
	switch d.Frame.Kind {
	case mesh.Ack:
		r.Check(flaggedAck, true)
	case mesh.Data:
		r.Check(budget, true)
		aim := b.aimedBy(d)
		if r.Check(aim, true); aim == b.steered {
			b.steered = nil
		}
	case mesh.Advertisement:
	}
}

// calledBy returns the rule that calls for a duty.
func (r *run) calledBy(m *mote, d *duty) *monitor.Rule {
	switch {
	case d.Frame.Kind == mesh.Ack:
		return explicitAck
	case d.Frame.Kind != mesh.Data:
		return deliver
	case d.made.Has(mesh.Assisted):
		return assist
	case !d.made.Has(mesh.TimedOut):
		return forward
	case m.history.since(d.cause.Line, d.Frame.Report).Has(mesh.RefusedAck):
		return ackSource
	}
	return retry
}

// aimedBy returns the rule that set a report's power.
func (b *belief) aimedBy(d *duty) *monitor.Rule {
	switch {
	case d.made.Has(mesh.NoCredit):
		return credit
	case b.steered != nil:
		return b.steered
	}
	return branching
}

// advertisement accepts the node's present cost at any time, and as often as it likes.
func (r *run) advertisement(m *mote, now *moment) {
	expected := m.beliefs[len(m.beliefs)-1]
	r.Check(leastCost, true)
	if !r.narrowTo(m, func(n *mesh.Node) bool { return n.Round > 0 && r.rules.Advertisement(n).Frame == now.Frame }) {
		r.wrongCost(m, expected, now, now.Frame.Round)
	}
	r.reachesAll(now)
	if slices.ContainsFunc(m.beliefs[0].timers, func(t timer) bool { return t.id == mesh.AdvertiseTimer }) {
		r.Check(r.advertisedBy(m.beliefs[0], now.Node), true)
	}
	for _, b := range m.beliefs {
		b.stop(mesh.AdvertiseTimer)
	}
}

// reachesAll checks an advertisement's address and power, which no state affects.
func (r *run) reachesAll(now *moment) {
	if want := r.rules.Advertisement(&mesh.Node{}); now.To != want.To || now.Power != want.Power {
		r.Report(monitor.Finding{
			Rule: advertise, At: now.Place, Message: now.String(), Because: []monitor.Evidence{now.evidence()},
			Expected: "a broadcast at full power, which names no power", Seen: now.deed(),
		})
	}
}

func (r *run) advertisedBy(b *belief, node int) *monitor.Rule {
	if r.rules.Scheme == mesh.GRAB && node == r.rules.Sink && b.node.Round > 1 {
		return refresh
	}
	return advertise
}

// narrowTo keeps the beliefs that fit, unless none does.
func (r *run) narrowTo(m *mote, fits func(*mesh.Node) bool) bool {
	if !slices.ContainsFunc(m.beliefs, func(b *belief) bool { return fits(&b.node) }) {
		return false
	}
	m.beliefs = slices.DeleteFunc(m.beliefs, func(b *belief) bool { return !fits(&b.node) })
	return true
}

// reported holds the beliefs to what a node says of itself.
func (r *run) reported(m *mote, now *moment, fields spec.Fields) {
	round, hasRound := fields.Int("round")
	cost, hasCost := fields.Int("cost")
	value, hasValue := fields.Int("value")
	switch {
	case now.kind == mesh.EventCost && hasRound && hasCost:
		now.Frame.Round, now.Frame.Cost = round, cost
		if !r.narrowTo(m, func(n *mesh.Node) bool { return n.Round == round && n.Cost == cost }) {
			r.wrongCost(m, m.beliefs[len(m.beliefs)-1], now, round)
		}
	case now.kind == mesh.EventBranching && hasValue && r.rules.Scheme == mesh.M2RC:
		now.value = value
		r.reportedBranching(m, now)
	}
}

func (r *run) reportedBranching(m *mote, now *moment) {
	all := m.beliefs
	for _, b := range m.beliefs {
		// The report of a timeout's doubling comes before the retry.
		if b.node.Branching != now.value {
			all = append(all, r.retried(b, now.Time, func(mesh.Report) bool { return true })...)
		}
	}
	expected, before := all[len(all)-1], m.beliefs
	if m.beliefs = all; r.narrowTo(m, func(n *mesh.Node) bool { return n.Branching == now.value }) {
		r.adopt(m, m.beliefs)
		return
	}
	m.beliefs = before
	broken := expected.steered
	if broken == nil {
		broken = branching
	}
	r.accuse(m, broken, now, now.String(), fmt.Sprintf("a branching factor of %d", expected.node.Branching), now.deed())
}
