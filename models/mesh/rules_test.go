package mesh

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type turn = network.Turn[Frame]

// A rig is node 50, whose neighbours 1, 2, ... are reached with power 2, 3, ...
// and advertise so that its cost is 100, by way of the last.
type rig struct {
	*Rules
	Node
}

func newRig(t *testing.T, r *Rules, neighbours int, set spec.Settings) *rig {
	t.Helper()
	require.NoError(t, spec.Apply(r.Params(), set))
	g := &rig{Rules: r}
	g.give(spec.Input{Kind: spec.InputInit}, Frame{})
	for peer := 1; peer < neighbours; peer++ {
		g.hear(peer, peer+1, Frame{Kind: Advertisement, Round: 1, Cost: 99})
	}
	g.hear(neighbours, neighbours+1, Frame{Kind: Advertisement, Round: 1, Cost: 99 - neighbours})
	return g
}

func (g *rig) give(in spec.Input, f Frame) *turn {
	in.Node = 50
	t := &turn{Input: in, Frame: f}
	g.Step(&g.Node, t)
	return t
}

func (g *rig) hear(from, power int, f Frame) *turn {
	return g.give(spec.Input{Kind: spec.InputReceive, From: from, Dst: 50, Weight: power}, f)
}

func (g *rig) submit(id int) *turn {
	return g.give(spec.Input{Kind: spec.InputPacket, Packet: spec.Packet{ID: id}}, Frame{})
}

func (g *rig) timeOut() *turn {
	return g.give(spec.Input{Kind: spec.InputTimer, Timer: ackTimer}, Frame{})
}

func (g *rig) ack(id int, flagged bool) {
	g.hear(1, 2, Frame{Kind: Ack, Report: Report{50, id}, Cost: 99, Flagged: flagged})
}

func report(used int) Frame {
	return Frame{Kind: Data, Report: Report{70, 1}, Cost: 150, SourceCost: 200, Budget: 600, Used: used}
}

func TestSection3CostAndList(t *testing.T) {
	g := newRig(t, NewM2RC(), 3, nil)
	assert.Equal(t, 100, g.Cost)
	assert.Equal(t, []Neighbour{{1, 99, 2}, {2, 99, 3}, {3, 96, 4}}, g.Neighbours)

	g.hear(9, 1, Frame{Kind: Advertisement, Round: 1, Cost: 98})
	assert.Equal(t, []Neighbour{{9, 98, 1}, {3, 96, 4}}, g.Neighbours, "a cost of 99 prunes those of 99")
	assert.Empty(t, g.hear(3, 4, Frame{Kind: Advertisement, Round: 1, Cost: 98}).Timers)
	assert.Equal(t, 96, g.Neighbours[1].Cost, "an overtaken frame changes nothing")

	g.hear(7, 5, Frame{Kind: Advertisement, Round: 2, Cost: 300})
	g.hear(9, 1, Frame{Kind: Advertisement, Round: 1, Cost: 0})
	assert.Equal(t, 305, g.Cost, "only the newest round counts")
	assert.Equal(t, []Neighbour{{7, 300, 5}}, g.Neighbours)
}

func TestSection4ControllersWidenUntilTheListEnds(t *testing.T) {
	for controller, want := range map[string][]int{
		"miad": {2, 3, 5, 7}, "mimd": {2, 3, 5, 7}, "aiad": {2, 3, 4, 5, 6, 7}, "aimd": {2, 3, 4, 5, 6, 7},
	} {
		g := newRig(t, NewM2RC(), 6, spec.Settings{"controller": controller})
		var powers []int
		for turn := g.hear(70, 1, report(50)); len(turn.Sent) > 0; turn = g.timeOut() {
			powers = append(powers, turn.Sent[0].Power)
		}
		assert.Equal(t, want, powers, controller)
		assert.Empty(t, g.Waiting, controller)
	}
}

