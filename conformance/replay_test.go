package conformance_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	rt "github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
)

func ExampleReplay() {
	r, err := conformance.Replay(context.Background(), []string{"../fixtures/recordings/ctp/mutants/m7/capture.pcap.zst"}, conformance.ReplayOptions{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, r.Findings[0].Rule, "at node", *r.Findings[0].Node)
	// Output: fail retry-limit at node 2
}

func ExampleConform() {
	// Put your own spec.Implementation in place of the reference.
	nodes, err := conformance.Reference("bcp", spec.Settings{"fault": "wrong-end"})
	if err != nil {
		panic(err)
	}
	r, err := conformance.Conform(context.Background(), nodes, conformance.LiveOptions{Options: conformance.Options{Protocol: "bcp"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, r.Findings[0].Rule)
	// Output: fail service-order
}

func piped(ctx context.Context, data []byte) (*spec.Result, error) {
	return conformance.Replay(ctx, []string{"-"}, conformance.ReplayOptions{Stdin: bytes.NewReader(data)})
}

func TestOtherPeoplesFiles(t *testing.T) {
	assert.Equal(t, spec.Pass, rt.Replay(t, false, testkit.Shared(t, "public/ctp-logs/easycollection-stock/log.txt")).Verdict)
	captures, err := filepath.Glob(filepath.Join(testkit.Shared(t, "public/captures"), "*.pcap*"))
	require.NoError(t, err)
	require.NotEmpty(t, captures)
	for _, capture := range captures {
		r := rt.Replay(t, false, capture)
		assert.Equal(t, spec.Inconclusive, r.Verdict)
		assert.Regexp(t, "6LoWPAN|Zigbee|encrypted", r.Reason)
	}
}

func TestATraceThatShowsNothingOrIsNotReadToItsEndIsInconclusive(t *testing.T) {
	for _, protocol := range append(conformance.LiveProtocols(), "reversal") {
		r, err := piped(t.Context(), fmt.Appendf(nil, `{"trace":1,"protocol":%q}`+"\n"+`{"t":0,"node":0,"ev":"boot"}`+"\n", protocol))
		require.NoError(t, err)
		assert.Equal(t, spec.Inconclusive, r.Verdict, protocol)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := piped(ctx, testkit.Recording(t, testkit.Samples[0]))
	require.NoError(t, err)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
}

// recorded drives a reference, and returns the verdict with a trace of its last scenario.
func recorded(tb testing.TB, protocol, fault string) (*conformance.LiveResult, []byte) {
	tb.Helper()
	nodes, err := conformance.Reference(protocol, spec.Settings{"fault": fault})
	require.NoError(tb, err)
	var trace bytes.Buffer
	r, err := conformance.Conform(tb.Context(), nodes, conformance.LiveOptions{Options: conformance.Options{Protocol: protocol}, Runs: 2, Record: &trace})
	require.NoError(tb, err)
	return r, trace.Bytes()
}

func TestARecordedRunReplaysToItsVerdict(t *testing.T) {
	for _, c := range [][2]string{{"ctp", "no-thl"}, {"bcp", "wrong-end"}, {"m2rc", "overspends"}, {"grab", "skips-cache"}, {"bvr", "none"}, {"lfbp", "none"}} {
		live, trace := recorded(t, c[0], c[1])
		r, err := piped(t.Context(), trace)
		require.NoError(t, err)
		require.Equal(t, c[1] != "none", r.Verdict == spec.Fail, c)
		if require.Equal(t, live.Verdict, r.Verdict, c); r.Verdict == spec.Fail {
			assert.Equal(t, live.Findings[0].Rule, r.Findings[0].Rule)
		}
	}
}

// fuzzReplay takes the readers and the monitors behind them through damaged recordings.
func fuzzReplay(f *testing.F, kind string) {
	f.Helper()
	for _, sample := range testkit.Samples {
		if binary, native := strings.Contains(sample, ".pcap"), strings.Contains(sample, ".jsonl"); kind == "capture" && binary ||
			kind == "native" && native || kind == "log" && !binary && !native {
			data := testkit.Recording(f, sample)
			f.Add(data[:min(len(data), 6000)])
			if !binary {
				f.Add(data[max(0, len(data)-3000):])
			}
		}
	}
	if kind == "native" {
		for _, protocol := range conformance.LiveProtocols() {
			_, trace := recorded(f, protocol, "none")
			f.Add(trace[:min(len(trace), 12_000)])
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := piped(t.Context(), data)
		if err != nil {
			return
		}
		require.Equal(t, len(rt.Worded(r, spec.Violation)) > 0, r.Verdict == spec.Fail)
		_, err = json.Marshal(r)
		require.NoError(t, err)
	})
}

func FuzzCapture(f *testing.F)     { fuzzReplay(f, "capture") }
func FuzzNativeTrace(f *testing.F) { fuzzReplay(f, "native") }
func FuzzLog(f *testing.F)         { fuzzReplay(f, "log") }

func FuzzScenario(f *testing.F) {
	f.Add(testkit.Unpacked(f, testkit.Path(f, "fixtures", "formats", "scenario-1.json")))
	nodes, err := conformance.Reference("ctp", nil)
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, data []byte) {
		// A valid scenario may wait for a month.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r, err := conformance.Conform(ctx, nodes, conformance.LiveOptions{
			Options: conformance.Options{Protocol: "ctp"}, Saved: []conformance.Scenario{{Name: "saved", JSON: data}}, OnlySaved: true,
		})
		if err == nil {
			require.Equal(t, r.Verdict == spec.Fail, r.Failure.JSON != nil)
		}
	})
}

func TestABootWithoutWeightsIsNoPass(t *testing.T) {
	for protocol, set := range map[string]spec.Settings{"ctp": {"estimator": "sensed"}, "bvr": {"links": "given"}} {
		source := &spec.Source{Complete: true, Set: set}
		judge, err := conformance.NewJudge([]*spec.Source{source}, conformance.Options{Protocol: protocol})
		require.NoError(t, err)
		judge.Observe(&spec.Event{Source: source, Node: 1, Timed: true, Kind: spec.EventBoot, Fields: spec.Fields{{Name: "peers", List: []int{0}}}})
		assert.Contains(t, judge.Finish().Reason, "without their weights", protocol)
	}
}
