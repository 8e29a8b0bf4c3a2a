package ctp_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	rt "github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/spec"
)

// A trace is a native trace that starts in mid-run, with a frame every 20 ms.
type trace struct {
	lines  []string
	frames int
}

func (tr *trace) event(node int, kind, rest string) *trace {
	tr.lines = append(tr.lines, fmt.Sprintf(`{"t":%.2f,"node":%d,"ev":%q,"frame":%d%s}`, 0.02*float64(tr.frames), node, kind, tr.frames, rest))
	return tr
}

func (tr *trace) beacon(node, seq, parent, cost int) *trace {
	tr.frames++
	return tr.event(node, "tx", fmt.Sprintf(`,"dst":65535,"am":112,"payload":"00%02x00%04x%04x"`, seq, parent, cost))
}

// own adds a data frame with a packet of the sender's own.
func (tr *trace) own(node, to, cost, seq, thl int) *trace {
	tr.frames++
	return tr.event(node, "tx", fmt.Sprintf(`,"dst":%d,"am":113,"payload":"00%02x%04x%04x%02x0000000001"`, to, thl, cost, node, seq))
}

func (tr *trace) judge(t *testing.T, profile string) *spec.Result {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.jsonl")
	text := fmt.Sprintf(`{"trace":1,"protocol":"ctp","profile":%q}`+"\n%s\n", profile, strings.Join(tr.lines, "\n"))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return rt.Replay(t, false, path)
}

func severities(r *spec.Result, rule string) (all []spec.Severity) {
	for _, f := range r.Findings {
		if f.Rule == rule {
			all = append(all, f.Severity)
		}
	}
	return all
}

func TestAFailedCostTestIsNeverCountedAsHeld(t *testing.T) {
	for _, c := range []struct {
		profile string
		cost    int
		want    []spec.Severity
		checks  int64
	}{
		{"tinyos", 60, nil, 2},
		{"tinyos", 20, nil, 1},
		{"tinyos", 49, []spec.Severity{spec.Known}, 2},
		{"tinyos", 3, []spec.Severity{spec.Suspect}, 2},
		{"tinyos", 65535, []spec.Severity{spec.Suspect}, 2},
		{"paper", 3, []spec.Severity{spec.Violation}, 2},
		{"paper", 65535, []spec.Severity{spec.Violation}, 2},
	} {
		r := new(trace).beacon(1, 5, 0, 50).beacon(2, 5, 1, c.cost).judge(t, c.profile)
		assert.Equal(t, c.want, severities(r, "cost-sum"), "%+v", c)
		assert.Equal(t, c.checks, r.Property("cost-sum").Checks, "%+v", c)
	}
}

func TestAnInconsistencyCountsOnceAndItsCheckWaitsForTheBeacon(t *testing.T) {
	tr := new(trace).beacon(1, 5, 0, 50).own(2, 1, 20, 0, 0).event(1, "rx", "").event(1, "ack", "").event(2, "done", `,"acked":true`)
	r := tr.judge(t, "tinyos")
	assert.InDelta(t, 1, r.Metrics["inconsistencies"], 0)
	assert.Equal(t, spec.Unchecked, r.Property("beacon-follows").Status)
	assert.EqualValues(t, 1, tr.beacon(1, 6, 0, 50).judge(t, "tinyos").Property("beacon-follows").Checks)
}

func TestFramesAloneMakeAStartingTHLSuspect(t *testing.T) {
	for thl, want := range map[int][]spec.Severity{0: nil, 5: {spec.Suspect}} {
		tr := new(trace)
		for seq := range 12 {
			tr.own(2, 1, 20, seq, thl)
		}
		assert.Equal(t, want, severities(tr.judge(t, "tinyos"), "thl"))
	}
}
