// Package replaytest has what the tests of the monitors share: finding recorded
// runs, damaging them, and replaying them.
package replaytest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
)

// Runs returns the folders that match a pattern among the outside recordings, if
// those are there, and among the fixtures.
func Runs(t *testing.T, pattern string) (runs []string) {
	t.Helper()
	for _, path := range []string{testkit.Path(t, "..", "shared", "recordings", pattern), Fixture(t, pattern)} {
		found, err := filepath.Glob(path)
		require.NoError(t, err)
		runs = append(runs, found...)
	}
	require.NotEmpty(t, runs)
	return runs
}

// Fixture returns the path of a recording that the project keeps.
func Fixture(t *testing.T, path string) string {
	t.Helper()
	return testkit.Path(t, "fixtures", "recordings", path)
}

// Files returns the files of a run that have these names, compressed or not.
func Files(run string, names ...string) (found []string) {
	for _, name := range names {
		matches, _ := filepath.Glob(filepath.Join(run, name) + "*")
		found = append(found, matches...)
	}
	return found
}

// Replay judges some files.
func Replay(t *testing.T, strict bool, paths ...string) *spec.Result {
	t.Helper()
	r, err := conformance.Replay(t.Context(), paths, conformance.ReplayOptions{Options: conformance.Options{Strict: strict}})
	require.NoError(t, err)
	return r
}

// Passes requires some files to pass with nothing suspect.
func Passes(t *testing.T, files []string) {
	t.Helper()
	r := Replay(t, false, files...)
	assert.Equal(t, spec.Pass, r.Verdict, "%v: %s", files, r.Reason)
	assert.Empty(t, Worded(r, spec.Violation, spec.Suspect))
}

// AllPass requires that of a run's files together, and of each alone.
func AllPass(t *testing.T, files []string) {
	t.Helper()
	Passes(t, files)
	for _, file := range files {
		Passes(t, []string{file})
	}
}

// First is where a fault first shows.
type First struct {
	Rule string
	Node int
	Time float64
}

// Fails requires some files to fail there, give or take some seconds.
func (want First) Fails(t *testing.T, within float64, files []string) {
	t.Helper()
	r := Replay(t, false, files...)
	if assert.Equal(t, spec.Fail, r.Verdict, files) {
		f := r.Findings[0]
		assert.Equal(t, want, First{f.Rule, *f.Node, want.Time}, "%v: %s", files, f.Message)
		assert.InDelta(t, want.Time, *f.Time, within, files)
	}
}

// Worded lists the findings of some severities.
func Worded(r *spec.Result, severities ...spec.Severity) (texts []string) {
	for _, f := range r.Findings {
		if slices.Contains(severities, f.Severity) {
			texts = append(texts, fmt.Sprintf("%s %s at %s:%d: %s", f.Severity, f.Rule, f.File, f.Line, f.Message))
		}
	}
	return texts
}

// Defects lists the documented defects that were found.
func Defects(r *spec.Result) (defects []string) {
	for _, f := range r.Findings {
		if f.Severity == spec.Known {
			defects = append(defects, f.Defect)
		}
	}
	slices.Sort(defects)
	return slices.Compact(defects)
}

// Seeds is how many ways each recording is damaged. MOTECHECK_LONG asks for more.
func Seeds() uint64 {
	if os.Getenv("MOTECHECK_LONG") != "" {
		return 40
	}
	return 2
}

// Thinned returns a copy of a recording without a random tenth of its records.
func Thinned(t *testing.T, path string, seed uint64) string {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, uint64(len(filepath.Base(path)))))
	return Edited(t, path, func(all [][]byte) [][]byte {
		return slices.DeleteFunc(all, func([]byte) bool { return rng.IntN(10) == 0 })
	})
}

// Tail returns a copy of a recording that starts a fraction of the way in.
func Tail(t *testing.T, path string, fraction float64) string {
	t.Helper()
	return Edited(t, path, func(all [][]byte) [][]byte { return all[int(fraction*float64(len(all))):] })
}

// Edited returns a copy of a recording whose records or lines, but not its header, are changed.
func Edited(t *testing.T, path string, edit func([][]byte) [][]byte) string {
	t.Helper()
	data := testkit.Unpacked(t, path)
	var head []byte
	var all [][]byte
	switch {
	case strings.Contains(path, ".pcap"):
		for head, data = data[:24], data[24:]; len(data) > 0; {
			size := 16 + binary.LittleEndian.Uint32(data[8:])
			all, data = append(all, data[:size]), data[size:]
		}
	case strings.Contains(path, ".jsonl"):
		all = bytes.SplitAfter(data, []byte("\n"))
		head, all = all[0], all[1:]
	default:
		all = bytes.SplitAfter(data, []byte("\n"))
	}
	path = filepath.Join(t.TempDir(), strings.TrimSuffix(strings.TrimSuffix(filepath.Base(path), ".zst"), ".gz"))
	require.NoError(t, os.WriteFile(path, append(slices.Clone(head), bytes.Join(edit(all), nil)...), 0o600))
	return path
}
