package bcp

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// sniffState is what a sniffer last heard of a node. It may have missed any frame.
type sniffState struct {
	last frame
	at   monitor.Place
	// run counts the attempts at one packet that came with no rest between.
	run int
	// towering counts the beacons in a row that stood above every other node's backlog.
	towering int
}

func (n *node) readCapture(e *spec.Event) {
	switch {
	case e.Kind == spec.EventAck:
		if f, ok := n.air.frames.find(e.Frame); ok {
			n.node(f.to).tooOld(monitor.At(e), &f)
		}
	case e.Kind != spec.EventTx:
	case e.AM == rimeChannel && n.Profile == contiki:
		n.sniffed(e, n.decodeRime(e))
	default:
		f := n.decode(e)
		if !f.foreign && !f.unreadable && !f.Beacon {
			n.ledger(n.id).sent(monitor.At(e), &f)
			if n.rejected(&f) {
				n.air.frames.add(e.Frame, f)
			}
		}
		n.sniffed(e, f)
	}
}

func (n *node) sniffed(e *spec.Event, f frame) {
	if f.foreign || f.unreadable {
		return
	}
	at := monitor.At(e)
	n.count[largestBacklog] = max(n.count[largestBacklog], f.Backlog)
	if f.Beacon {
		n.count[beacons]++
		n.towers(at, f.Backlog)
		n.remember(at, sentBeacon, f.Packet, unknown, f.Backlog)
	} else {
		n.count[dataFrames]++
		n.necessary(at, f.Backlog, f.NextBacklog)
		n.follows(at, &f)
		n.heard.towering = 0
		n.remember(at, sentPacket, f.Packet, f.to, f.Backlog)
	}
	n.heard.last, n.heard.at = f, at
}

// follows compares a data frame with the node's last, if their counters show
// that none came between.
func (n *node) follows(at monitor.Place, f *frame) {
	h := &n.heard
	again := h.last.Packet == f.Packet
	if !again && f.Packet.Null && f.Packet.Hops == 0 {
		n.count[nulls]++
	}
	if !again && f.Packet.Origin == n.id && f.Packet.Hops > 0 {
		n.count[returns]++
	}
	// After longer than the hold time, the node may have been a sink or given up.
	if gap := elapsed(h.at, at); h.at.Line == 0 || h.last.Beacon || f.Counter != (h.last.Counter+1)%256 || gap < 0 || gap >= n.rules.Hold {
		h.run = 1
		return
	}
	least := h.last.Backlog - 1
	if again {
		least++
	}
	if !n.Check(advertised, f.Backlog >= least) {
		n.report(advertised, "", "", at, charge{
			does:     fmt.Sprintf("advertises %d, one attempt after %d", f.Backlog, h.last.Backlog),
			expected: fmt.Sprint("at least ", least), seen: f.Backlog,
		})
	}
	if h.run++; !again || f.to != h.last.to {
		h.run = 1
	}
	// A timer that was already running can cut one rest short, but not two.
	if h.run > 1 && n.restsAfterGivingUp() && !n.Check(retryLimit, h.run <= 2*n.rules.Attempts) {
		n.report(retryLimit, "", "", at, charge{
			does:     fmt.Sprintf("sends %s to node %d %d times without a rest", words(f.Packet), f.to, h.run),
			expected: fmt.Sprint(n.rules.Attempts, " attempts"), seen: h.run,
		})
		h.run = 1
	}
}

// contikiCeiling is the backlog from which the Contiki code never chooses a neighbour.
const contikiCeiling = 25

// towers looks for a node that sends only beacons, although its weight would be
// positive on a good link to whichever node is its neighbour.
func (n *node) towers(at monitor.Place, backlog int) {
	if backlog == 0 {
		n.heard.towering = 0
		return
	}
	var highest *node
	for _, other := range n.order {
		if other != n && other.heard.at.Line > 0 && (highest == nil || other.heard.last.Backlog > highest.heard.last.Backlog) {
			highest = other
		}
	}
	if n.heard.towering++; highest == nil || !n.couldMove(backlog, highest.heard.last.Backlog) {
		n.heard.towering = 0
	}
	const enough = 3
	if n.heard.towering < enough {
		return
	}
	c := charge{
		does: fmt.Sprintf("has a backlog of %d, and no other node more than %d, but sends no data", backlog, highest.heard.last.Backlog),
		also: []monitor.Evidence{{Place: highest.heard.at, Text: fmt.Sprintf("node %d advertises %d", highest.id, highest.heard.last.Backlog)}},
	}
	if n.Profile == contiki && highest.heard.last.Backlog >= contikiCeiling {
		c.does += fmt.Sprintf(": it never chooses a neighbour with %d or more", contikiCeiling)
		n.defect("C2", contiki, holdTime, at, c)
	} else {
		n.report(holdTime, spec.Suspect, "", at, c)
	}
}
