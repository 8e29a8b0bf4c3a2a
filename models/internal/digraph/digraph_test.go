package digraph

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"
)

func TestCyclesAndPathsAgreeWithGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const nodes = 6
		g := simple.NewDirectedGraph()
		for node := range nodes {
			g.AddNode(simple.Node(node))
		}
		var arcs []Arc
		for _, x := range rapid.SliceOfN(rapid.IntRange(0, nodes*nodes-1), 0, 12).Draw(t, "arcs") {
			if a := (Arc{x / nodes, x % nodes}); a.Tail != a.Head {
				arcs = append(arcs, a)
				g.SetEdge(simple.Edge{F: simple.Node(a.Tail), T: simple.Node(a.Head)})
			}
		}
		_, err := topo.Sort(g)
		cycle := Cycle(nodes, arcs)
		require.Equal(t, err != nil, cycle != nil)
		for i, node := range cycle {
			require.Contains(t, arcs, Arc{node, cycle[(i+1)%len(cycle)]})
		}
		for node, reaches := range Reaching(nodes, arcs, 0) {
			require.Equal(t, topo.PathExistsIn(g, simple.Node(node), simple.Node(0)), reaches)
		}
	})
}

func TestWeakPointsOfATriangleWithATail(t *testing.T) {
	bridges, joints := WeakPoints(6, []Arc{{0, 1}, {2, 1}, {0, 2}, {2, 3}, {4, 3}})
	require.Equal(t, []bool{false, false, false, true, true}, bridges)
	require.Equal(t, []bool{false, false, true, true, false, false}, joints)
}
