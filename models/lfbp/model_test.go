package lfbp

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

func generate(t *testing.T, text string) *spec.Topology {
	t.Helper()
	family, err := spec.Generate(text)
	require.NoError(t, err)
	topology, err := family.At(0, 1)
	require.NoError(t, err)
	return topology
}

func states[S, A any](t *testing.T, part spec.Part[S, A], text string, set spec.Settings) int64 {
	t.Helper()
	b := part.New()
	require.NoError(t, spec.Apply(b.Params(), set))
	m, err := b.Build(generate(t, text))
	require.NoError(t, err)
	r, err := explorer.Check(t.Context(), m, explorer.Options{})
	require.NoError(t, err)
	require.True(t, r.Complete)
	for _, f := range r.Findings {
		require.Equal(t, "contested-link", f.Rule, "only that case needs three packets of two commodities")
	}
	return r.States
}

func TestStateCounts(t *testing.T) {
	assert.Equal(t, []int64{12696, 256, 13651}, []int64{
		states(t, Marks, "complete:4", spec.Settings{"faults": "2"}),
		states(t, Steady, "ring:4", spec.Settings{"faults": "1"}),
		states(t, Radio, "complete:3", spec.Settings{"packets": "3"}),
	})
}

// With links j>a, j>b and a>b, and a and b overloaded, b must not reverse first.
func TestReversingOneAfterAnotherMakesACycle(t *testing.T) {
	const j, a, b = 0, 1, 2
	p := &Policy{Dests: []int{-1}}
	n := p.NewNetwork(generate(t, "complete:3"), nil)
	p.Admit(&n.Routers[a], 0, 1)
	p.Admit(&n.Routers[b], 0, 1)
	p.exchange(&n)
	var loopFree []bool
	for _, node := range []int{b, a, j} {
		p.Reverse(&n.Routers[node], 1)
		n.Routers[node].Close()
		loopFree = append(loopFree, n.LoopFree())
	}
	assert.Equal(t, []bool{false, true, true}, loopFree)
}

func backlogs(n *Network, y int) (all []int) {
	for _, r := range n.Routers {
		all = append(all, r.Queues[y].Backlog)
	}
	return all
}

func TestAlgorithm2(t *testing.T) {
	for _, c := range []struct {
		ties          Ties
		before, after []int
	}{
		{Send, []int{2, 2, 3}, []int{0, 4, 3}},
		{Hold, []int{2, 2, 3}, []int{2, 2, 3}},
		// The steeper link goes first, and the other is judged by what is left.
		{Send, []int{5, 3, 0}, []int{2, 3, 3}},
		{Send, []int{5, 1, 0}, []int{0, 3, 3}},
	} {
		p := &Policy{Dests: []int{-1}, Threshold: 100, Ties: c.ties}
		n := p.NewNetwork(generate(t, "star:3"), nil)
		for node, count := range c.before {
			p.Admit(&n.Routers[node], 0, count)
		}
		n.SetLink(0, 1, 3)
		n.SetLink(0, 2, 3)
		p.Slot(&n, false)
		assert.Equal(t, c.after, backlogs(&n, 0), c)
	}
}

func TestAlgorithm4GivesALinkToOneCommodity(t *testing.T) {
	p := &Policy{Dests: []int{1, 0}, Threshold: 4, Ties: Send}
	n := p.NewNetwork(generate(t, "line:2"), nil)
	p.Admit(&n.Routers[0], 0, 3)
	p.Admit(&n.Routers[1], 1, 5)
	assert.Equal(t, 1, p.Slot(&n, true))
	assert.Equal(t, [][]int{{3, 0}, {0, 4}}, [][]int{backlogs(&n, 0), backlogs(&n, 1)})
	assert.Equal(t, []Lane{{Direction: Out}, {Direction: In}}, n.Routers[0].Links[0].Lanes)
}

func TestLabelsCompareAsThePapersNumbers(t *testing.T) {
	const delta = 10
	rapid.Check(t, func(t *rapid.T) {
		var labels [2]Label
		var values [2]big.Int
		for i := range labels {
			labels[i].Base = rapid.IntRange(0, delta-1).Draw(t, "id")
			values[i].SetInt64(int64(labels[i].Base))
			for _, k := range rapid.SliceOfNDistinct(rapid.IntRange(1, 200), 0, 5, rapid.ID).Draw(t, "periods") {
				labels[i] = labels[i].Lowered(k)
				values[i].Sub(&values[i], new(big.Int).Lsh(big.NewInt(delta), uint(k)))
			}
		}
		require.Equal(t, values[0].Cmp(&values[1]), labels[0].Compare(labels[1]))
	})
}

func TestA64BitLabelOverflowsInPeriod59On16Nodes(t *testing.T) {
	label, k := Label{}, 0
	for last := 1; label.word(16, 64) < last; label = label.Lowered(k) {
		last = label.word(16, 64)
		k++
	}
	assert.Equal(t, 59, k)
}

func FuzzDecode(f *testing.F) {
	r := NewRules()
	r.Dests = []int{0, 1}
	am, payload := r.Encode(&Frame{Slot: 7, Statuses: []Status{{Backlog: 2, Overloaded: true, Label: Label{}.Lowered(9)}, {}}})
	f.Add(am, payload)
	am, payload = r.Encode(&Frame{Commodity: 1, Packets: []Packet{{Origin: 3, ID: 4}}})
	f.Add(am, payload)
	f.Fuzz(func(t *testing.T, am int, payload []byte) {
		if frame, err := r.Decode(am, payload); err == nil {
			again, err := r.Decode(r.Encode(&frame))
			require.NoError(t, err)
			require.Equal(t, frame, again)
		}
	})
}

func TestAThresholdTooLowMarksNodesOfAnEmptyCut(t *testing.T) {
	b := Steady.New()
	// The first DAG of this line already carries the demand.
	require.NoError(t, spec.Apply(b.Params(), spec.Settings{"source": "0", "dest": "3"}))
	m, err := b.Build(generate(t, "line:4"))
	require.NoError(t, err)
	for _, want := range []spec.Verdict{spec.Pass, spec.Fail} {
		r, err := explorer.Check(t.Context(), m, explorer.Options{Properties: []string{"threshold-finds-cut"}})
		require.NoError(t, err)
		assert.Equal(t, want, r.Verdict)
		assert.Positive(t, r.Property("threshold-finds-cut").Checks)
		built, ok := m.(*steady)
		require.True(t, ok)
		built.loads[0].policy.Threshold = 0
	}
}

func TestAQueuedRadioTransmitsInAnyOrder(t *testing.T) {
	for radio, want := range map[string][]int{"prompt": {0}, "queued": {0, 1}} {
		set := spec.Settings{"radio": radio, "faults": "0", "packets": "2", "commodities": "2"}
		_, m, err := Radio.Build("line:2", set)
		require.NoError(t, err)
		s := m.Init()[0]
		m.Next(&s, network.Action{Kind: network.Own})
		var senders []int
		for _, a := range m.Actions(&s, nil) {
			if a.Kind == network.Transmit {
				senders = append(senders, a.Node)
			}
		}
		assert.Equal(t, want, senders, radio)
		states(t, Radio, "line:2", set)
	}
}
