package conformance_test

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/spec"
)

// A hooked implementation fails each reset for which its hook has an error.
type hooked struct {
	spec.Implementation
	hook func(spec.Settings) error
}

func (h hooked) Reset(set spec.Settings) error {
	return errors.Join(h.hook(set), h.Implementation.Reset(set))
}

func conformCTP(ctx context.Context, t *testing.T, fault string, o conformance.LiveOptions, hook func(spec.Settings) error) *conformance.LiveResult {
	t.Helper()
	nodes, err := conformance.Reference("ctp", spec.Settings{"fault": fault})
	require.NoError(t, err)
	o.Protocol = "ctp"
	r, err := conformance.Conform(ctx, hooked{nodes, hook}, o)
	require.NoError(t, err)
	return r
}

// An expiring context reaches its deadline when it is cancelled.
type expiring struct{ context.Context }

func (c expiring) Err() error {
	if c.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestABreakdownAtTheDeadlineStillFails(t *testing.T) {
	for want, last := range map[spec.Verdict]error{spec.Pass: nil, spec.Fail: errors.New("it hangs")} {
		ctx, expire := context.WithCancel(t.Context())
		resets := 0
		r := conformCTP(expiring{ctx}, t, spec.NoFault, conformance.LiveOptions{Runs: -1}, func(spec.Settings) error {
			if resets++; resets < 100 {
				return nil
			}
			expire()
			return last
		})
		assert.Equal(t, want, r.Verdict, r.Reason)
	}
}

func TestASavedFailureIsPlayedUnderTheProfileAskedFor(t *testing.T) {
	failed := conformCTP(t.Context(), t, "no-thl", conformance.LiveOptions{}, func(spec.Settings) error { return nil })
	for profile, want := range map[string]string{"": "false", "tinyos": "true"} {
		o := conformance.LiveOptions{Options: conformance.Options{Profile: profile}, Saved: []conformance.Scenario{failed.Failure}, OnlySaved: true}
		got := ""
		conformCTP(t.Context(), t, spec.NoFault, o, func(set spec.Settings) error {
			got = set["wrap-cost"]
			return nil
		})
		assert.Equal(t, want, got, profile)
	}
}

func TestABreakdownWhileShrinkingIsShown(t *testing.T) {
	failed := conformCTP(t.Context(), t, "no-thl", conformance.LiveOptions{}, func(spec.Settings) error { return nil })
	resets := 0
	r := conformCTP(t.Context(), t, "no-thl", conformance.LiveOptions{Saved: []conformance.Scenario{failed.Failure}}, func(spec.Settings) error {
		if resets++; resets > 1 {
			return errors.New("it crashed")
		}
		return nil
	})
	assert.Equal(t, "thl", r.Findings[0].Rule)
	assert.Equal(t, []string{"shrinking stopped at a smaller scenario, on which it crashed"}, r.Notes)
}

func TestReplayOfASilentPipeEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	out, in := io.Pipe()
	defer in.Close()
	go func() {
		_, _ = io.WriteString(in, `{"trace":1,"protocol":"ctp"}`+"\n")
		cancel()
	}()
	r, err := conformance.Replay(ctx, []string{"-"}, conformance.ReplayOptions{Stdin: out})
	require.NoError(t, err)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
}
