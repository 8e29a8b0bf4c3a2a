package network_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// hello has node 0 send one frame to node 1 when it boots.
type (
	hello struct{}
	seen  struct {
		Frames int
		Acked  bool
	}
)

func (hello) Step(n *seen, t *network.Turn[int]) {
	if t.Kind == spec.InputInit && t.Node == 0 {
		t.Send(1, 0)
	}
	if n.Acked = n.Acked || t.Acked; t.Kind == spec.InputReceive {
		n.Frames++
	}
}

// endings walks every run, and notes how those end that have nothing on its way.
func endings(m *network.Model[seen, int, struct{}], path []network.Action, found map[string]bool) {
	s := &m.Init()[0]
	for _, a := range path {
		m.Next(s, a)
	}
	if s.Quiet() {
		found[fmt.Sprint(s.Nodes[1].Frames, s.Nodes[0].Acked)] = true
	}
	for _, a := range m.Actions(s, nil) {
		endings(m, append(slices.Clone(path), a), found)
	}
}

func TestEachFaultHasItsEffectWithinItsBudget(t *testing.T) {
	pair, err := spec.NewTopology("pair", spec.Numbered(2), []spec.Link{{A: 0, B: 1}})
	require.NoError(t, err)
	// An ending is the frames that node 1 got, and whether node 0 got an ack.
	for env, want := range map[network.Environment][]string{
		{Faults: 0, Losses: 1}:                   {"1 true"},
		{Faults: 1, Delays: 1}:                   {"1 true"},
		{Faults: 1, Losses: 1}:                   {"0 false", "1 true"},
		{Faults: 1, LinkChanges: 1}:              {"0 false", "1 true"},
		{Faults: 1, Duplicates: 1, AckLosses: 1}: {"1 false", "1 true", "2 true"},
		{Faults: 2, Duplicates: 1, AckLosses: 1}: {"1 false", "1 true", "2 false", "2 true"},
		{Faults: 1, Reboots: 1}:                  {"0 true", "1 true", "2 true"},
	} {
		m, err := network.New[seen, int, struct{}](pair, env, hello{})
		require.NoError(t, err)
		found := map[string]bool{}
		endings(m, nil, found)
		assert.Equal(t, want, slices.Sorted(maps.Keys(found)), "%+v", env)
	}
}
