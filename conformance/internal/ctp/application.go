package ctp

import (
	"fmt"

	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// application takes what a complete trace has beside frames: packets, deliveries and reports.
func (r *run) application(n *node, e *spec.Event) {
	v := &n.radio
	id, _ := e.Fields.Int("packet")
	switch e.Kind {
	case spec.EventSubmit:
		at := seen(e, fmt.Sprintf("is given packet %d by its application", id))
		a := arrival{sighting: at, packet: model.Packet{Origin: unnumbered, Payload: id}, fate: model.Overflow}
		r.elapse(n, &at)
		switch {
		case n.root:
		case r.rules.Submit(&v.queue.Forwarder, a.packet):
			v.queue.arrivals, v.active = append(v.queue.arrivals, a), at.when()
		default:
			r.agree(&v.queue, queueBound)
			v.queue.gone.add(a, remembered)
		}
	case spec.EventDeliver:
		origin, _ := e.Fields.Int("origin")
		r.deliver(n, origin, id, seen(e, fmt.Sprintf("delivers packet %d of node %d", id, origin)))
	case "parent":
		if parent, ok := e.Fields.Int("parent"); ok {
			at := seen(e, "reports "+parentName(parent))
			r.reported(n, parent, &at)
		}
	}
}

func (r *run) deliver(n *node, origin, id int, at sighting) {
	v := &n.radio
	is := func(a *arrival) bool { return a.packet.Origin == origin && a.packet.Payload == id }
	switch was := v.queue.gone.find(is); {
	case v.owed != nil && is(v.owed):
		r.Check(forwarded, true)
		v.owed = nil
	case n.root && origin == n.id:
	case was != nil && n.root:
		r.report(r.defect(charge{rule: suppressed, expected: "one delivery", because: because(was.sighting, at)}, rootDuplicates),
			"delivers a duplicate of %v", was.packet)
	default:
		r.report(charge{rule: forwarded, because: because(at)}, "delivers a packet that did not reach it as a root")
	}
}

func (r *run) undelivered(v *radio, at *sighting) {
	if v.owed != nil {
		r.report(charge{rule: forwarded, expected: "a delivery", seen: "none", because: because(v.owed.sighting, *at)},
			"is a root, but does not deliver %v", v.owed.packet)
		v.owed = nil
	}
}
