package gafnibertsekas

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// rounds follows flips of single links. Those of one round are simultaneous.
// Outside a round, consecutive flips of one node are one step.
type rounds struct {
	*network
	open  bool
	began monitor.Place
	flips []flip

	peers, due []int
}

// A flip makes a link run from node to peer.
type flip struct {
	node, peer int
	at         monitor.Place
}

func (r *rounds) observe(e *spec.Event) {
	if e.Kind != "flip" || !r.open && len(r.flips) > 0 && r.address(r.flips[0].node) != e.Node {
		r.settle(true)
	}
	if !r.ready() {
		return
	}
	switch e.Kind {
	case "round":
		r.open, r.began = true, monitor.At(e)
		r.Add("rounds", 1)
	case "flip":
		r.flip(e)
	case "quiet":
		r.Check(sinksReverse, true)
		for _, node := range r.joined(r.stuck()) {
			r.report(sinksReverse, spec.Violation, node, monitor.At(e), "has no outgoing link, but the run is at its end", "", "")
		}
	}
}

func (r *rounds) flip(e *spec.Event) {
	address, ok := r.field(e, "peer")
	if !ok {
		return
	}
	f := flip{r.node(e.Node), r.node(address), monitor.At(e)}
	switch end := r.graph.End(f.node, f.peer); {
	case end == nil:
		r.report(rightLinks, spec.Violation, f.node, f.at, fmt.Sprintf("reverses a link from %d, but they are not linked", address), "", "")
	case !end.Incoming:
		r.report(rightLinks, spec.Violation, f.node, f.at, fmt.Sprintf("reverses a link from %d, but it is outgoing already", address), "", "")
	default:
		r.flips = append(r.flips, f)
	}
}

// settle judges the flips that are pending by the directions before them all.
// If the recording broke off, they need not be whole.
func (r *rounds) settle(whole bool) {
	if !r.open && len(r.flips) == 0 {
		return
	}
	slices.SortStableFunc(r.flips, func(a, b flip) int { return a.node - b.node })
	var steps [][]flip
	var inward []flip
	for rest := r.flips; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].node == rest[0].node {
			end++
		}
		step := rest[:end]
		rest = rest[end:]
		// A destination may turn its own links inwards, which harms no route.
		if i := slices.IndexFunc(step, func(f flip) bool { return f.peer == r.dest }); i >= 0 && !r.isDue(step[i]) {
			inward, step = append(inward, step[i]), slices.Delete(step, i, i+1)
		}
		if len(step) > 0 {
			r.judgeStep(step, whole)
			steps = append(steps, step)
		}
	}
	if r.open && whole {
		r.judgeIdlers(steps)
	}
	for _, step := range steps {
		r.reverse(step[0].node, r.peersOf(step), step[0].at)
	}
	if !whole && len(inward) > 0 {
		// Some of the destination's links without the rest could make a cycle that never was.
		r.Undecided("the recording ends while the destination turns its links")
		inward = nil
	}
	for _, f := range inward {
		r.direct(f.node, f.peer, f.at, "has a link turned towards the destination")
	}
	r.open, r.flips = false, r.flips[:0]
}

func (r *rounds) isDue(f flip) bool {
	return r.graph.Sink(f.node) && slices.Contains(r.graph.Due(r.rules.Method, f.node, nil), f.peer)
}

func (r *rounds) peersOf(step []flip) []int {
	r.peers = r.peers[:0]
	for _, f := range step {
		r.peers = append(r.peers, f.peer)
	}
	slices.Sort(r.peers)
	return r.peers
}

func (r *rounds) judgeStep(step []flip, whole bool) {
	node, at := step[0].node, step[0].at
	if !r.mayReverse(node, at) {
		r.unproven = true
		return
	}
	r.due = r.graph.Due(r.rules.Method, node, r.due[:0])
	peers := r.peersOf(step)
	if r.Check(rightLinks, slices.Equal(peers, r.due)) {
		return
	}
	if !whole && !slices.ContainsFunc(peers, func(peer int) bool { return !slices.Contains(r.due, peer) }) {
		r.Undecided("the recording ends in the middle of a reversal")
		return
	}
	r.unproven = true
	r.report(rightLinks, spec.Violation, node, at, fmt.Sprintf("does not make a %s reversal", r.rules.Method),
		"its links from "+r.names(r.due), "those from "+r.names(peers))
}

func (r *rounds) judgeIdlers(steps [][]flip) {
	var idle []int
	for _, node := range r.stuck() {
		_, stepped := slices.BinarySearchFunc(steps, node, func(step []flip, node int) int { return step[0].node - node })
		if stepped {
			r.Check(sinksReverse, true)
		} else {
			idle = append(idle, node)
		}
	}
	for _, node := range r.joined(idle) {
		r.report(sinksReverse, spec.Violation, node, r.began, "has no outgoing link, but does not reverse in this round", "", "")
	}
}
