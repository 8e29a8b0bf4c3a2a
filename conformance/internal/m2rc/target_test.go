package m2rc

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/live/livetest"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

func TestLiveM2RC(t *testing.T) { livetest.Verify(t, Target) }

func TestLiveGRAB(t *testing.T) { livetest.Verify(t, GRABTarget) }

// retimed is an implementation whose timers run differently.
type retimed struct {
	spec.Implementation
	after func(in *spec.Input, o *spec.Output) time.Duration
}

func (r retimed) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	outputs, err := r.Implementation.Step(in, outputs)
	for i := range outputs {
		if outputs[i].Kind == spec.OutputTimer {
			outputs[i].After = r.after(in, &outputs[i])
		}
	}
	return outputs, err
}

func conform(t *testing.T, target *live.Target, nodes spec.Implementation) live.Outcome {
	t.Helper()
	out, err := (&live.Stage{Target: target, Nodes: nodes}).Conform(t.Context(), live.Plan{Seed: 2, Runs: 300})
	require.NoError(t, err)
	return out
}

func TestWhatThePaperAllowsPasses(t *testing.T) {
	jitter := func(in *spec.Input, o *spec.Output) time.Duration {
		if o.Timer == mesh.AdvertiseTimer {
			return time.Duration(in.Random%500) * time.Millisecond
		}
		if o.After > time.Second {
			return o.After
		}
		return o.After + time.Duration(int(in.Random%44)-4)*time.Millisecond
	}
	for _, target := range []*live.Target{Target, GRABTarget} {
		out := conform(t, target, retimed{live.With(target.Reference(), spec.Settings{"ties": "farthest"}), jitter})
		assert.Equal(t, spec.Pass, out.Verdict, "%s: %s %+v", target.Monitor.Name, out.Reason, out.Findings)
	}
}

func TestOtherConstantsThanTheDeclaredFail(t *testing.T) {
	for _, set := range []spec.Settings{
		{"controller": "aiad"}, {"controller": "mimd"}, {"threshold": "2"}, {"prune": "false"}, {"assist": "false"},
		{"first": "least-cost"}, {"credit": "500"}, {"cache": "1"}, {"ack-timeout": "80ms"}, {"ack-timeout": "200ms"},
	} {
		assert.Equal(t, spec.Fail, conform(t, Target, live.With(Target.Reference(), set)).Verdict, "%s", set)
	}
	for _, set := range []spec.Settings{{"width": "2"}, {"scheme": "max-power"}, {"least-reports": "100"}, {"window": "3s"}} {
		assert.Equal(t, spec.Fail, conform(t, GRABTarget, live.With(GRABTarget.Reference(), set)).Verdict, "%s", set)
	}
}
