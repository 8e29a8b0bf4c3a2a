package gafnibertsekas

import (
	"fmt"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// notices follows a log in which nodes tell of the reversals that they hear of,
// and only each node's own lines are in order.
//
// A sink can hear nothing before it reverses, so the model takes each step as
// soon as the node knows itself to be a sink. A line that the model cannot
// explain yet waits, with the node's later lines, for other nodes to catch up.
type notices struct {
	*network
	logs    map[int]*log
	waiting int
	// agenda lists the nodes that may be able to move.
	agenda []int
}

// mostWaiting is how far ahead of the others the nodes' lines may be.
const mostWaiting = 1 << 16

type log struct {
	lines []line
	// owed lists the peers whose reversal the node has yet to hear of.
	owed []int
	// changes counts the links that have changed, less those the node has told of.
	changes int
}

// A line tells of peer's reversal or, if peer is negative, that some links changed.
type line struct {
	at          monitor.Place
	peer, links int
}

func (n *notices) log(node int) *log {
	if n.logs[node] == nil {
		n.logs[node] = &log{}
	}
	return n.logs[node]
}

func (n *notices) observe(e *spec.Event) {
	if !n.ready() {
		return
	}
	if n.logs == nil {
		n.logs, n.agenda = map[int]*log{}, n.stuck()
	}
	node, l, ok := n.node(e.Node), line{at: monitor.At(e), peer: -1}, false
	if e.Kind == "changed" {
		l.links, ok = n.field(e, "links")
	} else if l.peer, ok = n.field(e, "peer"); ok {
		l.peer = n.node(l.peer)
	}
	if !ok {
		return
	}
	log := n.log(node)
	log.lines, n.agenda = append(log.lines, l), append(n.agenda, node)
	n.waiting++
	for n.advance(); n.waiting > mostWaiting; n.advance() {
		n.force()
	}
}

func (n *notices) advance() {
	for len(n.agenda) > 0 {
		node := n.agenda[len(n.agenda)-1]
		n.agenda = n.agenda[:len(n.agenda)-1]
		for log := n.log(node); ; n.pop(log) {
			if node != n.dest && len(log.owed) == 0 && n.graph.Sink(node) {
				n.step(node, n.members[node].last)
			}
			if len(log.lines) == 0 || !n.explain(node, log, log.lines[0]) {
				break
			}
		}
	}
}

func (n *notices) pop(log *log) {
	log.lines = log.lines[1:]
	n.waiting--
}

// step reverses those of a node's due links that are incoming.
func (n *notices) step(node int, at monitor.Place) {
	peers := slices.DeleteFunc(n.graph.Due(n.rules.Method, node, nil), func(peer int) bool { return !n.graph.End(node, peer).Incoming })
	n.reverse(node, peers, at)
	n.log(node).changes += len(peers)
	for _, peer := range peers {
		n.log(peer).owed = append(n.log(peer).owed, node)
	}
	n.agenda = append(n.agenda, peers...)
}

func (n *notices) explain(node int, log *log, l line) bool {
	if l.peer < 0 {
		if log.changes -= l.links; !n.Check(rightLinks, log.changes >= 0) {
			n.report(rightLinks, spec.Violation, node, l.at, "tells of more changed links than any reversal explains",
				fmt.Sprint("at most ", log.changes+l.links), fmt.Sprint(l.links))
			log.changes = 0
		}
		return true
	}
	i := slices.Index(log.owed, l.peer)
	if i < 0 {
		return false
	}
	log.owed = slices.Delete(log.owed, i, i+1)
	log.changes++
	n.members[node].last, n.members[node].did = l.at, "hears of a reversal"
	for _, rule := range [...]*monitor.Rule{onlySinks, destinationStays, sinksReverse} {
		n.Check(rule, true)
	}
	return true
}

// force reports the first line that nothing explains, and goes on as if its
// reversal had been made.
func (n *notices) force() {
	var node int
	var first *log
	for candidate, log := range n.logs {
		if len(log.lines) > 0 && (first == nil || log.lines[0].at.Line < first.lines[0].at.Line ||
			log.lines[0].at.Line == first.lines[0].at.Line && candidate < node) {
			node, first = candidate, log
		}
	}
	l := first.lines[0]
	n.agenda = append(n.agenda, node)
	switch end := n.graph.End(l.peer, node); {
	case end == nil || !end.Incoming:
		n.report(rightLinks, spec.Violation, l.peer, l.at, fmt.Sprintf("reverses a link from %d, but has no such incoming link", n.address(node)), "", "")
		n.pop(first)
	case !n.mayReverse(l.peer, l.at):
		n.step(l.peer, l.at)
		if !slices.Contains(first.owed, l.peer) {
			n.pop(first)
		}
	default:
		// It is a sink, so the fault may be a line that is missing.
		n.stalled(l.peer, l.at, "reverses, but has not told of hearing from "+n.names(n.log(l.peer).owed))
		n.log(l.peer).changes += len(n.log(l.peer).owed)
		n.log(l.peer).owed, n.agenda = nil, append(n.agenda, l.peer)
	}
}

func (n *notices) finish() {
	for ; n.waiting > 0; n.advance() {
		n.force()
	}
	waiting := slices.DeleteFunc(slices.Sorted(maps.Keys(n.logs)), func(node int) bool { return len(n.logs[node].owed) == 0 })
	for _, node := range n.joined(waiting) {
		for _, peer := range n.logs[node].owed {
			n.stalled(peer, n.members[peer].last, fmt.Sprintf("has to reverse, but node %d never hears of it", n.address(node)))
		}
	}
}
