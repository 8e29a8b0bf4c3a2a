// Package livetest holds the checks that every protocol's live target must pass.
package livetest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/spec"
)

// Verify checks that each rule has a case which exercises it, that the reference
// passes with and without its reports, that nodes which do nothing fail, and that
// every planted fault is caught and shrunk.
func Verify(t *testing.T, target *live.Target) {
	t.Helper()
	t.Run("suite", func(t *testing.T) { suite(t, target) })
	conform := func(t *testing.T, nodes spec.Implementation, runs int64) live.Outcome {
		t.Helper()
		out, err := (&live.Stage{Target: target, Nodes: nodes}).Conform(t.Context(), live.Plan{Seed: 1, Runs: runs})
		require.NoError(t, err)
		return out
	}
	for name, nodes := range map[string]spec.Implementation{
		"reference": target.Reference(), "without reports": filtered{target.Reference(), []spec.OutputKind{spec.OutputReport}},
	} {
		t.Run(name, func(t *testing.T) {
			out := conform(t, nodes, live.DefaultRuns)
			assert.Equal(t, spec.Pass, out.Verdict, "%s\n%s", out.Reason, describe(out))
		})
	}
	t.Run("silent nodes", func(t *testing.T) {
		silent := filtered{target.Reference(), []spec.OutputKind{spec.OutputReport, spec.OutputSend, spec.OutputDeliver}}
		assert.Equal(t, spec.Fail, conform(t, silent, 0).Verdict)
	})
	for _, fault := range target.Faults {
		t.Run(fault.Name, func(t *testing.T) {
			out := conform(t, live.With(target.Reference(), spec.Settings{"fault": fault.Name}), live.DefaultRuns)
			require.Equal(t, spec.Fail, out.Verdict)
			assert.NotEqual(t, live.BrokenRule, out.Findings[0].Rule, out.Findings[0].Message)
			assert.LessOrEqual(t, len(out.Findings[0].Steps), 20, describe(out))
		})
	}
}

func suite(t *testing.T, target *live.Target) {
	t.Helper()
	stage, covered := live.Stage{Target: target, Nodes: target.Reference()}, map[string]bool{}
	for i, scenario := range target.Cases(&live.Plan{}) {
		r, err := stage.Play(t.Context(), scenario)
		require.NoError(t, err, scenario.Name)
		assert.NotEmpty(t, target.Suite[i].Rules, "case %s cites no rule", scenario.Name)
		for _, rule := range target.Suite[i].Rules {
			covered[rule.Name] = true
			assert.Positive(t, r.Property(rule.Name).Checks, "case %s does not exercise %s", scenario.Name, rule.Name)
		}
	}
	for _, rule := range target.Monitor.Rules {
		assert.True(t, covered[rule.Name], "no case is for rule %s", rule.Name)
	}
}

func describe(out live.Outcome) (text string) {
	for _, f := range out.Findings {
		text += f.Rule + ": " + f.Message + "; expected " + f.Expected + ", seen " + f.Seen + "\n"
		for _, v := range f.Start.Vars {
			text += "  " + v.Name + " = " + v.Value + "\n"
		}
		for _, step := range slices.Concat(f.Steps, f.Evidence) {
			text += "  " + step.Action + "\n"
		}
	}
	return text
}

// filtered is an implementation without some kinds of output.
type filtered struct {
	spec.Implementation
	without []spec.OutputKind
}

func (f filtered) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	outputs, err := f.Implementation.Step(in, outputs)
	return slices.DeleteFunc(outputs, func(o spec.Output) bool { return slices.Contains(f.without, o.Kind) }), err
}
