package ctp

import (
	"fmt"

	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// application takes what a complete trace has beside frames: packets, deliveries and reports.
func (r *run) application(n *node, e *spec.Event) {
	id, _ := e.Fields.Int("packet")
	switch e.Kind {
	case spec.EventSubmit:
		r.submit(n, id, seen(e, fmt.Sprintf("is given packet %d by its application", id)))
	case spec.EventDeliver:
		origin, _ := e.Fields.Int("origin")
		r.deliver(n, origin, id, seen(e, fmt.Sprintf("delivers packet %d of node %d", id, origin)))
	case model.EventParent:
		r.reportedParent(n, e)
	default:
		r.reportedPacket(&n.radio, e)
	}
}

func (r *run) submit(n *node, id int, at sighting) {
	v, a := &n.radio, arrival{sighting: at}
	r.elapse(n, &at)
	a.packet, a.fate = r.rules.Originate(&v.queue.Forwarder, n.id, id, n.root)
	v.news = news{}
	switch a.fate {
	case model.Queued:
		v.queue.arrivals = append(v.queue.arrivals, a)
		r.queued(v, &at)
		return
	case model.Delivered:
		owed := a
		v.owed = &owed
	default:
		r.agree(&v.queue, queueBound)
		v.news = news{kind: model.EventBusy, packet: a.packet}
	}
	v.queue.gone.add(a, remembered)
}

func (r *run) deliver(n *node, origin, id int, at sighting) {
	v := &n.radio
	is := func(a *arrival) bool { return a.packet.Origin == origin && a.packet.Payload == id }
	switch was := v.queue.gone.find(is); {
	case v.owed != nil && is(v.owed):
		r.Check(forwarded, true)
		v.owed = nil
	case was != nil && n.root:
		c := charge{rule: suppressed, expected: "one delivery", because: because(was.sighting, at)}
		if was.fate == model.Duplicate {
			// A root with no cache delivers each copy that arrives, but only once.
			c, was.fate = r.defect(c, rootDuplicates), model.Delivered
		}
		r.report(c, "delivers packet %d of node %d again", id, origin)
	default:
		r.report(charge{rule: forwarded, because: because(at)}, "delivers a packet that did not reach it as a root")
	}
}

func (r *run) undelivered(v *radio, at *sighting) {
	if v.owed != nil {
		r.report(charge{rule: forwarded, expected: "a delivery", seen: "none", because: because(v.owed.sighting, *at)},
			"is a root, but does not deliver packet %d of node %d", v.owed.packet.Payload, v.owed.packet.Origin)
		v.owed = nil
	}
}
