package gafnibertsekas_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/conformance/internal/gafnibertsekas"
	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

func replay(tb testing.TB, text string, more ...string) *spec.Result {
	tb.Helper()
	r, err := conformance.Replay(tb.Context(), append(more, "-"), conformance.ReplayOptions{Stdin: strings.NewReader(text)})
	require.NoError(tb, err)
	return r
}

// native writes events given as "node kind fields".
func native(events ...string) string {
	text := `{"trace":1,"protocol":"gafni-bertsekas"}` + "\n"
	for _, e := range events {
		words := strings.SplitN(e+" ", " ", 3)
		text += strings.Replace(fmt.Sprintf(`{"node":%s,"ev":%q,%s}`, words[0], words[1], words[2]), ",}", "}", 1) + "\n"
	}
	return text
}

func TestEachKindOfEvidence(t *testing.T) {
	away := []string{"0 dest", `0 edge "peer":1`, `1 edge "peer":2`}
	heard := []string{`1 reversed "peer":2`, `0 reversed "peer":1`, `2 reversed "peer":1`, `1 reversed "peer":2`}
	apart := []string{"0 dest", `1 edge "peer":0`, `3 edge "peer":2`}
	first := []string{`1 height "height":2`, `2 height "height":1`}
	view := []string{`1 neighbour "peer":2,"value":5`, `1 neighbour "peer":3,"value":7.5`}
	for _, c := range []struct {
		verdict spec.Verdict
		rule    string
		events  []string
	}{
		{spec.Pass, "", append(away, `2 flip "peer":1`, `1 flip "peer":0`, `1 flip "peer":2`, `2 flip "peer":1`, "0 quiet")},
		{spec.Fail, "only-sinks-reverse", []string{"2 dest", `0 edge "peer":1`, `1 edge "peer":2`, `1 flip "peer":0`}},
		{spec.Fail, "destination-stays", []string{"1 dest", `0 edge "peer":1`, `1 flip "peer":0`}},
		{spec.Fail, "sinks-reverse", append(away, "0 quiet")},
		{spec.Fail, "loop-free", append(away, `2 edge "peer":0`, "0 quiet")},
		{spec.Inconclusive, "", away},
		{spec.Inconclusive, "", heard},
		{spec.Pass, "", slices.Concat(away, heard)},
		{spec.Pass, "", append(away, heard[2], heard[1], heard[0], heard[3])},
		{spec.Inconclusive, "sinks-reverse", slices.Concat(away, heard[:3])},
		{spec.Fail, "only-sinks-reverse", slices.Concat(away, heard, heard[2:3])},
		{spec.Fail, "reverses-right-links", append(away, `2 changed "links":2`)},
		{spec.Pass, "", append(view, `1 reverse "old":4,"new":7.6`, `1 forward "to":2`)},
		{spec.Fail, "only-sinks-reverse", append(view, `1 reverse "old":6,"new":8`)},
		{spec.Fail, "reverses-right-links", append(view, `1 reverse "old":4,"new":6`)},
		{spec.Fail, "heights-rise", append(view, `2 reverse "old":3,"new":4`)},
		// Node 2 may have risen unseen, or not have heard that node 3 rose.
		{spec.Pass, "loop-free", append(view, `2 forward "to":3`)},
		{spec.Pass, "loop-free", append(view, `2 forward "to":3`, `2 reverse "old":5,"new":9`)},
		{spec.Pass, "loop-free", append(first, `2 reverse "old":1,"new":3`, `1 forward "to":2`, `1 reverse "old":2,"new":4`)},
		{spec.Pass, "loop-free", append(first, `2 forward "to":1`, `1 neighbour "peer":2,"value":3`, `2 reverse "old":3,"new":4`)},
		{spec.Fail, "loop-free", append(first, `2 forward "to":1`, `2 reverse "old":1,"new":3`)},
		{spec.Fail, "loop-free", append(view, `2 forward "to":3`, `2 neighbour "peer":3,"value":7.5`, `2 forward "to":3`, `2 reverse "old":5,"new":9`)},
		// A sink that is cut off may rest, but a destination that was never there excuses none.
		{spec.Pass, "", append(apart, "0 quiet")},
		{spec.Pass, "", append(apart, "0 round", "0 round", "0 quiet")},
		{spec.Pass, "", append(apart, `3 reversed "peer":2`)},
		{spec.Fail, "sinks-reverse", append(away, "0 round", "0 round")},
		{spec.Inconclusive, "", []string{`3 edge "peer":2`, "0 quiet"}},
	} {
		expect(t, c.verdict, c.rule, native(c.events...))
	}
}

// expect checks a trace's verdict, and the rule of its first finding.
func expect(t *testing.T, verdict spec.Verdict, rule, text string) {
	t.Helper()
	r, first := replay(t, text), ""
	if len(r.Findings) > 0 {
		first = r.Findings[0].Rule
	}
	assert.Equal(t, verdict, r.Verdict, "%s\n%s", r.Reason, text)
	assert.Equal(t, rule, first, text)
}

// record returns the trace of a ring that is cut off from its destination.
func record(tb testing.TB, length time.Duration) string {
	tb.Helper()
	var text strings.Builder
	var w *traces.Writer
	stage := live.Stage{Target: gafnibertsekas.Target, Nodes: gafnibertsekas.Target.Reference(), Unjudged: true, Emit: func(e *spec.Event) {
		if w == nil {
			w = traces.NewWriter(&text, e.Source)
		}
		require.NoError(tb, w.Write(e))
	}}
	_, err := stage.Play(tb.Context(), &live.Scenario{Nodes: 5, Links: live.Links(0, 1, 1, 2, 2, 3, 3, 4, 1, 4), Steps: []live.Step{
		live.Wait(time.Second), live.Submit(3, 0, 1), live.Wait(time.Second), live.Kill(0), live.Wait(length),
	}})
	require.NoError(tb, err)
	require.NoError(tb, w.Flush())
	return text.String()
}

func TestOurOwnTrace(t *testing.T) {
	text := record(t, time.Second)
	assert.Equal(t, spec.Pass, replay(t, text).Verdict)
	// Packet 0 leaves node 3 for a node that is no neighbour.
	at := strings.Index(text, `"am":72`)
	dst := strings.LastIndex(text[:at], `"dst":`) + len(`"dst":`)
	assert.NotNil(t, replay(t, text[:dst]+"0"+text[dst+1:]).Finding("loop-free"))
}

func BenchmarkReplay(b *testing.B) {
	text, events := record(b, time.Minute), int64(0)
	for b.Loop() {
		events += replay(b, text).Events
	}
	b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
}
