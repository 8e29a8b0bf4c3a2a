package bcp

import (
	"fmt"
	"math"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
)

// A link is what a node may believe of a neighbour: its estimates lie between
// best and worst, which differ where rounding is free or the past is unseen.
type link struct {
	best, worst model.Link
	// fastest and slowest bound the time if it is the rate that is averaged.
	fastest, slowest int
	// current says that the backlog is the one that the node has.
	current bool
	heardAt monitor.Place
	// took says that the filter's entry for the neighbour is known.
	took bool
	// offered says that the neighbour may have invited a burst, which in the
	// TinyOS code takes it out of the comparison of weights.
	offered bool
	// then is the link as it was at the latest choice.
	then weighing
}

type weighing struct {
	known, offered bool
	backlog        int
	weight         [readings]struct{ least, most float64 }
	heardAt        monitor.Place
}

// A reading is what a node averages for its rate. The paper allows either, so
// a node is held to each until one of its choices rules that one out.
type reading int

const (
	averagesTime reading = iota
	averagesRate
	readings
)

// tableSize is how many neighbours the TinyOS code has room for.
const tableSize = 48

// crowded says that the node may have ignored neighbours, and it is not known which.
func (n *node) crowded() bool { return len(n.links) > tableSize && !n.complete }

func (n *node) link(peer int) *link {
	for i := range n.links {
		if n.links[i].best.Peer == peer {
			return &n.links[i]
		}
	}
	l := link{best: n.rules.NewLink(peer), worst: n.rules.NewLink(peer), took: n.fresh}
	l.fastest, l.slowest = l.best.Time, l.worst.Time
	if !n.fresh {
		n.widen(&l)
		l.offered = n.Profile == tinyos
	}
	n.links = append(n.links, l)
	return &n.links[len(n.links)-1]
}

// longest stands for a time of which nothing is known.
const longest = 100 * time.Second

// widen forgets a link's estimates.
func (n *node) widen(l *link) {
	l.best.ETX, l.worst.ETX = model.OneTransmission, 2*n.rules.Attempts*model.OneTransmission
	l.best.Time, l.worst.Time = 1, n.rules.Ticks(longest)
	l.fastest, l.slowest = l.best.Time, l.worst.Time
}

func (n *node) hear(at monitor.Place, peer, backlog int) *link {
	l := n.link(peer)
	l.best.Backlog, l.worst.Backlog, l.current, l.heardAt = backlog, backlog, true, at
	return l
}

// learn ends an attempt that came so long after the packet's first.
func (n *node) learn(l *link, acked bool, took time.Duration) {
	if !n.try.paced || n.rules.Arithmetic == model.Markov && !n.fresh {
		n.widen(l)
		return
	}
	// A clock that is read twice can gain a tick.
	least, most := n.rules.Ticks(took), n.rules.Ticks(took)+1
	if took < 0 {
		least, most = 1, n.rules.Ticks(longest)
	}
	was := l.worst
	n.rules.Learn(&l.best, acked, n.try.attempts, least)
	n.rules.Learn(&l.worst, acked, n.try.attempts, most)
	if n.rules.Arithmetic != model.Exact || !acked && !n.rules.Exhausted(n.try.attempts) {
		return
	}
	// The paper does not say how to round, so the averages may also go up.
	if l.worst.ETX != model.OneTransmission || was.ETX != model.OneTransmission {
		l.worst.ETX++
	}
	l.worst.Time++
	if acked {
		l.fastest, l.slowest = n.rules.AverageRate(l.fastest, least), n.rules.AverageRate(l.slowest, most)+1
	}
}

// weigh notes the weights on which the node now chooses.
func (n *node) weigh(backlog int) {
	for i := range n.links {
		l := &n.links[i]
		best, worst := l.best, l.worst
		if n.rules.Arithmetic == model.Exact && best.ETX > model.OneTransmission {
			// In floating point, a weight that should be zero can come out just above.
			best.ETX--
		}
		l.then = weighing{known: l.current && backlog != unknown, offered: l.offered, backlog: l.best.Backlog, heardAt: l.heardAt}
		for r := range readings {
			if r == averagesRate && n.rules.Arithmetic == model.Exact {
				best.Time, worst.Time = l.fastest, l.slowest
			}
			l.then.weight[r].least, l.then.weight[r].most = n.rules.Weight(backlog, &worst), n.rules.Weight(backlog, &best)
		}
	}
	n.try.backlog, n.try.unjudged = backlog, true
}

// couldMove reports whether a difference of backlogs gives a positive weight on a perfect link.
func (n *node) couldMove(backlog, next int) bool {
	perfect := n.rules.NewLink(unknown)
	perfect.Backlog = max(0, next)
	return n.rules.Weight(backlog, &perfect) > 0
}

