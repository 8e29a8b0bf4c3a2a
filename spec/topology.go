package spec

import (
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// A Link joins two nodes in both directions.
type Link struct {
	A int `json:"a"`
	B int `json:"b"`
	// Capacity is exact and positive. NewTopology takes nil for 1.
	Capacity *big.Rat `json:"capacity"`
}

// A Topology is an undirected network. Its nodes are numbered from 0, and each
// has the name that the user knows it by. It does not change once made.
type Topology struct {
	label      string
	names      []string
	links      []Link
	graph      *simple.WeightedUndirectedGraph
	neighbours [][]int
}

// NewTopology makes a network of named nodes. The label says where it came from.
func NewTopology(label string, names []string, links []Link) (*Topology, error) {
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no nodes", label)
	}
	t := &Topology{
		label: label, names: slices.Clone(names), links: slices.Clone(links),
		graph: simple.NewWeightedUndirectedGraph(0, 0), neighbours: make([][]int, len(names)),
	}
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		if seen[name] {
			return nil, fmt.Errorf("%s has two nodes named %q", label, name)
		}
		seen[name] = true
		t.graph.AddNode(simple.Node(i))
	}
	for i := range t.links {
		if err := t.add(&t.links[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", label, err)
		}
	}
	slices.SortFunc(t.links, compareLinks)
	for _, peers := range t.neighbours {
		slices.Sort(peers)
	}
	return t, nil
}

func compareLinks(x, y Link) int {
	if x.A != y.A {
		return x.A - y.A
	}
	return x.B - y.B
}

func (t *Topology) add(l *Link) error {
	l.A, l.B = min(l.A, l.B), max(l.A, l.B)
	if l.Capacity == nil {
		l.Capacity = big.NewRat(1, 1)
	}
	switch {
	case l.A < 0 || l.B >= t.Len():
		return fmt.Errorf("link %d-%d leaves the %d nodes", l.A, l.B, t.Len())
	case l.A == l.B:
		return fmt.Errorf("node %q is linked to itself", t.names[l.A])
	case t.graph.HasEdgeBetween(int64(l.A), int64(l.B)):
		return fmt.Errorf("nodes %q and %q are linked twice", t.names[l.A], t.names[l.B])
	case l.Capacity.Sign() <= 0:
		return fmt.Errorf("the link between %q and %q has capacity %s, which is not positive",
			t.names[l.A], t.names[l.B], l.Capacity.RatString())
	}
	weight, _ := l.Capacity.Float64()
	t.graph.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(l.A), T: simple.Node(l.B), W: weight})
	t.neighbours[l.A] = append(t.neighbours[l.A], l.B)
	t.neighbours[l.B] = append(t.neighbours[l.B], l.A)
	return nil
}

// Numbered returns the names "0" to n-1.
func Numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	return names
}

// String returns the topology's label.
func (t *Topology) String() string { return t.label }

// Len returns the number of nodes.
func (t *Topology) Len() int { return len(t.names) }

// Name returns the user's name for a node.
func (t *Topology) Name(node int) string { return t.names[node] }

// Node returns the number of the node with that name.
func (t *Topology) Node(name string) (int, error) {
	if i := slices.Index(t.names, name); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("%s has no node %q; its %d nodes run from %q to %q",
		t.label, name, t.Len(), t.names[0], t.names[t.Len()-1])
}

// Links returns the links, sorted, each with A below B. Do not change them.
func (t *Topology) Links() []Link { return t.links }

// LinkBetween returns the index in Links of the link that joins a and b.
func (t *Topology) LinkBetween(a, b int) (int, bool) {
	return slices.BinarySearchFunc(t.links, Link{A: min(a, b), B: max(a, b)}, compareLinks)
}

// Neighbours returns a node's neighbours in rising order. Do not change them.
func (t *Topology) Neighbours(node int) []int { return t.neighbours[node] }

// Graph returns the network for gonum's algorithms, weighted by capacity.
func (t *Topology) Graph() graph.WeightedUndirected { return t.graph }

// Connected reports whether every node can reach every other.
func (t *Topology) Connected() bool { return len(topo.ConnectedComponents(t.graph)) == 1 }

type topologyJSON struct {
	Label string   `json:"label"`
	Nodes []string `json:"nodes"`
	Links []Link   `json:"links"`
}

// MarshalJSON writes the label, the nodes' names and the links.
func (t *Topology) MarshalJSON() ([]byte, error) {
	return json.Marshal(topologyJSON{t.label, t.names, append([]Link{}, t.links...)})
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (t *Topology) UnmarshalJSON(data []byte) error {
	var stored topologyJSON
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	made, err := NewTopology(stored.Label, stored.Nodes, stored.Links)
	if err == nil {
		*t = *made
	}
	return err
}
