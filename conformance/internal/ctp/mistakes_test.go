package ctp

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/live"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// tampered is the reference, with each of its outputs replaced by any number.
type tampered struct {
	spec.Implementation
	edit func(*spec.Input, spec.Output) []spec.Output
}

func (n tampered) Step(in *spec.Input, outputs []spec.Output) (edited []spec.Output, err error) {
	outputs, err = n.Implementation.Step(in, outputs)
	for _, out := range outputs {
		edited = append(edited, n.edit(in, out)...)
	}
	return edited, err
}

func changing(change func(*spec.Output)) spec.Implementation {
	return tampered{model.Implementation(), func(_ *spec.Input, out spec.Output) []spec.Output {
		change(&out)
		return []spec.Output{out}
	}}
}

func garbling(data bool, offset int, change func(byte) byte) spec.Implementation {
	return changing(func(out *spec.Output) {
		if out.Kind == spec.OutputSend && data == (out.Dst != spec.Broadcast) {
			out.Payload[offset] = change(out.Payload[offset])
		}
	})
}

func misreporting(event, field string) spec.Implementation {
	return changing(func(out *spec.Output) {
		if i := slices.IndexFunc(out.Fields, func(f spec.Field) bool { return f.Name == field }); out.Name == event && i >= 0 {
			out.Fields[i].Number++
		}
	})
}

func renaming(from, to string) spec.Implementation {
	return changing(func(out *spec.Output) {
		if out.Name == from {
			out.Name = to
		}
	})
}

// delivering gives each delivery that one kind of input causes some number of times.
func delivering(cause spec.InputKind, count int) spec.Implementation {
	return tampered{model.Implementation(), func(in *spec.Input, out spec.Output) []spec.Output {
		if in.Kind == cause && out.Kind == spec.OutputDeliver {
			return slices.Repeat([]spec.Output{out}, count)
		}
		return []spec.Output{out}
	}}
}

func having(set spec.Settings) spec.Implementation { return live.With(model.Implementation(), set) }

// broken returns the rules that the suite's first failing case finds violated.
func broken(t *testing.T, nodes spec.Implementation, profile string) (rules []string) {
	t.Helper()
	for _, scenario := range Target.Cases(&live.Plan{Profile: profile}) {
		r, err := (&live.Stage{Target: Target, Nodes: nodes}).Play(t.Context(), scenario)
		require.NoError(t, err)
		for _, p := range r.Properties {
			if p.Status == spec.Violated {
				rules = append(rules, p.Name)
			}
		}
		if r.Verdict == spec.Fail {
			break
		}
	}
	return rules
}

func TestTheSuiteAloneCatchesMistakes(t *testing.T) {
	next, pull := func(b byte) byte { return b + 1 }, func(b byte) byte { return b | 0x80 }
	early := func(b byte) byte { return b % 255 }
	for name, c := range map[string]struct {
		nodes spec.Implementation
		rule  string
	}{
		"THL starts at 5":              {garbling(true, 1, func(b byte) byte { return max(b, 5) }), "thl"},
		"THL wraps early":              {garbling(true, 1, early), "thl"},
		"packets are all number 0":     {garbling(true, 6, func(byte) byte { return 0 }), "frame-format"},
		"packet numbers wrap early":    {garbling(true, 6, early), "frame-format"},
		"another collection":           {garbling(true, 7, next), "frame-format"},
		"beacons start at 1":           {garbling(false, 1, next), "frame-format"},
		"beacon numbers wrap early":    {garbling(false, 1, early), "frame-format"},
		"P on each beacon":             {garbling(false, 2, pull), "pull-bit"},
		"P on data":                    {garbling(true, 0, pull), "pull-bit"},
		"routes wait for a beacon":     {having(spec.Settings{"refresh": "1h"}), "reset-on-fall"},
		"the first usable neighbour":   {having(spec.Settings{"fault": "first-usable"}), "best-parent"},
		"no hysteresis":                {having(spec.Settings{"fault": "no-hysteresis"}), "hysteresis"},
		"a slow pace":                  {having(spec.Settings{"pace-min": "16ms", "pace-max": "16ms"}), "pacing"},
		"a long pause":                 {having(spec.Settings{"pause-min": "90ms", "pause-max": "90ms"}), "pause"},
		"no repair beacon":             {having(spec.Settings{"fault": "no-loop-reset"}), "beacon-follows"},
		"a small cache":                {having(spec.Settings{"cache": "3"}), "duplicate-suppressed"},
		"a root drops its own":         {delivering(spec.InputPacket, 0), "forwarded"},
		"a root repeats its own":       {delivering(spec.InputPacket, 2), "duplicate-suppressed"},
		"a report of the wrong cost":   {misreporting(model.EventParent, "cost"), "cost-sum"},
		"a report of the wrong packet": {misreporting(model.EventDropped, "seq"), "retry-limit"},
		"a report of the wrong THL":    {misreporting(model.EventInconsistency, "thl"), "thl"},
		"a report of the wrong fate":   {renaming(model.EventOverflow, model.EventDuplicate), "duplicate-suppressed"},
	} {
		assert.Contains(t, broken(t, c.nodes, "paper"), c.rule, name)
	}
}

func TestAKnownDefectExcusesOnlyACopyThatArrived(t *testing.T) {
	assert.Empty(t, broken(t, model.Implementation(), tinyOS))
	assert.Contains(t, broken(t, delivering(spec.InputReceive, 2), tinyOS), "duplicate-suppressed")
}
