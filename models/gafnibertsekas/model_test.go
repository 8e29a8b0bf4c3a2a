package gafnibertsekas

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

func states[S, A any](t *testing.T, part spec.Part[S, A], text string, set spec.Settings) int64 {
	t.Helper()
	family, err := spec.Generate(text)
	require.NoError(t, err)
	topology, err := family.At(0, 1)
	require.NoError(t, err)
	b := part.New()
	require.NoError(t, spec.Apply(b.Params(), set))
	m, err := b.Build(topology)
	require.NoError(t, err)
	r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{"loop-free", "routed-nodes-stay", "finds-routes", "stops"}})
	require.NoError(t, err)
	require.Empty(t, r.Findings)
	return r.States
}

func TestStateCounts(t *testing.T) {
	assert.Equal(t, []int64{433, 312, 1245, 7979}, []int64{
		states(t, Lists, "grid:2x3", nil), states(t, Lists, "grid:2x3", partial),
		states(t, Heights, "ring:4", nil), states(t, Heights, "ring:3", spec.Settings{"method": "partial", "faults": "2"}),
	})
}

func TestALineThatLeadsAwayTakesQuadraticOrLinearWork(t *testing.T) {
	for method, want := range map[Method][]int{Full: {0, 1, 2, 3, 4, 5}, Partial: {0, 1, 1, 1, 1, 1}} {
		g, steps := make(Graph, 6), make([]int, 6)
		for node := range 5 {
			g.Link(node, node+1)
		}
		for range 50 {
			for node := 1; node < len(g); node++ {
				if g.Sink(node) {
					g.Reverse(method, node, g.Due(method, node, nil))
					steps[node]++
				}
			}
		}
		assert.Equal(t, want, steps, method)
	}
}

// From equal levels, the two forms make the same reversals under any schedule.
func TestHeightsAgreeWithLists(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const size = 6
		r := &Rules{Method: rapid.SampledFrom([]Method{Full, Partial}).Draw(t, "method"), Dest: rapid.IntRange(0, size-1).Draw(t, "dest")}
		g, heights := make(Graph, size), make([]Height, size)
		for tail := range size {
			for head := range tail {
				if rapid.Bool().Draw(t, "link") {
					g.Link(tail, head)
				}
			}
		}
		for _, id := range rapid.SliceOfN(rapid.IntRange(0, size-1), 60, 60).Draw(t, "schedule") {
			n := Node{ID: id, Height: heights[id]}
			for _, e := range g[id] {
				n.Neighbours = append(n.Neighbours, Neighbour{ID: e.Peer, Heard: true, Height: heights[e.Peer]})
				require.Equal(t, !e.Incoming, r.Outgoing(&n, &n.Neighbours[len(n.Neighbours)-1]))
			}
			if r.Stuck(&n) {
				heights[id] = r.Risen(&n)
				g.Reverse(r.Method, id, g.Due(r.Method, id, nil))
			}
		}
	})
}

func FuzzDecode(f *testing.F) {
	r := NewRules()
	am, payload := r.Encode(&Frame{Height: Height{Level: 3, Order: -2}})
	f.Add(am, payload)
	am, payload = r.Encode(&Frame{Data: true, Origin: 2, Packet: 9, Hops: 1})
	f.Add(am, payload)
	f.Fuzz(func(t *testing.T, am int, payload []byte) {
		if h, err := r.Decode(am, payload); err == nil {
			_, again := r.Encode(&h)
			require.Equal(t, payload, again)
		}
	})
}
