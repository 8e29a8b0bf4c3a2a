package bvr_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	rt "github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

var views = []string{"air.jsonl", "radio.pcap", "tossim.log"}

func TestGoodRunsPassTogetherAndAlone(t *testing.T) {
	for _, run := range rt.Runs(t, "bvr/good/*") {
		rt.AllPass(t, rt.Files(run, views...))
	}
}

func TestMutantsFailWhereTheyFirstShow(t *testing.T) {
	for _, m := range []struct {
		name  string
		views []string
		rt.First
	}{
		{"m1", views, rt.First{Rule: "coordinates", Node: 5, Time: 70.208}},
		{"m1", views[:1], rt.First{Rule: "coordinates", Node: 5, Time: 75.920}},
		{"m2", views, rt.First{Rule: "greedy-progress", Node: 6, Time: 181.092}},
		{"m2", views[1:2], rt.First{Rule: "greedy-progress", Node: 6, Time: 181.092}},
		{"m3", views, rt.First{Rule: "flood-start", Node: 0, Time: 181.072}},
		{"m4", views, rt.First{Rule: "flood-scope", Node: 15, Time: 181.149}},
		{"m4", views[1:2], rt.First{Rule: "flood-scope", Node: 15, Time: 181.149}},
	} {
		m.Fails(t, 0.003, rt.Files(rt.Fixture(t, "bvr/mutants/"+m.name), m.views...))
	}
}

func TestDamagedRecordingsRaiseNoViolation(t *testing.T) {
	for _, run := range rt.Runs(t, "bvr/good/*") {
		for _, file := range rt.Files(run, views...) {
			for _, from := range []float64{0.3, 0.5} {
				assert.Empty(t, rt.Worded(rt.Replay(t, false, rt.Tail(t, file, from)), spec.Violation), "%s from %v", file, from)
			}
		}
		for seed := range rt.Seeds() {
			capture := rt.Thinned(t, rt.Files(run, "radio.pcap")[0], seed)
			for _, paths := range [][]string{{capture}, append(rt.Files(run, "tossim.log"), capture)} {
				assert.Empty(t, rt.Worded(rt.Replay(t, false, paths...), spec.Violation), "%s, seed %d", run, seed)
			}
		}
	}
}

func TestOtherNetworksAndFaults(t *testing.T) {
	// The TinyOS code has no testing slot and no location service.
	rt.Rough{Protocol: &bvr.Protocol, Set: spec.Settings{"beacons": "0,1,2"}, Gap: time.Second, Unseen: []string{"no-swap", "wrong-home"}, Also: []uint64{45, 95}}.Verify(t)
}
