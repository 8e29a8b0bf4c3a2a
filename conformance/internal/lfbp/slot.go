package lfbp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// status judges the start of a slot. It then takes the node's word for its
// state, so that one fault is not reported in every later slot.
func (j *judge) status(n *node, e *spec.Event, f *frame) {
	slot := int(timeOf(e) / j.rules.SlotLength)
	timely := !n.Open && timeOf(e) < j.middle(slot)
	if !j.Check(tellsStatus, timely && uint32(slot) == uint32(f.Slot) && f.to == spec.Broadcast) {
		j.report(tellsStatus, n, e, fmt.Sprintf("sends a status for slot %d out of turn", f.Slot), fmt.Sprintf("one broadcast, in the first half of slot %d", slot), "")
		if !timely {
			return
		}
	}
	j.rules.Begin(&n.Router)
	marks := marksOverload
	if n.Clearing {
		marks = marksDeadEnds
	}
	for y, seen := range f.Statuses {
		q, dest := &n.Queues[y], j.rules.Dests[y]
		if !j.Check(tellsStatus, seen.Backlog == q.Backlog) {
			j.report(tellsStatus, n, e, fmt.Sprintf("tells a wrong backlog for node %d", dest), fmt.Sprint(q.Backlog), fmt.Sprint(seen.Backlog))
		}
		// Whether a node is a dead end depends on the statuses that came in time.
		if (!n.tied || !n.Clearing) && !j.Check(marks, seen.Overloaded == q.Overloaded) {
			j.report(marks, n, e, fmt.Sprintf("has the wrong mark on its queue for node %d", dest), mark(q.Overloaded), mark(seen.Overloaded))
		}
		if !j.Check(lowersLabel, seen.Label == q.Label) {
			j.report(lowersLabel, n, e, fmt.Sprintf("has the wrong label for node %d", dest), q.Label.String(), seen.Label.String())
		}
		q.Status, q.Told = seen, seen.Backlog
	}
	n.slot, n.told, n.tied = slot, sighting{f, monitor.At(e)}, false
}

func mark(overloaded bool) string {
	if overloaded {
		return "marked"
	}
	return "not marked"
}

func (j *judge) startServing(n *node) {
	if k := j.rules.Ending(n.slot); k > 0 && k <= mostPeriods && !n.serving {
		j.rules.Reverse(&n.Router, k)
	}
	n.serving = true
}

func (n *node) heardFrom(peer int) []monitor.Evidence {
	s, ok := n.heard[peer]
	if !ok {
		return nil
	}
	heard := s.evidence()
	heard.Text = fmt.Sprintf("node %d hears: %s", n.ID, heard.Text)
	return []monitor.Evidence{heard}
}

// data judges one transmission. Links may be served in any order, and a queue's
// packets in any order.
func (j *judge) data(n *node, e *spec.Event, f *frame) {
	y, l := f.Commodity, n.Link(f.to)
	fail := func(rule *monitor.Rule, how, expected, seen string) {
		j.report(rule, n, e, fmt.Sprintf("sends to node %d %s", f.to, how), expected, seen, n.heardFrom(f.to)...)
	}
	timely := n.Open && timeOf(e) == j.middle(n.slot)
	if timely {
		j.startServing(n)
	}
	switch {
	case !timely:
		fail(largestDifference, "at the wrong time", "half-way through a slot in which it told its status", "")
	case l == nil || !l.Heard:
		fail(followsDAG, "without its status for this slot, over a link that was up", "", "")
	case !j.Check(followsDAG, l.Lanes[y].Direction == lfbp.Out):
		fail(followsDAG, "against the link's direction", "", "")
	case !j.Check(largestDifference, j.rules.Wins(&n.Router, l, y) && !slices.Contains(n.used, f.to)):
		fail(largestDifference, fmt.Sprintf("packets for node %d, which have not won the link", j.rules.Dests[y]), "", "")
	case !j.Check(backpressure, len(f.Packets) == j.rules.Quota(&n.Router, l, y)):
		fail(backpressure, fmt.Sprintf("the wrong number of packets, with %d queued, %d at the peer and capacity %d", n.Queues[y].Backlog, l.Lanes[y].Peer.Backlog, l.Capacity),
			fmt.Sprint(j.rules.Quota(&n.Router, l, y)), fmt.Sprint(len(f.Packets)))
	}
	if timely {
		n.used = append(n.used, f.to)
	}
	j.Add("hops", float64(len(f.Packets)))
	n.Queues[y].Backlog = max(0, n.Queues[y].Backlog-len(f.Packets))
	for _, p := range f.Packets {
		h := holding{y, p}
		if !j.Check(keepsPackets, n.held[h] > 0) {
			fail(keepsPackets, fmt.Sprintf("packet %d from node %d, which it does not hold", p.ID, p.Origin), "", "")
		}
		if n.held[h]--; n.held[h] <= 0 {
			delete(n.held, h)
		}
	}
}

// endSlot looks for idle links. Queues only shrink as links are served, so a
// link that is due now was due whenever the node came to it.
func (j *judge) endSlot(n *node, e *spec.Event) {
	j.startServing(n)
	for i := 0; i < len(n.Links) && (!n.tied || len(n.used) > 0); i++ {
		l := &n.Links[i]
		if slices.Contains(n.used, l.Peer) {
			j.Check(usesLinks, true)
		} else if j.due(n, l) {
			j.report(usesLinks, n, e, fmt.Sprintf("left its link to node %d idle in slot %d", l.Peer, n.slot), "", "", n.heardFrom(l.Peer)...)
		}
	}
	n.Close()
	n.serving, n.used = false, n.used[:0]
}

// due reports whether every commodity that may take a link has packets to send.
func (j *judge) due(n *node, l *lfbp.Link) (due bool) {
	for y := range n.Queues {
		if j.rules.Wins(&n.Router, l, y) {
			if due = j.rules.Quota(&n.Router, l, y) > 0; !due {
				break
			}
		}
	}
	return due
}
