package lfbp

import (
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// A node is the model's router, fed a real node's inputs. A trace does not show
// timers, so the node's sends and the time say where in a slot it is.
type node struct {
	lfbp.Router
	// slot is the last that began, or in which the node booted.
	slot int
	told sighting
	// serving is true once the slot's reversal is done, and used lists the peers
	// that have been sent to since.
	serving bool
	used    []int
	// tied is true if an input came at the very instant of a slot's middle, so that
	// the node may have acted before or after it.
	tied bool
	// unweighed is true if its boot left out some capacity.
	unweighed bool

	// held counts the queued packets, and arrived lists those to be delivered.
	held    map[holding]int
	arrived []lfbp.Packet
	arrival monitor.Place
	// heard has the latest status from each peer, as evidence.
	heard map[int]sighting
}

type holding struct {
	commodity int
	lfbp.Packet
}

func (j *judge) boot(e *spec.Event) *node {
	n := &node{Router: j.rules.Boot(e.Node), slot: int(timeOf(e) / j.rules.SlotLength), held: map[holding]int{}, heard: map[int]sighting{}}
	links, weighed := monitor.BootLinks(e)
	for _, l := range links {
		n.Sense(l.Peer, l.Weight)
	}
	n.unweighed = !weighed
	return n
}

func (j *judge) middle(slot int) time.Duration {
	return time.Duration(slot)*j.rules.SlotLength + j.rules.SlotLength/2
}

// catchUp judges what a node should have done before an event.
func (j *judge) catchUp(n *node, e *spec.Event) {
	now := timeOf(e)
	if len(n.arrived) > 0 && isInput(e.Kind) {
		j.undelivered(n, e)
	}
	switch middle := j.middle(n.slot); {
	case !n.Open:
	case now > middle || n.serving && isInput(e.Kind):
		j.endSlot(n, e)
	case now == middle && isInput(e.Kind):
		n.tied = true
	}
	if now > j.middle(n.slot+1) {
		j.report(tellsStatus, n, e, fmt.Sprintf("tells no status in slot %d", n.slot+1), "", "")
		n.slot = int((now - j.rules.SlotLength/2 - 1) / j.rules.SlotLength)
	}
}

func (j *judge) undelivered(n *node, e *spec.Event) {
	j.report(keepsPackets, n, e, fmt.Sprintf("has not delivered packet %d from node %d", n.arrived[0].ID, n.arrived[0].Origin), "", "")
	n.arrived = n.arrived[:0]
}

func isInput(kind string) bool {
	switch kind {
	case spec.EventRx, spec.EventSubmit, spec.EventLink, spec.EventCommand, spec.EventOff, spec.EventEnd:
		return true
	}
	return false
}

func (j *judge) input(n *node, e *spec.Event) {
	switch e.Kind {
	case spec.EventLink:
		peer, _ := e.Fields.Int("peer")
		weight, _ := e.Fields.Int("weight")
		n.Sense(peer, weight)
	case spec.EventCommand:
		name, _ := e.Fields.Get("name")
		n.Obey(name.Text)
	case spec.EventSubmit:
		id, _ := e.Fields.Int("packet")
		dest, _ := e.Fields.Int("dest")
		if y := slices.Index(j.rules.Dests, dest); y >= 0 {
			j.Add("packets-sent", 1)
			j.take(n, e, y, []lfbp.Packet{{Origin: n.ID, ID: id}})
		}
	case spec.EventRx:
		f, seen := j.sent.Get(e.Frame)
		switch {
		case !seen:
			delete(j.nodes, n.ID)
			j.watch.Missing(monitor.At(e), "receives a frame that was not sent")
		case f.Statuses != nil:
			if j.rules.Receive(&n.Router, n.slot, f.from, &f.Frame) {
				n.heard[f.from] = sighting{f, monitor.At(e)}
			}
		case f.to == n.ID:
			j.take(n, e, f.Commodity, f.Packets)
		}
	}
}

func (j *judge) take(n *node, e *spec.Event, y int, packets []lfbp.Packet) {
	if j.rules.Admit(&n.Router, y, len(packets)) {
		n.arrived, n.arrival = append(n.arrived, packets...), monitor.At(e)
		return
	}
	for _, p := range packets {
		n.held[holding{y, p}]++
	}
}

func (j *judge) deliver(n *node, e *spec.Event) {
	var p lfbp.Packet
	p.Origin, _ = e.Fields.Int("origin")
	p.ID, _ = e.Fields.Int("packet")
	if i := slices.Index(n.arrived, p); j.Check(keepsPackets, i >= 0) {
		n.arrived = slices.Delete(n.arrived, i, i+1)
	} else {
		j.report(keepsPackets, n, e, fmt.Sprintf("delivers packet %d from node %d, which has not just reached its destination", p.ID, p.Origin), "", "")
	}
}
