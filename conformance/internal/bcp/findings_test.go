package bcp

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/live"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

func TestAVanishedPacketIsT1OnlyAfterAMinute(t *testing.T) {
	for at, want := range map[float64]spec.Severity{0: spec.Suspect, 59: spec.Suspect, 61: spec.Known} {
		r := judge(t, &spec.Source{Format: "tossim"}, []spec.Event{
			{Node: 1, Kind: "accept"},
			{Node: 2, Kind: "attempt"},
			{Node: 2, Kind: "attempt-done", Fields: spec.Fields{spec.Int("to", 1)}},
			{Node: 2, Kind: "depart", Time: at, Timed: at > 0},
		})
		require.Len(t, r.Findings, 1)
		assert.Equal(t, want, r.Findings[0].Severity, at)
	}
}

func TestSerialReportsAreBoundedByTheFlightSlot(t *testing.T) {
	report := func(held int) spec.Event {
		return spec.Event{Kind: "queue", Fields: spec.Fields{spec.Int("data", held), spec.Int("backlog", held), spec.Int("attempts", 0)}}
	}
	for slot, want := range map[string]spec.Status{"true": spec.Held, "false": spec.Violated} {
		r := judge(t, &spec.Source{Format: "serial", Set: spec.Settings{"flight-slot": slot}}, []spec.Event{report(11), report(12)})
		assert.Equal(t, want, r.Property(queueBound.Name).Status, slot)
	}
}

func TestARadioTraceWithoutChecksumsPassesOnlyAsPaper(t *testing.T) {
	events := slices.DeleteFunc(simulate(t, "line:3", 1, nil, 25), func(e spec.Event) bool {
		return e.Kind != spec.EventTx && e.Kind != spec.EventRx && e.Kind != spec.EventDone
	})
	for _, e := range events {
		if e.AM == model.AMData {
			clear(e.Payload[10:12])
		}
	}
	assert.Equal(t, spec.Pass, judge(t, &spec.Source{Profile: "paper"}, events).Verdict)
	r := judge(t, &spec.Source{Set: spec.Settings{"attempts": "6"}}, events)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
	assert.Contains(t, strings.Join(r.Notes, "\n"), "--profile paper")
}

// A tampered implementation is the reference with each output changed.
type tampered struct {
	spec.Implementation
	change func(*spec.Input, *spec.Output)
}

func (m tampered) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	outputs, err := m.Implementation.Step(in, outputs)
	for i := range outputs {
		m.change(in, &outputs[i])
	}
	return outputs, err
}

func TestTheSuiteCatchesWrongFramesAndTimers(t *testing.T) {
	data := func(change func(in *spec.Input, b []byte)) func(*spec.Input, *spec.Output) {
		return func(in *spec.Input, out *spec.Output) {
			if out.AM == model.AMData {
				change(in, out.Payload)
			}
		}
	}
	for _, m := range []struct {
		rule, says string
		change     func(*spec.Input, *spec.Output)
	}{
		{"sink-beacon", "sends no beacon", func(_ *spec.Input, out *spec.Output) { out.After += out.After / 2 }},
		{"frame-format", "addressed", func(_ *spec.Input, out *spec.Output) { out.Dst &= 1 }},
		{"frame-format", "invites", data(func(_ *spec.Input, b []byte) { b[18] = 0 })},
		{"frame-format", "null with the payload", data(func(_ *spec.Input, b []byte) { b[20] = b[16] - 1 })},
		{"advertised-backlog", "shows a backlog", data(func(_ *spec.Input, b []byte) { b[4] = 0 })},
		{"retry-limit", "in a retry", data(func(in *spec.Input, b []byte) {
			if in.Kind == spec.InputDone {
				b[7]++
			}
		})},
	} {
		f := firstFinding(t, tampered{model.Implementation(), m.change})
		assert.Equal(t, m.rule, f.Rule, f.Message)
		assert.Contains(t, f.Message, m.says)
	}
}

func TestTheSuiteCatchesNodesThatIgnoreASetting(t *testing.T) {
	for key, value := range map[string]string{"filter": "header", "floating": "true", "memory": "90", "hold": "50ms", "idle-beacons": "false"} {
		t.Run(key, func(t *testing.T) { firstFinding(t, live.With(model.Implementation(), spec.Settings{key: value})) })
	}
}

func firstFinding(t *testing.T, nodes spec.Implementation) spec.Finding {
	t.Helper()
	for _, s := range Target.Cases(&live.Plan{}) {
		r, err := (&live.Stage{Target: Target, Nodes: nodes}).Play(t.Context(), s)
		require.NoError(t, err)
		if r.Verdict == spec.Fail {
			return r.Findings[0]
		}
	}
	require.Fail(t, "every case of the suite passes")
	return spec.Finding{}
}
