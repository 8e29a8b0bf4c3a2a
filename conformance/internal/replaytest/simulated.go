package replaytest

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/figures/testbed"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// A Rough run has reference nodes with TinyOS's constants on a lossy floor, where
// some die and come back. It stands in for recordings of other networks and faults.
type Rough struct {
	Protocol *spec.Protocol
	// Set is for the nodes alone.
	Set spec.Settings
	// Gap is the time between packets.
	Gap time.Duration
	// Unseen names the planted faults that a radio trace cannot show.
	Unseen []string
	// Also are seeds with rare cases.
	Also []uint64
}

// judge gives the results of a radio trace, and of a sniffer that misses a tenth.
func (r Rough) judge(t *testing.T, seed uint64, fault string) (radio, sniffed *spec.Result) {
	t.Helper()
	const motes = 10
	rng := rand.New(rand.NewPCG(seed, 1))
	floor, err := testbed.Floor(rng, motes)
	require.NoError(t, err)
	profile, err := spec.FindProfile(r.Protocol.Profiles, "tinyos")
	require.NoError(t, err)
	sources, judges := [2]*spec.Source{{Format: "native"}, {Format: "pcap", Sniffed: true}}, [2]*conformance.Judge{}
	for i, source := range sources {
		judges[i], err = conformance.NewJudge([]*spec.Source{source}, conformance.Options{Protocol: r.Protocol.Name, Profile: "tinyos"})
		require.NoError(t, err)
	}
	o, positions := testbed.Radio(floor, seed, profile.Set.With(r.Set)), map[int][]int{}
	o.Emit = func(e *spec.Event) {
		switch e.Kind {
		case spec.EventBoot, spec.EventOff, spec.EventTx, spec.EventRx, spec.EventAck, spec.EventDone:
			e.Source = sources[0]
			judges[0].Observe(e)
		case bvr.EventCoordinates:
			positions[e.Node] = e.Fields[0].List
		}
		if (e.Kind == spec.EventTx || e.Kind == spec.EventAck) && rng.IntN(10) > 0 {
			e.Source, e.HasBuilt = sources[1], false
			judges[1].Observe(e)
		}
	}
	nodes, err := conformance.Reference(r.Protocol.Name, spec.Settings{"fault": fault})
	require.NoError(t, err)
	sim, err := simulator.New(floor.Topology, nodes, o)
	require.NoError(t, err)
	for node := range motes {
		sim.Boot(node)
	}
	for id := range 600 {
		switch node, dest := 1+rng.IntN(motes-1), rng.IntN(motes); {
		case id%150 == 100:
			sim.Kill(node)
		case id%50 == 49 && !sim.On(node):
			sim.Boot(node)
		default:
			sim.Submit(node, spec.Packet{ID: id, Dest: dest, Args: positions[dest]})
		}
		require.NoError(t, sim.Run(r.Gap))
	}
	return judges[0].Finish(), judges[1].Finish()
}

// Verify requires good nodes to pass, and a violation in the radio trace of each planted fault.
func (r Rough) Verify(t *testing.T) {
	t.Helper()
	seeds := slices.Clone(r.Also)
	for seed := range 3 * Seeds() {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		radio, sniffed := r.judge(t, seed, spec.NoFault)
		assert.Equal(t, spec.Pass, radio.Verdict, "radio trace, seed %d: %s %s", seed, radio.Reason, Worded(radio, spec.Violation))
		assert.Equal(t, spec.Pass, sniffed.Verdict, "capture, seed %d: %s %s", seed, sniffed.Reason, Worded(sniffed, spec.Violation))
	}
	for _, fault := range r.Protocol.Faults {
		caught := slices.Contains(r.Unseen, fault.Name)
		for seed := uint64(0); seed < 12 && !caught; seed++ {
			radio, _ := r.judge(t, seed, fault.Name)
			caught = radio.Verdict == spec.Fail
		}
		assert.True(t, caught, fault.Name)
	}
}
