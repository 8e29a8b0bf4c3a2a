package bcp_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/spec"
)

const (
	fixtures = "../../../fixtures/recordings/bcp"
	shared   = "../../../../shared/recordings/bcp"
)

// goodRuns returns the whole set if it is there, and otherwise the fixtures.
func goodRuns(t *testing.T) []string {
	t.Helper()
	runs, err := filepath.Glob(shared + "/good/*/*")
	if len(runs) == 0 {
		runs, err = filepath.Glob(fixtures + "/good/*/*")
	}
	require.NoError(t, err)
	require.NotEmpty(t, runs)
	return runs
}

func files(run string, names ...string) (found []string) {
	if names == nil {
		names = []string{"air.jsonl", "dbg.log", "uart.log", "radio.pcap", "serial.log"}
	}
	for _, name := range names {
		matches, _ := filepath.Glob(filepath.Join(run, name) + "*")
		found = append(found, matches...)
	}
	return found
}

func replay(t *testing.T, strict bool, paths ...string) *spec.Result {
	t.Helper()
	r, err := conformance.Replay(t.Context(), paths, conformance.ReplayOptions{Options: conformance.Options{Strict: strict}})
	require.NoError(t, err)
	return r
}

// worded lists the findings of some severities.
func worded(r *spec.Result, severities ...spec.Severity) (texts []string) {
	for _, f := range r.Findings {
		if slices.Contains(severities, f.Severity) {
			texts = append(texts, fmt.Sprintf("%s %s at %s:%d: %s", f.Severity, f.Rule, f.File, f.Line, f.Message))
		}
	}
	return texts
}

func TestGoodRunsPassTogetherAndAlone(t *testing.T) {
	for _, run := range goodRuns(t) {
		sets := [][]string{files(run)}
		for _, file := range files(run) {
			sets = append(sets, []string{file})
		}
		for _, paths := range sets {
			r := replay(t, false, paths...)
			assert.Equal(t, spec.Pass, r.Verdict, "%v: %s", paths, r.Reason)
			assert.Empty(t, worded(r, spec.Violation, spec.Suspect))
		}
	}
}

func TestDocumentedDefectsAreKnownAndFailWhenStrict(t *testing.T) {
	for run, want := range map[string][]string{
		"tinyos/grid9-lossy": nil, "tinyos/line8-old-packets": {"T1"}, "tinyos/line8-empty-root": {"T2"}, "tinyos/pair-short-null": {"T3"},
		"contiki/grid9-lossy": {"C1", "C3"}, "contiki/line12-overflow": {"C2"},
	} {
		r := replay(t, true, files(fixtures+"/good/"+run)...)
		var defects []string
		for _, f := range r.Findings {
			assert.Equal(t, spec.Known, f.Severity, f.Message)
			defects = append(defects, f.Defect)
		}
		slices.Sort(defects)
		assert.Equal(t, want, slices.Compact(defects), run)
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
		{"m2", "overflow-oldest", 5, 17.5180, []string{"uart.log", "air.jsonl"}},
		{"m3", "service-order", 3, 10.7788, nil},
		{"m4", "advertised-backlog", 7, 17.6877, nil},
		{"m5", "advertised-backlog", 10, 11.8447, nil},
		{"m6", "positive-weight", 3, 9.2691, nil},
		{"m6", "positive-weight", 3, 9.2691, []string{"radio.pcap"}},
		{"m7", "largest-weight", 8, 8.4212, nil},
	} {
		r := replay(t, false, files(fixtures+"/mutants/"+m.name, m.only...)...)
		if assert.Equal(t, spec.Fail, r.Verdict, m.name) {
			f := r.Findings[0]
			assert.Equal(t, []any{m.rule, m.node}, []any{f.Rule, *f.Node}, "%s: %s", m.name, f.Message)
			assert.InDelta(t, m.time, *f.Time, 0.02, m.name)
		}
	}
}

// records splits a recording into what must stay, and its records or lines.
func records(t *testing.T, path string) (head []byte, all [][]byte) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	var r io.Reader = bytes.NewReader(data)
	switch filepath.Ext(path) {
	case ".gz":
		r, err = gzip.NewReader(r)
	case ".zst":
		r, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
	}
	require.NoError(t, err)
	data, err = io.ReadAll(r)
	require.NoError(t, err)
	if !strings.Contains(path, ".pcap") {
		all = bytes.SplitAfter(data, []byte("\n"))
		if strings.Contains(path, ".jsonl") {
			return all[0], all[1:]
		}
		return nil, all
	}
	for head, data = data[:24], data[24:]; len(data) > 0; {
		size := 16 + binary.LittleEndian.Uint32(data[8:])
		all, data = append(all, data[:size]), data[size:]
	}
	return head, all
}

func write(t *testing.T, path string, head []byte, kept [][]byte) string {
	t.Helper()
	path = filepath.Join(t.TempDir(), strings.TrimSuffix(strings.TrimSuffix(filepath.Base(path), ".zst"), ".gz"))
	require.NoError(t, os.WriteFile(path, append(slices.Clone(head), bytes.Join(kept, nil)...), 0o600))
	return path
}

func TestRecordingsThatStartLateRaiseNoViolation(t *testing.T) {
	for _, run := range goodRuns(t) {
		for _, file := range files(run) {
			head, all := records(t, file)
			for _, from := range []int{len(all) / 3, len(all) / 2, len(all) * 3 / 4} {
				assert.Empty(t, worded(replay(t, false, write(t, file, head, all[from:])), spec.Violation), "%s from %d", file, from)
			}
		}
	}
}

// A sniffer misses frames, and a mote loses serial records.
func TestLosingATenthRaisesNoViolation(t *testing.T) {
	seeds := uint64(2)
	if os.Getenv("MOTECHECK_LONG") != "" {
		seeds = 40
	}
	for _, run := range goodRuns(t) {
		for seed := range seeds {
			var damaged []string
			for _, file := range files(run, "radio.pcap", "uart.log") {
				rng := rand.New(rand.NewPCG(seed, uint64(len(damaged))))
				head, all := records(t, file)
				damaged = append(damaged, write(t, file, head, slices.DeleteFunc(all, func([]byte) bool { return rng.IntN(10) == 0 })))
			}
			for _, paths := range [][]string{damaged[:1], damaged, append(files(run, "uart.log", "serial.log"), damaged[0])} {
				assert.Empty(t, worded(replay(t, false, paths...), spec.Violation), "%s, seed %d", run, seed)
			}
		}
	}
}
