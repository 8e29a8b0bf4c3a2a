package reversal

import (
	"math/big"

	"github.com/motecheck/motecheck/models/internal/digraph"
)

// Overload returns the lexicographically least overload vector of a DAG (II-C):
// the rate at which each node's queue grows. It also returns a flow on each link
// that induces it.
func (n *Network) Overload(forward []bool) (growth, flows []*big.Rat) {
	l := levelling{
		Network: n, dag: n.arcs(forward), place: make([]int, len(n.rates)), surplus: make([]big.Int, len(n.rates)),
		growth: make([]*big.Rat, len(n.rates)), flows: make([]*big.Rat, len(n.links)),
	}
	var all group
	for node, rate := range n.rates {
		l.surplus[node].Set(rate)
		all.nodes = append(all.nodes, node)
	}
	for link := range n.links {
		all.links = append(all.links, link)
	}
	for open := []group{all}; len(open) > 0; open = open[1:] {
		open = append(open, l.level(open[0])...)
	}
	return l.growth, l.flows
}

// levelling spreads the overload as evenly as the links allow. It tries to bring
// a group of nodes to one level. If some stay above it, then by Lemma 1 their
// links to the rest are full and those from the rest are empty, so the two parts
// can be levelled on their own.
type levelling struct {
	*Network
	dag []digraph.Arc
	// surplus is what arrives at a node, less what leaves, over the settled links.
	surplus []big.Int
	// place is a node's index in the group at hand.
	place         []int
	growth, flows []*big.Rat
}

// A group is some nodes and the links among them.
type group struct{ nodes, links []int }

// level settles a group, or returns the two that it falls into.
func (l *levelling) level(g group) []group {
	// All is multiplied by the group's size, so that its mean is the whole number sum.
	size, sum := big.NewInt(int64(len(g.nodes))), new(big.Int)
	source, sink := len(g.nodes), len(g.nodes)+1
	for i, node := range g.nodes {
		l.place[node] = i
		sum.Add(sum, &l.surplus[node])
		if node == l.dest {
			sink = i
		}
	}
	if sink < source {
		// The destination takes whatever comes, so its group's level is zero.
		sum.SetInt64(0)
	}
	r, x := newResidual(len(g.nodes)+2), new(big.Int)
	for _, link := range g.links {
		r.add(l.place[l.dag[link].Tail], l.place[l.dag[link].Head], x.Mul(l.capacity[link], size))
	}
	for i, node := range g.nodes {
		switch x.Mul(&l.surplus[node], size).Sub(x, sum); x.Sign() {
		case 1:
			r.add(source, i, x)
		case -1:
			r.add(i, sink, x.Neg(x))
		}
	}
	r.maximise(source, sink)
	if parts := l.split(g, r); parts != nil {
		return parts
	}
	unit := new(big.Int).Mul(size, l.unit)
	for _, node := range g.nodes {
		l.growth[node] = new(big.Rat).SetFrac(sum, unit)
	}
	for i, link := range g.links {
		l.flows[link] = new(big.Rat).SetFrac(r.flow(2*i), unit)
	}
	return nil
}

// split parts the nodes that could not shed enough from the rest, if there are any.
func (l *levelling) split(g group, r *residual) []group {
	var above, below group
	for i, node := range g.nodes {
		if r.reached(i) {
			above.nodes = append(above.nodes, node)
		} else {
			below.nodes = append(below.nodes, node)
		}
	}
	if above.nodes == nil {
		return nil
	}
	for _, link := range g.links {
		a := l.dag[link]
		switch tail, head := r.reached(l.place[a.Tail]), r.reached(l.place[a.Head]); {
		case tail && head:
			above.links = append(above.links, link)
		case tail:
			l.flows[link] = l.links[link].Capacity
			l.surplus[a.Tail].Sub(&l.surplus[a.Tail], l.capacity[link])
			l.surplus[a.Head].Add(&l.surplus[a.Head], l.capacity[link])
		case head:
			l.flows[link] = new(big.Rat)
		default:
			below.links = append(below.links, link)
		}
	}
	return []group{above, below}
}
