package bcp

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// simulate runs the reference through loss, reboots and moves of the sink.
func simulate(t require.TestingT, topology string, seed uint64, set spec.Settings, packets int) (events []spec.Event) {
	family, err := spec.Generate(topology)
	require.NoError(t, err)
	g, err := family.At(0, seed)
	require.NoError(t, err)
	loss := func(from, to int) float64 { return float64((from+to+int(seed%5))%5) / 10 }
	s, err := simulator.New(g, model.Implementation(), simulator.Options{
		Seed: seed, Set: set, Overhear: true, Backoff: 8 * time.Millisecond, Loss: loss, AckLoss: loss,
		Emit: func(e *spec.Event) {
			events = append(events, *e)
			events[len(events)-1].Fields = slices.Clone(e.Fields)
		},
	})
	require.NoError(t, err)
	for node := range g.Len() {
		s.Boot(node)
	}
	sink := 0
	for id := range packets {
		node := (id*id + int(seed%97)) % g.Len()
		switch s.Submit(node, spec.Packet{ID: id}); id % 100 {
		case 30:
			s.Order(simulator.Delay, node, (node+1)%g.Len(), 2)
			s.Order(simulator.Duplicate, (node+1)%g.Len(), node, 2)
		case 60:
			s.Command(sink, model.CommandSink, 0)
			sink = node
			s.Command(sink, model.CommandSink, 1)
		case 90:
			s.Boot(node)
		}
		require.NoError(t, s.Run(time.Duration(id%7)*5*time.Millisecond))
	}
	require.NoError(t, s.Run(12*time.Second))
	s.End()
	return events
}

func judge(t require.TestingT, source *spec.Source, events []spec.Event) *spec.Result {
	session, err := Monitor.Start([]*spec.Source{source}, monitor.Options{})
	require.NoError(t, err)
	for i := range events {
		events[i].Source = source
		session.Observe(&events[i])
	}
	return session.Finish()
}

func TestTheReferencePassesWhateverItsSettings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		profile := rapid.SampledFrom(Monitor.Profiles).Draw(t, "profile")
		set := profile.Set.With(spec.Settings{
			"v": strconv.Itoa(rapid.IntRange(1, 3).Draw(t, "v")), "queue": strconv.Itoa(rapid.IntRange(1, 6).Draw(t, "queue")),
			"attempts": strconv.Itoa(rapid.IntRange(1, 4).Draw(t, "attempts")), "floating": strconv.FormatBool(rapid.IntRange(0, 4).Draw(t, "floating") > 0),
			"service": rapid.SampledFrom([]string{"lifo", "fifo"}).Draw(t, "service"),
		})
		events := simulate(t, rapid.SampledFrom([]string{"line:5", "grid:2x3", "gnp:8,0.5"}).Draw(t, "topology"), rapid.Uint64().Draw(t, "seed"), set, 200)
		if rapid.Bool().Draw(t, "no reports") {
			events = slices.DeleteFunc(events, func(e spec.Event) bool { return e.Kind == "queue" })
		}
		r := judge(t, &spec.Source{Complete: true, Profile: profile.Name, Set: set}, events)
		require.Empty(t, r.Findings)
		require.Equal(t, spec.Pass, r.Verdict)
	})
}

func TestEveryFaultIsCaughtWithoutReports(t *testing.T) {
	set := spec.Settings{"queue": "3", "attempts": "2"}
	for _, fault := range model.Protocol.Faults {
		caught := false
		for seed := uint64(0); seed < 10 && !caught; seed++ {
			events := simulate(t, "grid:2x4", seed, set.With(spec.Settings{"fault": fault.Name}), 100)
			events = slices.DeleteFunc(events, func(e spec.Event) bool { return e.Kind == "queue" })
			caught = judge(t, &spec.Source{Complete: true, Set: set}, events).Verdict == spec.Fail
		}
		assert.True(t, caught, fault.Name)
	}
}

// What a user's own trace may lack: the application's side, the time of
// building, or the start of the run.
func TestPartialTracesOfTheReferenceDoNotFail(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := spec.Settings{"queue": strconv.Itoa(rapid.IntRange(2, 6).Draw(t, "queue")), "service": rapid.SampledFrom([]string{"lifo", "fifo"}).Draw(t, "service")}
		events := simulate(t, rapid.SampledFrom([]string{"line:5", "grid:2x3"}).Draw(t, "topology"), rapid.Uint64().Draw(t, "seed"), set, 90)
		kept := []string{spec.EventTx, spec.EventRx, spec.EventAck, spec.EventDone}
		kept = append(kept, rapid.SliceOf(rapid.SampledFrom([]string{spec.EventSend, spec.EventSubmit, spec.EventBoot, spec.EventDeliver})).Draw(t, "also")...)
		dated := rapid.Bool().Draw(t, "dated")
		events = slices.DeleteFunc(events, func(e spec.Event) bool { return !slices.Contains(kept, e.Kind) })
		for i := range events {
			events[i].HasBuilt = events[i].HasBuilt && dated
		}
		events = events[rapid.SampledFrom([]int{0, len(events) / 2}).Draw(t, "start"):]
		r := judge(t, &spec.Source{Profile: "paper", Set: set}, events)
		require.NotEqual(t, spec.Fail, r.Verdict, "%+v", r.Findings)
	})
}

func BenchmarkCompleteTrace(b *testing.B) {
	events := simulate(b, "grid:5x8", 1, nil, 5000)
	for b.Loop() {
		require.Equal(b, spec.Pass, judge(b, &spec.Source{Complete: true}, events).Verdict)
	}
	b.ReportMetric(float64(b.N*len(events))/b.Elapsed().Seconds(), "events/s")
}
