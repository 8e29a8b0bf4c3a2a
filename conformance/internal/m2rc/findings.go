package m2rc

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// unexplained reports an output that no belief calls for, and returns the belief
// to go on with.
func (r *run) unexplained(m *mote, beliefs []*belief, now *moment) *belief {
	for _, b := range beliefs {
		if i := b.owes(now); i >= 0 {
			d := b.duties[i]
			r.accuse(m, r.mismatch(m, b, &d, now), now, now.String(), d.deed(), now.deed())
			b.duties = slices.Delete(b.duties, i, i+1)
			return b
		}
	}
	b := beliefs[len(beliefs)-1]
	broken, expected := r.uncalled(m, b, now)
	r.accuse(m, broken, now, now.String(), expected, now.deed())
	return b
}

// mismatch returns the rule that decides the field in which an output is wrong.
func (r *run) mismatch(m *mote, b *belief, d *duty, now *moment) *monitor.Rule {
	want, got := &d.Frame, &now.Frame
	switch {
	case want.Flagged != got.Flagged:
		return flaggedAck
	case want.Cost != got.Cost:
		return leastCost
	case want.Kind != mesh.Data:
		return r.calledBy(m, d)
	case d.Power != now.Power || d.To != now.To:
		return b.aimedBy(d)
	}
	return budget
}

// uncalled returns the rule that forbids an output, and what it asks for.
func (r *run) uncalled(m *mote, b *belief, now *moment) (broken *monitor.Rule, expected string) {
	report := now.Frame.Report
	made := m.history.last(report)
	switch {
	case now.Frame.Kind == mesh.Ack && r.rules.Scheme != mesh.M2RC:
		return wellFormed, "no ack, since only M2RC has them"
	case now.Frame.Kind == mesh.Ack && made.Has(mesh.AckedImplicitly):
		return implicitAck, "no ack, since the sender hears the forward"
	case now.Frame.Kind == mesh.Ack:
		return explicitAck, "one ack for each report from a costlier node, and no other"
	case now.kind == spec.EventDeliver && !made.Has(mesh.Duplicate):
		return deliver, "no delivery of a report that has not just reached the sink"
	case b.ended.report == report && b.ended.made != 0 && b.node.Awaits(report) < 0:
		made = b.ended.made
	case b.node.Awaits(report) >= 0 && !made.Has(mesh.Duplicate|mesh.NotCheaper):
		return retry, "no retry before the timeout"
	}
	for _, restraint := range restraints {
		if made.Has(restraint.decision) {
			return restraint.rule, "nothing, since " + restraint.rule.Statement
		}
	}
	return forward, "nothing, since the node has no such report to send"
}

func (r *run) wrongCost(m *mote, b *belief, now *moment, round int) {
	broken, expected := leastCost, fmt.Sprintf("cost %d in round %d", b.node.Cost, b.node.Round)
	switch {
	case b.node.Round == 0:
		expected = "no cost before an advertisement is heard"
	case r.rules.Scheme == mesh.GRAB && now.Node == r.rules.Sink && round != b.node.Round:
		broken = refresh
	}
	r.accuse(m, broken, now, now.String(), expected, now.deed())
}

// overdue reports what a node has failed to do in time, and lets it off.
func (r *run) overdue(m *mote, b *belief, now float64) {
	for _, t := range slices.Clone(b.timers) {
		report, awaited := b.awaited(t.id)
		switch {
		case t.until >= now:
			continue
		case t.id == mesh.AdvertiseTimer:
			owed := duty{cause: t.cause, transmission: r.rules.Advertisement(&b.node)}
			r.neglected(m, r.advertisedBy(b, t.cause.Node), &owed, t.until)
		case !awaited:
			// The sink's window was held up by the neglect, and ends with the next event.
			continue
		default:
			if retried := r.fired(nil, b, &t, t.due, true); len(retried) > 0 {
				owed := &retried[0].duties[len(b.duties)]
				r.neglected(m, r.calledBy(m, owed), owed, t.until)
			}
			i := b.node.Awaits(report)
			b.node.Waiting = slices.Delete(b.node.Waiting, i, i+1)
		}
		b.stop(t.id)
	}
	for i := range b.duties {
		if d := &b.duties[i]; !d.optional && d.since+r.slack < now {
			r.neglected(m, r.calledBy(m, d), d, d.since+r.slack)
		}
	}
}

func (r *run) neglected(m *mote, broken *monitor.Rule, d *duty, deadline float64) {
	about := moment{Place: d.cause, transmission: d.transmission}
	r.accuse(m, broken, &about, fmt.Sprintf("node %d fails to produce %s", d.cause.Node, d.deed()), d.deed(), fmt.Sprintf("none by %.3f s", deadline))
}

func (d *duty) deed() string { return (&moment{transmission: d.transmission}).deed() }

// accuse reports a violation, with the events that bear on it. If at is no event
// of its own, the finding is placed at the last of those.
func (r *run) accuse(m *mote, broken *monitor.Rule, at *moment, message, expected, seen string) {
	f := monitor.Finding{
		Rule: broken, At: at.Place, Message: message, Expected: expected, Seen: seen,
		Because: m.history.about(at), Scene: scene(at.Node, &m.beliefs[0].node),
	}
	if at.kind != "" {
		f.Because = append(f.Because, at.evidence())
	} else if len(f.Because) > 0 {
		f.At = f.Because[len(f.Because)-1].Place
	}
	r.Report(f)
}

func scene(node int, n *mesh.Node) *spec.Scene {
	s := &spec.Scene{Nodes: []spec.SceneNode{{Name: strconv.Itoa(node), Note: fmt.Sprintf("cost %d", n.Cost), Marked: true}}}
	for i, m := range n.Neighbours {
		s.Nodes = append(s.Nodes, spec.SceneNode{Name: strconv.Itoa(m.Peer), Note: fmt.Sprintf("cost %d", m.Cost), Sink: m.Cost == 0})
		s.Links = append(s.Links, spec.SceneLink{To: i + 1, Label: strconv.Itoa(m.Power), Directed: true})
	}
	return s
}
