// Package testkit has what the tests of several packages share.
package testkit

import (
	"bytes"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"
)

// Main runs a package's tests with rapid seeded, and with that many checks of each
// property. Rapid's own flags override both.
func Main(m *testing.M, checks int) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// Path returns a path within the module.
func Path(tb testing.TB, parts ...string) string {
	tb.Helper()
	dir, err := os.Getwd()
	for err == nil && dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.Join(parts...))
		}
		dir = filepath.Dir(dir)
	}
	tb.Fatal("the test does not run within the module")
	return ""
}

// Shared returns a path in the folder of outside material that may lie beside
// the module, and skips the test if it is not there.
func Shared(tb testing.TB, parts ...string) string {
	tb.Helper()
	path := Path(tb, "..", "shared", filepath.Join(parts...))
	if _, err := os.Stat(path); err != nil {
		tb.Skip("no outside material at", path)
	}
	return path
}

// Unpacked returns the contents of a file, which may be compressed.
func Unpacked(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	require.NoError(tb, err)
	var r io.Reader = bytes.NewReader(data)
	switch filepath.Ext(path) {
	case ".gz":
		r, err = gzip.NewReader(r)
	case ".zst":
		r, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
	}
	require.NoError(tb, err)
	data, err = io.ReadAll(r)
	require.NoError(tb, err)
	return data
}

// Recording returns the contents of a recording that the project keeps.
func Recording(tb testing.TB, path string) []byte {
	tb.Helper()
	return Unpacked(tb, Path(tb, "fixtures", "recordings", path))
}

// File writes a temporary file, and returns its path.
func File(tb testing.TB, name string, data []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	require.NoError(tb, os.WriteFile(path, data, 0o600))
	return path
}

// Samples names a small recording in each format.
var Samples = []string{
	"ctp/good/line5/air.jsonl.zst", "ctp/good/line5/capture.pcap.zst", "ctp/good/line5/dbg.log.zst", "ctp/good/line5/serial.txt.zst",
	"ctp/good/line5/listen/node-2.txt.zst", "ctp/good/grid12-lossy-2.1.2/dbg.log.zst",
	"bcp/mutants/m6/air.jsonl.zst", "bcp/mutants/m6/radio.pcap.zst", "bcp/mutants/m6/dbg.log.zst", "bcp/mutants/m6/uart.log.zst",
	"bcp/good/contiki/grid9-lossy/radio.pcap.zst", "bcp/good/contiki/grid9-lossy/serial.log.zst",
	"bvr/good/small-k2/air.jsonl.zst", "bvr/good/small-k2/radio.pcap.zst", "bvr/good/small-k2/tossim.log.zst",
	"gafni-bertsekas/full-new-dest.txt.gz",
}
