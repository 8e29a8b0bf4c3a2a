package spec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/graphs/gen"
	"gonum.org/v1/gonum/graph/simple"
)

// Limits of the generators, which keep a typing slip from exhausting memory.
const (
	maxNodes      = 100_000
	maxDenseNodes = 5_000
	maxLinks      = 2_000_000
)

// A Family is a numbered set of topologies, so that work on it can be shared out.
type Family struct {
	label string
	size  int64
	at    func(i int64, seed uint64) (*Topology, error)
}

// Only returns the family that holds just t.
func Only(t *Topology) Family {
	return Family{label: t.label, size: 1, at: func(int64, uint64) (*Topology, error) { return t, nil }}
}

// String returns the text that the family was made from.
func (f Family) String() string { return f.label }

// Size returns the number of places in the family.
func (f Family) Size() int64 { return f.size }

// At returns the topology at a place from 0 to Size()-1, or nil if the place is
// empty, as that of a disconnected graph is in all:N.
func (f Family) At(i int64, seed uint64) (*Topology, error) { return f.at(i, seed) }

type generator struct {
	form string
	// most bounds the first argument.
	most int
	make func(label string, n int, args []float64) (Family, error)
}

var generators = []generator{
	{"line:N", maxNodes, fixed(line)},
	{"ring:N", maxNodes, fixed(ring)},
	{"star:N", maxNodes, fixed(star)},
	{"grid:RxC", maxNodes, grid},
	{"complete:N", 2_000, fixed(pairs)},
	{"gnp:N,P", maxDenseNodes, gnp},
	{"disk:N,SIDE,RANGE", maxDenseNodes, disk},
	{"all:N", 10, allGraphs},
	{"rooted:N", 7, rootedGraphs},
}

// Generate makes the family that text such as "ring:5" or "all:4" stands for.
// If text does not start with a generator's name, the error is an *UnknownError.
func Generate(text string) (Family, error) {
	name, rest, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	i := slices.IndexFunc(generators, func(g generator) bool { return strings.HasPrefix(g.form, name+":") })
	if i < 0 {
		unknown := &UnknownError{What: "topology", Name: text}
		for _, g := range generators {
			unknown.Known = append(unknown.Known, g.form)
		}
		return Family{}, unknown
	}
	g := generators[i]
	separators := strings.NewReplacer("x", ",")
	words := strings.Split(separators.Replace(rest), ",")
	if len(words) != len(strings.Split(separators.Replace(g.form), ",")) {
		return Family{}, fmt.Errorf("topology %q must have the form %s", text, g.form)
	}
	args := make([]float64, len(words))
	for i, word := range words {
		x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(x >= 0) || math.IsInf(x, 0) {
			return Family{}, fmt.Errorf("topology %q must have the form %s: %q is not a number of 0 or more", text, g.form, word)
		}
		args[i] = x
	}
	if !whole(args[0], g.most) {
		return Family{}, fmt.Errorf("topology %q: the size must be a whole number from 1 to %d", text, g.most)
	}
	return g.make(text, int(args[0]), args[1:])
}

func whole(x float64, most int) bool { return x == math.Trunc(x) && 1 <= x && x <= float64(most) }

func fixed(links func(n int) []Link) func(string, int, []float64) (Family, error) {
	return func(label string, n int, _ []float64) (Family, error) { return single(label, n, links(n)) }
}

func single(label string, n int, links []Link) (Family, error) {
	t, err := NewTopology(label, Numbered(n), links)
	if err != nil {
		return Family{}, err
	}
	return Only(t), nil
}

func line(n int) (links []Link) {
	for i := 1; i < n; i++ {
		links = append(links, Link{A: i - 1, B: i})
	}
	return links
}

func ring(n int) []Link {
	if n < 3 {
		return line(n)
	}
	return append(line(n), Link{A: 0, B: n - 1})
}

func star(n int) (links []Link) {
	for i := 1; i < n; i++ {
		links = append(links, Link{A: 0, B: i})
	}
	return links
}

func pairs(n int) (links []Link) {
	for a := range n {
		for b := a + 1; b < n; b++ {
			links = append(links, Link{A: a, B: b})
		}
	}
	return links
}

func grid(label string, rows int, args []float64) (Family, error) {
	if !whole(args[0], maxNodes/rows) {
		return Family{}, fmt.Errorf("topology %q must have a whole number of columns, and 1 to %d nodes", label, maxNodes)
	}
	columns := int(args[0])
	var links []Link
	for i := range rows * columns {
		if i%columns > 0 {
			links = append(links, Link{A: i - 1, B: i})
		}
		if i >= columns {
			links = append(links, Link{A: i - columns, B: i})
		}
	}
	return single(label, rows*columns, links)
}

func random(label string, n int, draw func(rand.Source) ([]Link, error)) Family {
	return Family{label: label, size: 1, at: func(_ int64, seed uint64) (*Topology, error) {
		links, err := draw(rand.NewPCG(seed, 0))
		if err != nil {
			return nil, fmt.Errorf("topology %q: %w", label, err)
		}
		if len(links) > maxLinks {
			return nil, fmt.Errorf("topology %q has more than %d links", label, maxLinks)
		}
		return NewTopology(label, Numbered(n), links)
	}}
}

func gnp(label string, n int, args []float64) (Family, error) {
	p := args[0]
	if p > 1 {
		return Family{}, fmt.Errorf("topology %q: the probability must be from 0 to 1", label)
	}
	if p*float64(n*(n-1)/2) > maxLinks {
		return Family{}, fmt.Errorf("topology %q has more than %d links", label, maxLinks)
	}
	return random(label, n, func(src rand.Source) (links []Link, err error) {
		g := simple.NewUndirectedGraph()
		if err := gen.Gnp(g, n, p, src); err != nil {
			return nil, err
		}
		for edges := g.Edges(); edges.Next(); {
			links = append(links, Link{A: int(edges.Edge().From().ID()), B: int(edges.Edge().To().ID())})
		}
		return links, nil
	}), nil
}

func disk(label string, n int, args []float64) (Family, error) {
	side, reach := args[0], args[1]
	return random(label, n, func(src rand.Source) (links []Link, err error) {
		rng := rand.New(src)
		x, y := make([]float64, n), make([]float64, n)
		for b := 0; b < n && len(links) <= maxLinks; b++ {
			x[b], y[b] = side*rng.Float64(), side*rng.Float64()
			for a := range b {
				if math.Hypot(x[a]-x[b], y[a]-y[b]) <= reach {
					links = append(links, Link{A: a, B: b})
				}
			}
		}
		return links, nil
	}), nil
}
