package reversal

import (
	"math/big"
	"slices"

	"github.com/motecheck/motecheck/models/internal/digraph"
	"github.com/motecheck/motecheck/spec"
)

type fault string

const (
	proseDirection fault = "prose-direction"
	bothWays       fault = "both-ways"
	oneLink        fault = "one-link"
	sourcesOnly    fault = "sources-only"
	deadEndsToo    fault = "dead-ends-too"
	noRouting      fault = "no-routing"
)

var faults = []spec.Fault{
	{Name: string(proseDirection), CaughtBy: "overload-falls", Summary: "reverses links from overloaded nodes to the others, as the prose of III-C says"},
	{Name: string(bothWays), CaughtBy: "progress", Summary: "reverses every link across the cut, whichever way it runs"},
	{Name: string(oneLink), CaughtBy: "acyclic", Summary: "reverses only one of the links in an iteration"},
	{Name: string(sourcesOnly), CaughtBy: "carries-demand", Summary: "marks no node but a source"},
	{Name: string(deadEndsToo), CaughtBy: "smallest-min-cut", Summary: "also marks idle nodes that have no path to the destination"},
	{Name: string(noRouting), CaughtBy: "least-overload", Summary: "leaves all traffic at its source"},
}

func (f fault) reverses(tail, head bool) bool {
	switch f {
	case proseDirection:
		return Reverses(head, tail)
	case bothWays:
		return tail != head
	}
	return Reverses(tail, head)
}

func (f fault) mismark(in *instance, s *State) {
	switch f {
	case sourcesOnly:
		for node := range s.marked {
			s.marked[node] = s.marked[node] && slices.Contains(in.flow.Sources, node)
		}
	case deadEndsToo:
		for node, reaches := range digraph.Reaching(len(s.marked), in.arcs(s.forward), in.dest) {
			s.marked[node] = s.marked[node] || !reaches
		}
	}
}

// idle returns the overload and the flows when nothing moves.
func (n *Network) idle() (growth, flows []*big.Rat) {
	for _, rate := range n.rates {
		growth = append(growth, new(big.Rat).SetFrac(rate, n.unit))
	}
	return growth, slices.Repeat([]*big.Rat{new(big.Rat)}, len(n.links))
}
