package lfbp_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/conformance/internal/lfbp"
	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

// record returns the trace of a busy grid whose links come and go. If keep is
// set, the trace is not complete and has just the events that it selects.
func record(tb testing.TB, nodes spec.Implementation, rounds int, keep func(*spec.Event) bool) string {
	tb.Helper()
	s := &live.Scenario{Set: spec.Settings{"dest": "0,2"}, Nodes: 6, Links: live.Links(0, 1, 1, 2, 3, 4, 4, 5, 0, 3, 1, 4, 2, 5)}
	for round := range rounds {
		l := s.Links[round%len(s.Links)]
		s.Steps = append(s.Steps, live.Submit(5, 0, 6), live.Submit(3, 2, 5), live.SetLink(l.A, l.B, 0),
			live.Wait(530*time.Millisecond), live.SetLink(l.A, l.B, 2), live.Wait(300*time.Millisecond))
		for node := 0; round == rounds-3 && node < s.Nodes; node++ {
			s.Steps = append(s.Steps, live.Command(node, "clear-dead-ends"))
		}
	}
	var text strings.Builder
	var w *traces.Writer
	stage := live.Stage{Target: lfbp.Target, Nodes: nodes, Unjudged: true, Emit: func(e *spec.Event) {
		if w == nil {
			source := *e.Source
			source.Complete = keep == nil
			w = traces.NewWriter(&text, &source)
		}
		if keep == nil || keep(e) {
			require.NoError(tb, w.Write(e))
		}
	}}
	_, err := stage.Play(tb.Context(), s)
	require.NoError(tb, err)
	require.NoError(tb, w.Flush())
	return text.String()
}

func replay(tb testing.TB, text string) *spec.Result {
	tb.Helper()
	r, err := conformance.Replay(tb.Context(), []string{"-"}, conformance.ReplayOptions{Stdin: strings.NewReader(text)})
	require.NoError(tb, err)
	return r
}

func faulty(fault string) spec.Implementation {
	return live.With(lfbp.Target.Reference(), spec.Settings{"fault": fault})
}

func TestPlantedFaultsAreFoundInTraces(t *testing.T) {
	good := replay(t, record(t, lfbp.Target.Reference(), 20, nil))
	assert.Equal(t, spec.Pass, good.Verdict, good.Findings)
	for _, p := range good.Properties {
		assert.Positive(t, p.Checks, p.Name)
	}
	direction := []string{"follows-dag", "largest-difference", "uses-links"}
	for fault, rules := range map[string][]string{
		"prose-direction": direction, "one-sided": direction, "new-link-by-id": direction, "ignores-direction": direction,
		"label-once": {"lowers-label"}, "sticky-marks": {"marks-overload"}, "uphill": {"backpressure"},
		"smallest-wins": {"largest-difference", "uses-links"}, "clears-relays": {"marks-dead-ends"},
	} {
		r := replay(t, record(t, faulty(fault), 20, nil))
		require.Equal(t, spec.Fail, r.Verdict, fault)
		assert.Contains(t, rules, r.Findings[0].Rule, fault)
	}
}

func TestFramesAloneWithGaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	sniff := func(e *spec.Event) bool { return e.Kind == spec.EventTx && e.Time > 4 && rng.IntN(10) > 0 }
	assert.Equal(t, spec.Pass, replay(t, record(t, lfbp.Target.Reference(), 20, sniff)).Verdict)
	assert.NotNil(t, replay(t, record(t, faulty("label-once"), 20, sniff)).Finding("lowers-label"))
	assert.NotNil(t, replay(t, record(t, faulty("ignores-direction"), 20, sniff)).Finding("follows-dag"))
}

// edited is the reference, with the first output of a step that passes a test
// given some other number of times.
type edited struct {
	spec.Implementation
	test  func(spec.Output) bool
	times int
}

func (e edited) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	outputs, err := e.Implementation.Step(in, outputs)
	if i := slices.IndexFunc(outputs, e.test); i >= 0 {
		outputs = slices.Replace(outputs, i, i+1, slices.Repeat(outputs[i:i+1], e.times)...)
	}
	return outputs, err
}

func TestMissingAndRepeatedOutputs(t *testing.T) {
	data := func(o spec.Output) bool { return o.Kind == spec.OutputSend && o.Dst != spec.Broadcast }
	delivery := func(o spec.Output) bool { return o.Kind == spec.OutputDeliver }
	status := func(o spec.Output) bool { return o.Dst == spec.Broadcast }
	for _, c := range []struct {
		rule  string
		test  func(spec.Output) bool
		times int
	}{
		{"uses-links", data, 0}, {"largest-difference", data, 2},
		{"keeps-packets", delivery, 0}, {"keeps-packets", delivery, 2},
		{"tells-status", status, 0}, {"tells-status", status, 2},
	} {
		r := replay(t, record(t, edited{lfbp.Target.Reference(), c.test, c.times}, 5, nil))
		require.NotEmpty(t, r.Findings, c.rule)
		assert.Equal(t, c.rule, r.Findings[0].Rule)
	}
}

func TestWhatACompleteTraceLacks(t *testing.T) {
	text := record(t, lfbp.Target.Reference(), 3, nil)
	without := func(text, pattern string) string { return regexp.MustCompile(pattern).ReplaceAllString(text, "") }
	const send = `.*"ev":"send".*\n`
	for _, c := range []struct{ text, reason string }{
		{without(text, send), "log a send event"},
		{without(without(text, send), `,"built":[^,}]*`), "log a send event"},
		{without(text, `.*"ev":"boot".*\n`), "boot"},
		{without(text, `.*"node":0,"ev":"boot".*\n`), "boot"},
		{without(text, `"t":[^,]*,`), "without a time"},
		{without(text, `,"weights":\[[^]]*]`), "a weight for each peer"},
	} {
		r := replay(t, c.text)
		assert.Equal(t, spec.Inconclusive, r.Verdict, c.reason)
		assert.Contains(t, r.Reason, c.reason)
		assert.Empty(t, r.Findings, c.reason)
	}
	lines := strings.SplitAfter(text, "\n")
	for end := 2; end < min(len(lines), 900); end += 11 {
		assert.NotEqual(t, spec.Fail, replay(t, strings.Join(lines[:end], "")).Verdict, "up to line %d", end)
	}
}

func TestSilenceIsJudgedWithoutAnEnd(t *testing.T) {
	const start = `{"trace":1,"protocol":"lfbp","complete":true}
{"t":0,"node":0,"ev":"boot"}
{"t":0,"node":1,"ev":"boot"}
`
	const (
		status  = `{"t":0.1,"node":1,"ev":"send","frame":1,"dst":65535,"am":76,"payload":"00000001000000000000000000"}` + "\n"
		arrival = `{"t":0.1,"node":0,"ev":"submit","packet":0,"dest":0}` + "\n"
	)
	until := func(at string) string { return `{"t":` + at + `,"node":1,"ev":"done","frame":1,"acked":false}` + "\n" }
	assert.Equal(t, spec.Pass, replay(t, start+status+until("0.15")).Verdict)
	assert.NotNil(t, replay(t, start+status+until("0.16")).Finding("tells-status"))
	assert.Equal(t, spec.Inconclusive, replay(t, start+status+arrival).Verdict)
	assert.NotNil(t, replay(t, start+status+arrival+until("0.11")).Finding("keeps-packets"))
}

func BenchmarkReplay(b *testing.B) {
	text, events := record(b, lfbp.Target.Reference(), 300, nil), int64(0)
	for b.Loop() {
		events += replay(b, text).Events
	}
	b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
}
