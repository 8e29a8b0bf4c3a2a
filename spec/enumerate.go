package spec

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"
)

// allGraphs numbers the labelled graphs by the set of links that each has.
// Labels matter, since protocols break ties by node ID.
func allGraphs(_ string, n int, _ []float64) (Family, error) {
	possible := pairs(n)
	return Family{label: fmt.Sprintf("all:%d", n), size: 1 << len(possible), at: func(set int64, _ uint64) (*Topology, error) {
		var links []Link
		words := []string{}
		for i, l := range possible {
			if set>>i&1 == 1 {
				links = append(links, l)
				words = append(words, fmt.Sprintf("%d-%d", l.A, l.B))
			}
		}
		t, err := NewTopology("links "+strings.Join(words, " "), Numbered(n), links)
		if err != nil || !t.Connected() {
			return nil, err
		}
		return t, nil
	}}, nil
}

// rootedGraphs keeps one of the graphs that differ only in how the nodes other
// than 0 are numbered: the one with the least place in all:N.
func rootedGraphs(label string, n int, args []float64) (Family, error) {
	family, err := allGraphs(label, n, args)
	if err != nil {
		return Family{}, err
	}
	possible, all := pairs(n), family.at
	var renumberings [][]int
	for _, order := range combin.Permutations(n, n) {
		if order[0] != 0 {
			continue
		}
		moved := make([]int, len(possible))
		for i, l := range possible {
			moved[i] = slices.Index(possible, Link{A: min(order[l.A], order[l.B]), B: max(order[l.A], order[l.B])})
		}
		renumberings = append(renumberings, moved)
	}
	family.label = label
	family.at = func(set int64, seed uint64) (*Topology, error) {
		for _, moved := range renumberings {
			var image int64
			for from, to := range moved {
				image |= (set >> from & 1) << to
			}
			if image < set {
				return nil, nil
			}
		}
		return all(set, seed)
	}
	return family, nil
}
