package ctp_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	rt "github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

var views = []string{"air.jsonl", "capture.pcap", "dbg.log", "serial.txt"}

func TestGoodRunsPassTogetherAndAlone(t *testing.T) {
	for _, run := range rt.Runs(t, "ctp/good/*") {
		rt.AllPass(t, rt.Files(run, views...))
		if dumps := rt.Files(run, "listen/node"); dumps != nil {
			rt.Passes(t, dumps)
			rt.Passes(t, append(rt.Files(run, "capture.pcap"), dumps...))
		}
	}
}

func TestDocumentedDefectsAreKnownAndFailWhenStrict(t *testing.T) {
	for _, c := range []struct {
		run     string
		views   []string
		defects []string
	}{
		{"line5", views, nil},
		{"dead-parent", views, []string{"cost-wrap"}},
		{"dead-parent", []string{"capture.pcap"}, []string{"cost-wrap"}},
		{"partition", views, []string{"starved-beacon"}},
		{"partition", []string{"capture.pcap"}, []string{"starved-beacon"}},
		{"grid12-lossy-2.1.2", views, []string{"root-duplicates"}},
	} {
		r := rt.Replay(t, true, rt.Files(rt.Fixture(t, "ctp/good/"+c.run), c.views...)...)
		assert.Equal(t, c.defects, rt.Defects(r), c.run)
		assert.Equal(t, c.defects != nil, r.Verdict == spec.Fail, c.run)
	}
}

func TestMutantsFailWhereTheyFirstShow(t *testing.T) {
	capture := []string{"capture.pcap"}
	for _, m := range []struct {
		name, rule string
		node       int
		time       float64
		views      []string
	}{
		{"m1", "thl", 0, 2.296, views},
		{"m1", "thl", 1, 2.440, capture},
		{"m2", "loop-forwarded", 4, 46.034, views},
		{"m3", "reset-on-pull", 3, 1.158, views},
		{"m4", "reset-on-inconsistency", 2, 36.867, views},
		{"m5", "loop-forwarded", 2, 36.867, views},
		{"m6", "hysteresis", 11, 2.588, views},
		{"m7", "retry-limit", 2, 35.636, views},
		{"m7", "retry-limit", 2, 35.651, capture},
		{"m8", "cost-sum", 2, 2.421, views},
		{"m8", "cost-sum", 2, 2.426, capture},
		{"m9", "duplicate-suppressed", 5, 2.346, views},
	} {
		rt.First{Rule: m.rule, Node: m.node, Time: m.time}.Fails(t, 0.002, rt.Files(rt.Fixture(t, "ctp/mutants/"+m.name), m.views...))
	}
}

// The log announces 198 retries, of which the last never went on the air.
func TestStatisticsAreThoseOfTheRun(t *testing.T) {
	r := rt.Replay(t, false, rt.Files(rt.Fixture(t, "ctp/good/grid12-lossy-2.1.2"), views...)...)
	for name, want := range map[string]float64{
		"sent": 104, "delivered": 103, "data-frames": 435, "retransmissions": 197, "beacons": 216, "parent-changes": 5, "inconsistencies": 3,
	} {
		assert.InDelta(t, want, r.Metrics[name], 0, name)
	}
}

func TestDamagedRecordingsRaiseNoViolation(t *testing.T) {
	for _, run := range rt.Runs(t, "ctp/good/*") {
		var damaged [][]string
		for _, file := range rt.Files(run, views...) {
			damaged = append(damaged, []string{rt.Tail(t, file, 0.5)})
		}
		for seed := range rt.Seeds() {
			capture, serial := rt.Thinned(t, rt.Files(run, "capture.pcap")[0], seed), rt.Thinned(t, rt.Files(run, "serial.txt")[0], seed)
			damaged = append(damaged, []string{capture}, []string{serial}, []string{capture, serial})
		}
		for _, paths := range damaged {
			assert.Empty(t, rt.Worded(rt.Replay(t, false, paths...), spec.Violation), filepath.Base(run))
		}
	}
}

func TestOtherPeoplesRecordings(t *testing.T) {
	assert.Equal(t, spec.Pass, rt.Replay(t, true, testkit.Shared(t, "public/ctp-logs/easycollection-stock/log.txt")).Verdict)
	for _, capture := range rt.Files(testkit.Shared(t, "public/captures"), "*.pcap") {
		r := rt.Replay(t, false, capture)
		assert.Equal(t, spec.Inconclusive, r.Verdict)
		assert.Contains(t, r.Reason, "with no CTP, BCP or BVR")
	}
}

func TestOtherNetworksAndFaults(t *testing.T) {
	// Only sensed links go down, and neither a pause nor a refused packet is on the air.
	rt.Rough{Protocol: &ctp.Protocol, Gap: 200 * time.Millisecond, Unseen: []string{"keep-dead-parent", "no-pause", "no-guard"}}.Verify(t)
}
