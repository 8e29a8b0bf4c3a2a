// Package testkit has what the tests of several packages share.
package testkit

import (
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"testing"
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