func TestSection4ControllersNarrow(t *testing.T) {
	for controller, want := range map[string][2]int{"miad": {5, 3}, "mimd": {3, 3}, "aiad": {5, 5}, "aimd": {3, 5}} {
		g := newRig(t, NewM2RC(), 6, spec.Settings{"controller": controller})
		g.Branching = 6
		for id := range 4 {
			assert.Equal(t, 6, g.Branching)
			g.submit(id)
			g.ack(id, false)
		}
		assert.Equal(t, want[0], g.Branching, "%s after the threshold", controller)
		g.Branching = 6
		g.ack(3, true)
		assert.Equal(t, want[1], g.Branching, "%s after a flagged ack", controller)
	}
}

func TestFigures1And2ImplicitAndExplicitAcks(t *testing.T) {
	assert.Len(t, newRig(t, NewM2RC(), 3, nil).hear(70, 2, report(50)).Sent, 1)

	g := newRig(t, NewM2RC(), 3, nil)
	ack := network.Transmission[Frame]{To: 70, Power: 3, Frame: Frame{Kind: Ack, Report: Report{70, 1}, Cost: 100}}
	assert.Equal(t, ack, g.hear(70, 3, report(50)).Sent[1])
	assert.False(t, g.hear(71, 3, report(50)).Sent[0].Frame.Flagged, "another sender has lost no ack")
	ack.Frame.Flagged = true
	assert.Equal(t, []network.Transmission[Frame]{ack}, g.hear(70, 3, report(50)).Sent)
}

func TestSection3FirstNeighbourHasTwoReadings(t *testing.T) {
	assert.Equal(t, 2, newRig(t, NewM2RC(), 3, nil).submit(0).Sent[0].Power)
	assert.Equal(t, 4, newRig(t, NewM2RC(), 3, spec.Settings{"first": "least-cost"}).submit(0).Sent[0].Power)
}

func TestSection2CreditAndBudget(t *testing.T) {
	// Halfway, a quarter of the credit of 400 has to be left: 600 - 100 - 100.
	for used, want := range map[int]int{400: 4, 401: 7, 593: 7} {
		assert.Equal(t, want, newRig(t, NewGRAB(), 6, nil).hear(70, 1, report(used)).Sent[0].Power, "used %d", used)
	}
	assert.Empty(t, newRig(t, NewGRAB(), 6, nil).hear(70, 1, report(594)).Sent)
	assert.True(t, hasCredit(&Frame{SourceCost: 1 << 30, Budget: maxCost}, 1<<30), "large costs must not overflow")
	assert.False(t, hasCredit(&Frame{SourceCost: 1 << 30, Budget: maxCost, Used: 1}, 1<<30))
}

func TestSection1Baselines(t *testing.T) {
	for scheme, want := range map[string][2]int{"max-power": {spec.Broadcast, 20}, "min-power": {4, 5}} {
		g := newRig(t, NewGRAB(), 4, spec.Settings{"scheme": scheme})
		g.hear(9, 20, Frame{Kind: Advertisement, Round: 1, Cost: 90})
		tx := g.submit(0).Sent[0]
		assert.Equal(t, want, [2]int{tx.To, tx.Power}, scheme)
	}
}

func TestAnyFrameSurvivesTheWireAndAnyNode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := &rig{Rules: NewM2RC()}
		g.give(spec.Input{Kind: spec.InputInit}, Frame{})
		for range 20 {
			am := rapid.IntRange(int(Advertisement), int(Ack)).Draw(t, "am")
			f, err := g.Decode(am, rapid.SliceOfN(rapid.SampledFrom([]byte{0, 0, 1, 255}), 7, 24).Draw(t, "payload"))
			if err != nil {
				continue
			}
			again, err := g.Decode(g.Encode(&f))
			require.NoError(t, err)
			require.Equal(t, f, again)
			for _, tx := range g.hear(rapid.IntRange(0, 3).Draw(t, "from"), rapid.IntRange(0, 3).Draw(t, "power"), f).Sent {
				require.LessOrEqual(t, tx.Frame.Used, tx.Frame.Budget)
			}
		}
	})
}