// necessary checks all that a sender's own word says of the weight.
func (n *node) necessary(at monitor.Place, backlog, next int) bool {
	if n.Check(positiveWeight, n.couldMove(backlog, next)) {
		return true
	}
	to := ""
	if next != unknown {
		to = fmt.Sprintf(" to a neighbour with %d", next)
	}
	n.report(positiveWeight, "", "", at, charge{
		does:     fmt.Sprintf("sends with a backlog of %d%s, so the weight is not positive even on a perfect link", backlog, to),
		expected: fmt.Sprintf("a difference above V = %d", n.rules.V), seen: fmt.Sprintf("at most %d", backlog-max(0, next)),
	})
	return false
}

func (w *weighing) evidence(node, peer int) monitor.Evidence {
	return monitor.Evidence{Place: w.heardAt, Text: fmt.Sprintf("node %d hears that node %d has a backlog of %d", node, peer, w.backlog)}
}

// chose judges the latest choice, now that its next hop is known. The node's
// own word for that neighbour's backlog may be unknown.
func (n *node) chose(to, next int) {
	if n.try.to = to; !n.try.unjudged {
		return
	}
	n.try.unjudged = false
	at, chosen := n.try.at, n.link(to)
	if !n.believes(at, chosen, next) {
		return
	}
	w := &chosen.then
	burst := w.offered && n.couldMove(n.try.backlog, w.backlog)
	for i := range n.links {
		n.links[i].offered = n.links[i].offered && (burst && &n.links[i] == chosen || n.links[i].heardAt != n.links[i].then.heardAt)
	}
	if burst {
		return
	}
	if n.complete && chosen.best != n.pristine(chosen) {
		n.Check(linkEstimate, true)
	}
	if most := w.weight[averagesTime].most; !n.Check(positiveWeight, most > 0) {
		r := positiveWeight
		if n.complete && n.couldMove(n.try.backlog, w.backlog) {
			r = linkEstimate
		}
		n.blame(r, at, charge{
			does: fmt.Sprintf("sends to node %d on backlogs %d and %d and an ETX of at least %.2f, so the weight is not positive",
				to, n.try.backlog, w.backlog, float64(chosen.best.ETX)/model.OneTransmission),
			expected: "a weight above 0", seen: weightWords(most), also: []monitor.Evidence{w.evidence(n.id, to)},
		})
		return
	}
	n.largest(at, chosen)
}

// largest checks that some reading that is still open puts no link above the chosen one.
func (n *node) largest(at monitor.Place, chosen *link) {
	var above *link
	var by reading
	compared, open := false, false
	for r := range readings {
		if n.ruledOut[r] {
			continue
		}
		rival := n.rival(chosen, r)
		compared = compared || rival != nil
		if n.ruledOut[r] = rival != nil && rival.then.weight[r].least > chosen.then.weight[r].most; !n.ruledOut[r] {
			open = true
		} else if above == nil {
			above, by = rival, r
		}
	}
	if !compared || n.Check(largestWeight, open) {
		return
	}
	clear(n.ruledOut[:])
	to, other := chosen.best.Peer, above.best.Peer
	n.blame(largestWeight, at, charge{
		does: fmt.Sprintf("chooses node %d (weight %s) over node %d (weight %s)",
			to, weightWords(chosen.then.weight[by].most), other, weightWords(above.then.weight[by].least)),
		expected: fmt.Sprint("node ", other), seen: fmt.Sprint("node ", to),
		also: []monitor.Evidence{chosen.then.evidence(n.id, to), above.then.evidence(n.id, other)},
	})
}

// pristine returns a link as it would be if nothing had been sent on it.
func (n *node) pristine(l *link) model.Link {
	p := n.rules.NewLink(l.best.Peer)
	p.Backlog = l.best.Backlog
	return p
}

func weightWords(w float64) string { return fmt.Sprint(math.Round(w*100) / 100) }

// believes reports whether the chosen neighbour's backlog is known, and is what the node says.
func (n *node) believes(at monitor.Place, l *link, next int) bool {
	peer := l.best.Peer
	switch {
	case n.complete && n.fresh && l.heardAt.Line == 0:
		n.accuse(overheard, at, charge{does: fmt.Sprintf("sends to node %d, which it has never heard", peer)})
	case !l.then.known:
	case next == unknown || n.Check(overheard, next == l.then.backlog):
		return true
	default:
		n.blame(overheard, at, charge{
			does:     fmt.Sprintf("takes node %d's backlog to be %d, but last heard %d", peer, next, l.then.backlog),
			expected: l.then.backlog, seen: next, also: []monitor.Evidence{l.then.evidence(n.id, peer)},
		})
	}
	return false
}

// rival returns the other neighbour whose weight is surely largest, if it is positive.
func (n *node) rival(chosen *link, r reading) (rival *link) {
	largest := 0.0
	for i := range n.links {
		if l := &n.links[i]; l != chosen && l.then.known && !l.then.offered && l.then.weight[r].least > largest {
			rival, largest = l, l.then.weight[r].least
		}
	}
	return rival
}
