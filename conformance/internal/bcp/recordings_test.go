package bcp_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	rt "github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

func files(run string, names ...string) []string {
	if names == nil {
		names = []string{"air.jsonl", "dbg.log", "uart.log", "radio.pcap", "serial.log"}
	}
	return rt.Files(run, names...)
}

func TestGoodRunsPassTogetherAndAlone(t *testing.T) {
	for _, run := range rt.Runs(t, "bcp/good/*/*") {
		rt.AllPass(t, files(run))
	}
}

func TestDocumentedDefectsAreKnownAndFailWhenStrict(t *testing.T) {
	for run, want := range map[string][]string{
		"tinyos/grid9-lossy": nil, "tinyos/line8-old-packets": {"T1"}, "tinyos/line8-empty-root": {"T2"}, "tinyos/pair-short-null": {"T3"},
		"contiki/grid9-lossy": {"C1", "C3"}, "contiki/line12-overflow": {"C2"},
	} {
		r := rt.Replay(t, true, files(rt.Fixture(t, "bcp/good/"+run))...)
		assert.Equal(t, want, rt.Defects(r), run)
		assert.Equal(t, want != nil, r.Verdict == spec.Fail, run)
	}
}

func TestMutantsFailWhereTheyFirstShow(t *testing.T) {
	for _, m := range []struct {
		name, rule string
		node       int
		time       float64
		only       []string
	}{
		{"m1", "queue-sum", 10, 11.8447, nil},
		{"m2", "overflow-oldest", 8, 10.1873, nil},
		{"m2", "service-order", 5, 17.5180, []string{"uart.log", "air.jsonl"}},
		{"m3", "service-order", 3, 10.7788, nil},
		{"m4", "advertised-backlog", 7, 17.6877, nil},
		{"m5", "advertised-backlog", 10, 11.8447, []string{"dbg.log"}},
		// The backlog that the frame shows is too small to justify it.
		{"m5", "positive-weight", 10, 11.8447, nil},
		{"m6", "positive-weight", 3, 9.2691, nil},
		{"m6", "positive-weight", 3, 9.2691, []string{"radio.pcap"}},
		{"m7", "largest-weight", 8, 8.4212, nil},
	} {
		rt.First{Rule: m.rule, Node: m.node, Time: m.time}.Fails(t, 0.02, files(rt.Fixture(t, "bcp/mutants/"+m.name), m.only...))
	}
}

func TestRecordingsThatStartLateRaiseNoViolation(t *testing.T) {
	for _, run := range rt.Runs(t, "bcp/good/*/*") {
		for _, file := range files(run) {
			for _, from := range []float64{0.3, 0.5} {
				assert.Empty(t, rt.Worded(rt.Replay(t, false, rt.Tail(t, file, from)), spec.Violation), "%s from %v", file, from)
			}
		}
	}
}

// A sniffer misses frames, and a mote loses serial records.
func TestLosingATenthRaisesNoViolation(t *testing.T) {
	for _, run := range rt.Runs(t, "bcp/good/*/*") {
		for seed := range rt.Seeds() {
			var damaged []string
			for _, file := range files(run, "radio.pcap", "uart.log") {
				damaged = append(damaged, rt.Thinned(t, file, seed))
			}
			for _, paths := range [][]string{damaged[:1], damaged, append(files(run, "uart.log", "serial.log"), damaged[0])} {
				assert.Empty(t, rt.Worded(rt.Replay(t, false, paths...), spec.Violation), "%s, seed %d", run, seed)
			}
		}
	}
}

func TestOtherNetworksAndFaults(t *testing.T) {
	// A silence is only suspect in a radio trace, and the sink does not move.
	rt.Rough{Protocol: &bcp.Protocol, Gap: 50 * time.Millisecond, Unseen: []string{"no-hold", "sink-keeps-virtual", "sink-beacons-only"}}.Verify(t)
}
