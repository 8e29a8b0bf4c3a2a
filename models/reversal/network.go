// Package reversal is the link-reversal algorithm of Rai, Li, Paschos and
// Modiano on the fluid level (Algorithm 1), with exact arithmetic.
//
// A DAG is given as one boolean for each link of the topology: true if the link
// runs forward, from its end A to its end B.
package reversal

import (
	"math/big"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

// Reverses is Algorithm 1's rule: a link turns round if it runs from a node that
// is not overloaded to one that is.
func Reverses(tailOverloaded, headOverloaded bool) bool { return !tailOverloaded && headOverloaded }

// A Network is links with capacities, and traffic for one destination.
type Network struct {
	links []spec.Link
	dest  int
	// Capacities and arrival rates are whole multiples of 1/unit.
	unit            *big.Int
	capacity, rates []*big.Int
}

// NewNetwork returns a network in which traffic arrives at each node at its
// rate, which may be nil for none. Several sources act as one fictitious source
// with a link of that capacity to each (IV-A).
func NewNetwork(links []spec.Link, rates []*big.Rat, dest int) *Network {
	n := &Network{links: links, dest: dest}
	capacities := capacitiesOf(links)
	n.unit = denominator(append(capacities, rates...))
	n.capacity, n.rates = scaled(capacities, n.unit), scaled(rates, n.unit)
	n.rates[dest].SetInt64(0)
	return n
}

func capacitiesOf(links []spec.Link) []*big.Rat {
	capacities := make([]*big.Rat, len(links))
	for i, l := range links {
		capacities[i] = l.Capacity
	}
	return capacities
}

// denominator returns the least common denominator.
func denominator(numbers []*big.Rat) *big.Int {
	common := big.NewInt(1)
	for _, x := range numbers {
		if x != nil && !x.IsInt() {
			common.Div(common, new(big.Int).GCD(nil, nil, common, x.Denom())).Mul(common, x.Denom())
		}
	}
	return common
}

func scaled(numbers []*big.Rat, unit *big.Int) []*big.Int {
	whole := make([]*big.Int, len(numbers))
	for i, x := range numbers {
		if whole[i] = new(big.Int); x != nil {
			whole[i].Mul(x.Num(), unit).Div(whole[i], x.Denom())
		}
	}
	return whole
}

func (n *Network) arcs(forward []bool) []digraph.Arc {
	arcs := make([]digraph.Arc, len(n.links))
	for i, l := range n.links {
		arcs[i] = digraph.Direct(l, forward[i])
	}
	return arcs
}

// Cycle returns the nodes of some cycle in order, or nil if the links form a DAG.
func (n *Network) Cycle(forward []bool) []int { return digraph.Cycle(len(n.rates), n.arcs(forward)) }

// Carried returns how much of the traffic a DAG can carry, and the sources' side
// of its smallest min-cut, which is empty if it carries all.
func (n *Network) Carried(forward []bool) (*big.Rat, []bool) { return n.carried(n.arcs(forward)) }

// Feasible returns how much of the traffic the undirected network can carry.
func (n *Network) Feasible() *big.Rat {
	arcs := make([]digraph.Arc, 0, 2*len(n.links))
	for _, forward := range []bool{true, false} {
		for _, l := range n.links {
			arcs = append(arcs, digraph.Direct(l, forward))
		}
	}
	flow, _ := n.carried(arcs)
	return flow
}

// carried takes one arc for each link, or two rounds of them.
func (n *Network) carried(arcs []digraph.Arc) (*big.Rat, []bool) {
	fictitious := len(n.rates)
	r := newResidual(fictitious + 1)
	for i, a := range arcs {
		r.add(a.Tail, a.Head, n.capacity[i%len(n.links)])
	}
	for node, rate := range n.rates {
		if rate.Sign() > 0 {
			r.add(fictitious, node, rate)
		}
	}
	flow, cut := r.maximise(fictitious, n.dest), make([]bool, len(n.rates))
	for node := range cut {
		cut[node] = r.reached(node)
	}
	return new(big.Rat).SetFrac(flow, n.unit), cut
}

// MaxFlow returns what undirected links between some nodes can carry from the
// sources together to dest.
func MaxFlow(nodes int, links []spec.Link, sources []int, dest int) *big.Rat {
	plenty, rates := new(big.Rat), make([]*big.Rat, nodes)
	for _, l := range links {
		plenty.Add(plenty, l.Capacity)
	}
	for _, source := range sources {
		rates[source] = plenty
	}
	return NewNetwork(links, rates, dest).Feasible()
}
