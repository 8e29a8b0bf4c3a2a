// Package drawing works out where the parts of a run's scenes go: on a map of the
// network, and on a message-sequence chart.
package drawing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/motecheck/motecheck/spec"
)

// The sizes of the pictures, as the page has them, and the most nodes that each can show.
const (
	width, height = 520, 400
	chartWidth    = 220
	margin        = 56
	mostNodes     = 30
	mostLanes     = 8
)

// A Layout keeps each node in one place through all scenes of a run.
type Layout struct {
	// Hidden counts the nodes that are too far from the action to be shown.
	Hidden int
	// Lanes are the nodes of the message-sequence chart.
	Lanes []Lane

	places map[string]r2.Vec
	radius float64
	// links join the nodes that any scene links.
	links [][2]string
}

// A Lane is one node's line on the chart.
type Lane struct {
	Name string
	X    int
}

// New lays out some scenes, which know a node by its name.
func New(scenes []*spec.Scene) *Layout {
	var names, talkers, active []string
	neighbours := map[string][]string{}
	// The end of a run matters most.
	for _, s := range slices.Backward(scenes) {
		for _, m := range s.Messages {
			talkers = append(talkers, s.Nodes[m.From].Name, s.Nodes[m.To].Name)
		}
		for i, n := range s.Nodes {
			if _, known := neighbours[n.Name]; !known {
				names, neighbours[n.Name] = append(names, n.Name), nil
			}
			if n.Marked || slices.Contains(s.Trail, i) {
				active = append(active, n.Name)
			}
		}
		for _, link := range s.Links {
			if a, b := s.Nodes[link.From].Name, s.Nodes[link.To].Name; a != b && len(neighbours[a]) < mostNodes && !slices.Contains(neighbours[a], b) {
				neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
			}
		}
	}
	shown := firstOf(slices.Concat(talkers, active), mostNodes)
	for i := 0; i < len(shown) && len(shown) < mostNodes; i++ {
		shown = firstOf(append(shown, neighbours[shown[i]]...), mostNodes)
	}
	shown, talkers = firstOf(append(shown, names...), mostNodes), firstOf(talkers, mostLanes)
	l := &Layout{Hidden: len(names) - len(shown), radius: max(8, min(17, 62/math.Sqrt(float64(len(shown)))))}
	l.place(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(shown, name) }), neighbours)
	for _, name := range names {
		if slices.Contains(talkers, name) {
			l.Lanes = append(l.Lanes, Lane{name, (2*len(l.Lanes) + 1) * chartWidth / (2 * len(talkers))})
		}
	}
	return l
}

func firstOf(names []string, most int) (distinct []string) {
	for _, name := range names {
		if len(distinct) < most && !slices.Contains(distinct, name) {
			distinct = append(distinct, name)
		}
	}
	return distinct
}

// place moves nodes from a circle until their distances fit their hop counts.
// Gonum's layouts follow the order of a map, and so differ from run to run.
func (l *Layout) place(names []string, neighbours map[string][]string) {
	g, at := simple.NewUndirectedGraph(), make([]r2.Vec, len(names))
	for i := range names {
		g.AddNode(simple.Node(i))
		sin, cos := math.Sincos(2*math.Pi*float64(i)/float64(len(names)) + 3)
		at[i] = r2.Vec{X: cos, Y: sin}
	}
	for i, name := range names {
		for _, peer := range neighbours[name] {
			if j := slices.Index(names, peer); j > i {
				g.SetEdge(g.NewEdge(simple.Node(i), simple.Node(j)))
				l.links = append(l.links, [2]string{name, peer})
			}
		}
	}
	hops, apart := path.DijkstraAllPaths(g), 1+math.Sqrt(float64(len(names)))/2
	for range 150 {
		for i := range at {
			sum, weight := r2.Scale(1e-9, at[i]), 1e-9
			for j := range at {
				if away := r2.Sub(at[i], at[j]); r2.Norm(away) > 0 {
					d := hops.Weight(int64(i), int64(j))
					if math.IsInf(d, 1) {
						d = apart
					}
					sum, weight = r2.Add(sum, r2.Scale(1/(d*d), r2.Add(at[j], r2.Scale(d, r2.Unit(away))))), weight+1/(d*d)
				}
			}
			at[i] = r2.Scale(1/weight, sum)
		}
	}
	l.places = map[string]r2.Vec{}
	for i, p := range spread(fit(at), 4.5*l.radius) {
		l.places[names[i]] = p
	}
}

// fit turns points so that their longest extent lies across the picture, and fills it.
func fit(points []r2.Vec) []r2.Vec {
	var longest r2.Vec
	for i := range points {
		for j := range i {
			if d := r2.Sub(points[i], points[j]); r2.Norm(d) > r2.Norm(longest)+1e-3 {
				longest = d
			}
		}
	}
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	for i := range points {
		p := r2.Rotate(points[i], -math.Atan2(longest.Y, longest.X), r2.Vec{})
		points[i], low, high = p, r2.Vec{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, r2.Vec{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	size, middle := r2.Sub(high, low), r2.Scale(0.5, r2.Add(low, high))
	across, down := (width-2*margin)/max(size.X, 1), (height-2*margin)/max(size.Y, 1e-9)
	// Some stretch uses the room, but much would bend a line out of shape.
	across, down = min(across, 1.6*down), min(down, 1.6*across)
	for i, p := range points {
		points[i] = r2.Vec{X: width/2 + across*(p.X-middle.X), Y: height/2 + down*(p.Y-middle.Y)}
	}
	return points
}

// spread pushes apart the points that are closer than a gap.
func spread(points []r2.Vec, gap float64) []r2.Vec {
	const edge = margin / 2
	for range 100 {
		for i, p := range points {
			for _, q := range points {
				if away := r2.Sub(p, q); r2.Norm(away) > 0 && r2.Norm(away) < gap && q != points[i] {
					p = r2.Add(p, r2.Scale((gap-r2.Norm(away))/4, r2.Unit(away)))
				}
			}
			points[i] = r2.Vec{X: min(max(p.X, edge), width-edge), Y: min(max(p.Y, edge), height-edge)}
		}
	}
	return points
}
