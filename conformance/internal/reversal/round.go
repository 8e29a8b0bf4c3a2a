package reversal

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

// A round is one iteration, whose flips are simultaneous.
type round struct {
	began monitor.Place
	// cut is the overloaded set by the model. marked is that of the log, if it has one.
	cut, marked []bool
	flipped     []bool
}

func (j *judge) beginRound(e *spec.Event) {
	j.round, j.stopped = &round{began: monitor.At(e), flipped: make([]bool, len(j.links))}, false
	_, j.round.cut = j.fluid.Carried(j.forward)
	j.Add("rounds", 1)
}

func (j *judge) arc(link int) (tail, head int) {
	if l := j.links[link]; j.forward[link] {
		return l.A, l.B
	}
	return j.links[link].B, j.links[link].A
}

func (j *judge) due(link int) bool {
	tail, head := j.arc(link)
	return reversal.Reverses(j.round.cut[tail], j.round.cut[head])
}

func (j *judge) observeRound(e *spec.Event) {
	r, at := j.round, monitor.At(e)
	node, known := j.index[e.Node]
	if e.Kind == "overloaded" {
		if r.marked == nil {
			r.marked = make([]bool, len(r.cut))
		}
		if !j.Check(overloadedSet, known && r.cut[node]) {
			j.report(overloadedSet, at, fmt.Sprintf("node %d is taken to be overloaded, but is not", e.Node), "", "")
		} else {
			r.marked[node] = true
		}
		return
	}
	address, ok := e.Fields.Int("peer")
	if !ok {
		j.unreadable(e, "a whole number peer")
		return
	}
	peer, peerKnown := j.index[address]
	link, linked := j.between[ends(node, peer)]
	if _, head := j.arc(link); !known || !peerKnown || !linked || head != node || r.flipped[link] {
		j.report(rightLinks, at, fmt.Sprintf("node %d reverses a link from %d, but has no such incoming link", e.Node, address), "", "")
		return
	}
	if r.flipped[link] = true; !j.Check(rightLinks, j.due(link)) {
		j.report(rightLinks, at, fmt.Sprintf("link %d>%d is reversed, but does not run into the overloaded set", address, e.Node), "", "")
	}
}

// endRound looks for what is missing from a round, if it is whole, and makes its flips.
func (j *judge) endRound(whole bool) {
	r := j.round
	if r == nil {
		return
	}
	at := r.began
	if whole && r.marked != nil && !j.Check(overloadedSet, slices.Equal(r.marked, r.cut)) {
		j.report(overloadedSet, at, "an overloaded node goes unnoticed", j.names(r.cut), j.names(r.marked))
	}
	for link, flipped := range r.flipped {
		if whole && !flipped && j.due(link) {
			tail, head := j.arc(link)
			at.Node = j.addresses[head]
			j.report(rightLinks, at, fmt.Sprintf("link %d>%d runs into the overloaded set, but is not reversed", j.addresses[tail], at.Node), "", "")
		}
	}
	for link, flipped := range r.flipped {
		j.forward[link] = j.forward[link] != flipped
	}
	if whole {
		j.checkCycle(r.began)
	}
	j.round = nil
}

func (j *judge) names(set []bool) string {
	var names []string
	for node, in := range set {
		if in {
			names = append(names, strconv.Itoa(j.addresses[node]))
		}
	}
	return cmp.Or(strings.Join(names, ", "), "empty")
}
