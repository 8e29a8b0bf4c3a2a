package bvr

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/motecheck/motecheck/models/bvr"
)

const radioRange = 8

// A layout describes a square of nodes placed at random (section 3).
type layout struct {
	nodes int
	side  float64
	// walls are horizontal or vertical, and each is wallLength long.
	walls      int
	wallLength float64
}

type point [2]float64

func (p point) apart(q point) float64 { return (p[0]-q[0])*(p[0]-q[0]) + (p[1]-q[1])*(p[1]-q[1]) }

// A wall starts at a point, and runs along one axis.
type wall struct {
	from   point
	along  int
	length float64
}

func (w wall) blocks(p, q point) bool {
	across := 1 - w.along
	a, b := p[across]-w.from[across], q[across]-w.from[across]
	if a*b >= 0 {
		return false
	}
	at := p[w.along] + (q[w.along]-p[w.along])*a/(a-b) - w.from[w.along]
	return 0 <= at && at <= w.length
}

// A field is the largest connected part of a layout, with settled coordinates.
// Its nodes are in random order, so the first r serve as the beacons.
type field struct {
	points []point
	links  [][]int
	views  []bvr.View
	// wide holds the two-hop neighbourhoods that have been needed so far.
	wide [][]bvr.Neighbour
}

func newField(l layout, beacons int, rng *rand.Rand) *field {
	points, walls := make([]point, l.nodes), make([]wall, l.walls)
	for i := range points {
		points[i] = point{rng.Float64() * l.side, rng.Float64() * l.side}
	}
	for i := range walls {
		walls[i] = wall{point{rng.Float64() * l.side, rng.Float64() * l.side}, rng.IntN(2), l.wallLength}
	}
	f := &field{points: largestPart(points, connect(points, walls))}
	f.links = connect(f.points, walls)
	f.settle(min(beacons, len(f.points)))
	return f
}

func connect(points []point, walls []wall) [][]int {
	cells, links := map[[2]int][]int{}, make([][]int, len(points))
	for i, p := range points {
		cell := [2]int{int(p[0] / radioRange), int(p[1] / radioRange)}
		for near := range 9 {
			for _, j := range cells[[2]int{cell[0] + near/3 - 1, cell[1] + near%3 - 1}] {
				if p.apart(points[j]) <= radioRange*radioRange &&
					!slices.ContainsFunc(walls, func(w wall) bool { return w.blocks(p, points[j]) }) {
					links[i], links[j] = append(links[i], j), append(links[j], i)
				}
			}
		}
		cells[cell] = append(cells[cell], i)
	}
	return links
}

// walk calls visit for each node that a breadth-first search reaches, with the
// node that it came from. It skips those that are seen already.
func walk(links [][]int, root int, seen []bool, visit func(node, parent int)) {
	seen[root] = true
	visit(root, bvr.None)
	for queue := append(make([]int, 0, len(links)), root); len(queue) > 0; queue = queue[1:] {
		for _, peer := range links[queue[0]] {
			if !seen[peer] {
				seen[peer], queue = true, append(queue, peer)
				visit(peer, queue[0])
			}
		}
	}
}

func largestPart(points []point, links [][]int) (kept []point) {
	var largest []int
	seen := make([]bool, len(points))
	for root := range points {
		if seen[root] {
			continue
		}
		var part []int
		walk(links, root, seen, func(node, _ int) { part = append(part, node) })
		if len(part) > len(largest) {
			largest = part
		}
	}
	slices.Sort(largest)
	for _, node := range largest {
		kept = append(kept, points[node])
	}
	return kept
}

// settle gives the nodes what loss-free floods and adverts end by giving them.
func (f *field) settle(beacons int) {
	f.views, f.wide = make([]bvr.View, len(f.points)), make([][]bvr.Neighbour, len(f.points))
	for i := range f.views {
		f.views[i] = bvr.View{Position: make(bvr.Position, beacons), Parents: make([]int, beacons)}
	}
	for slot := range beacons {
		walk(f.links, slot, make([]bool, len(f.points)), func(node, parent int) {
			if f.views[node].Parents[slot] = parent; parent != bvr.None {
				f.views[node].Position[slot] = f.views[parent].Position[slot] + 1
			}
		})
	}
	for i, peers := range f.links {
		for _, peer := range peers {
			f.views[i].Neighbours = append(f.views[i].Neighbours, f.neighbour(peer, peer))
		}
	}
}

func (f *field) neighbour(id, via int) bvr.Neighbour {
	return bvr.Neighbour{ID: id, Via: via, Quality: bvr.Perfect, Position: f.views[id].Position}
}

// view returns what a node knows, with its two-hop neighbours if it has fetched them.
func (f *field) view(node int, fetched bool) bvr.View {
	v := f.views[node]
	if !fetched {
		return v
	}
	if f.wide[node] == nil {
		wide := slices.Clone(v.Neighbours)
		for _, via := range f.links[node] {
			for _, far := range f.links[via] {
				if far != node && !slices.ContainsFunc(wide, func(n bvr.Neighbour) bool { return n.ID == far }) {
					wide = append(wide, f.neighbour(far, via))
				}
			}
		}
		f.wide[node] = wide
	}
	v.Neighbours = f.wide[node]
	return v
}

// atDensity returns the layout with as many nodes to the unit as the default has.
func atDensity(nodes int) layout {
	return layout{nodes: nodes, side: dense.side * math.Sqrt(float64(nodes)/float64(dense.nodes))}
}
