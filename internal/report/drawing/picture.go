package drawing

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/motecheck/motecheck/spec"
)

// A Picture is one scene in pixels.
type Picture struct {
	Nodes []Node
	// Lines are links, then the trail, then messages.
	Lines []Line
	// Arrows are the messages on the sequence chart, one below the other.
	Arrows      []Line
	ChartHeight int
}

// A Node has its queue beside it as two bars, the virtual part at the bottom.
type Node struct {
	spec.SceneNode
	X, Y, Radius        int
	DataBar, VirtualBar int
}

// A Line has a Kind: link, down, directed, trail, loop, message or lost. Its label is at X, Y.
type Line struct {
	Kind, Label          string
	X1, Y1, X2, Y2, X, Y int
}

// Draw places a scene.
func (l *Layout) Draw(s *spec.Scene) (p Picture) {
	const mostLinks, mostMessages, bar, crowd = 400, 12, 34, 12
	tallest := 6
	for _, n := range s.Nodes {
		tallest = max(tallest, n.Data+n.Virtual)
	}
	p.Nodes, p.Lines = l.background(s)
	for i, n := range s.Nodes {
		if at, shown := l.places[n.Name]; shown {
			if len(l.places) > crowd && !n.Marked && !slices.Contains(s.Trail, i) {
				n.Note = ""
			}
			p.Nodes = append(p.Nodes, Node{n, round(at.X), round(at.Y), round(l.radius), bar * n.Data / tallest, bar * n.Virtual / tallest})
		}
	}
	add := func(kind, label string, from, to int, aside, along float64) {
		a, shownA := l.places[s.Nodes[from].Name]
		b, shownB := l.places[s.Nodes[to].Name]
		if shownA && shownB && a != b {
			p.Lines = append(p.Lines, l.line(kind, label, a, b, aside, along))
		}
	}
	component := components(s)
	for _, link := range s.Links {
		switch {
		case len(p.Lines) == mostLinks:
		case link.Down:
			add("down", "", link.From, link.To, 0, 0)
		case link.Directed && len(s.Trail) == 0 && component[link.From] == component[link.To]:
			add("loop", link.Label, link.From, link.To, -6, 0.38)
		case link.Directed:
			add("directed", link.Label, link.From, link.To, 0, 0.38)
		default:
			add("link", link.Label, link.From, link.To, 0, 0.38)
		}
	}
	for i := 1; i < min(len(s.Trail), mostLinks); i++ {
		// A hop is on a loop if some node at or before it comes again.
		kind := "trail"
		if slices.ContainsFunc(s.Trail[:i], func(node int) bool { return slices.Contains(s.Trail[i:], node) }) {
			kind = "loop"
		}
		add(kind, "", s.Trail[i-1], s.Trail[i], -6, 0)
	}
	for i, m := range s.Messages[:min(len(s.Messages), mostMessages)] {
		kind := "message"
		if m.Lost {
			kind = "lost"
		}
		// The copies of a broadcast need one label.
		if i > 0 && m.From == s.Messages[i-1].From && m.Label == s.Messages[i-1].Label {
			m.Label = ""
		}
		add(kind, m.Label, m.From, m.To, 12, 0.55)
		p.addArrow(kind, l.lane(s.Nodes[m.From].Name), l.lane(s.Nodes[m.To].Name))
	}
	return p
}

// background is the rest of the network, for a scene that shows only a part.
func (l *Layout) background(s *spec.Scene) (nodes []Node, lines []Line) {
	for _, name := range slices.Sorted(maps.Keys(l.places)) {
		if at := l.places[name]; !slices.ContainsFunc(s.Nodes, func(n spec.SceneNode) bool { return n.Name == name }) {
			nodes = append(nodes, Node{SceneNode: spec.SceneNode{Name: name}, X: round(at.X), Y: round(at.Y), Radius: round(l.radius)})
		}
	}
	if nodes != nil || len(s.Links) == 0 {
		for _, link := range l.links {
			lines = append(lines, l.line("link", "", l.places[link[0]], l.places[link[1]], 0, 0))
		}
	}
	return nodes, lines
}

// components gives two nodes the same number if directed links make a cycle through both.
func components(s *spec.Scene) map[int]int {
	g, number := simple.NewDirectedGraph(), map[int]int{}
	for _, link := range s.Links {
		if link.Directed && !link.Down && link.From != link.To {
			g.SetEdge(g.NewEdge(simple.Node(link.From), simple.Node(link.To)))
		}
	}
	for i, nodes := range topo.TarjanSCC(g) {
		for _, n := range nodes {
			number[int(n.ID())] = i
		}
	}
	return number
}

func (l *Layout) lane(name string) int {
	if i := slices.IndexFunc(l.Lanes, func(lane Lane) bool { return lane.Name == name }); i >= 0 {
		return l.Lanes[i].X
	}
	return 0
}

func (p *Picture) addArrow(kind string, from, to int) {
	const spacing = 9
	if from != 0 && to != 0 && from != to {
		y := 14 + spacing*len(p.Arrows)
		p.Arrows, p.ChartHeight = append(p.Arrows, Line{Kind: kind, X1: from, Y1: y, X2: to, Y2: y}), y+spacing
	}
}

// line runs between the rims of two nodes, some way aside from their centres.
func (l *Layout) line(kind, label string, a, b r2.Vec, aside, along float64) Line {
	unit := r2.Unit(r2.Sub(b, a))
	across := r2.Vec{X: unit.Y, Y: -unit.X}
	a = r2.Add(r2.Add(a, r2.Scale(aside, across)), r2.Scale(l.radius+2, unit))
	b = r2.Sub(r2.Add(b, r2.Scale(aside, across)), r2.Scale(l.radius+2, unit))
	text := r2.Add(r2.Add(a, r2.Scale(along, r2.Sub(b, a))), r2.Scale(aside, across))
	return Line{kind, label, round(a.X), round(a.Y), round(b.X), round(b.Y), round(text.X), round(text.Y)}
}

func round(x float64) int { return int(math.Round(x)) }
