// Package bcpc tests the BCP node in src, which is written in C.
package bcpc

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/spec"
)

// compile builds the node, with one piece of bcp.c replaced unless from is empty.
func compile(tb testing.TB, from, to string) []string {
	tb.Helper()
	cc, err := exec.LookPath(cmp.Or(os.Getenv("CC"), "cc"))
	if err != nil {
		tb.Skip("no C compiler")
	}
	text, err := os.ReadFile("src/bcp.c")
	require.NoError(tb, err)
	require.Contains(tb, string(text), from)
	dir := tb.TempDir()
	source, program := filepath.Join(dir, "bcp.c"), filepath.Join(dir, "node.exe")
	require.NoError(tb, os.WriteFile(source, []byte(strings.Replace(string(text), from, to, 1)), 0o600))
	out, err := exec.CommandContext(tb.Context(), cc, "-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-Isrc", "-o", program, source, "src/main.c").CombinedOutput()
	require.NoError(tb, err, "%s", out)
	return []string{program}
}

func conform(tb testing.TB, node []string, runs int64) *conformance.LiveResult {
	tb.Helper()
	r, err := conformance.ConformCommand(tb.Context(), node, conformance.LiveOptions{Options: conformance.Options{Protocol: "bcp"}, Seed: 1, Runs: runs, Patience: time.Minute})
	require.NoError(tb, err)
	return r
}

func TestTheNodeConformsWithEveryRuleExercised(t *testing.T) {
	r := conform(t, compile(t, "", ""), 50)
	require.Equal(t, spec.Pass, r.Verdict, "%s %+v", r.Reason, r.Findings)
	for _, p := range r.Properties {
		assert.Equal(t, spec.Held, p.Status, p.Name)
	}
}

func TestMistakesInTheSourceAreCaught(t *testing.T) {
	for _, mistake := range []struct{ from, to, rule string }{
		{"take(n, 0);", "take(n, n->waiting - 1);", "overflow-oldest"},
		{"if (same(p, sender->last))", "if (same(p, sender->last) && !n->sink)", "duplicates"},
		{"a.payload == b.payload", "true", "accounted"},
		{" * j->rate;", ";", "largest-weight"},
	} {
		r := conform(t, compile(t, mistake.from, mistake.to), 50)
		require.Equal(t, spec.Fail, r.Verdict, mistake.from)
		assert.Equal(t, mistake.rule, r.Findings[0].Rule, r.Findings[0].Message)
	}
}

func TestOneAttemptTooManyIsCalledSo(t *testing.T) {
	r := conform(t, compile(t, "attempts < n->config", "attempts <= n->config"), 1)
	require.Equal(t, spec.Fail, r.Verdict)
	assert.Contains(t, r.Findings[0].Message, "too many attempts")
}

func BenchmarkSteps(b *testing.B) {
	node, steps := compile(b, "", ""), int64(0)
	for b.Loop() {
		r := conform(b, node, 200)
		require.Equal(b, spec.Pass, r.Verdict)
		steps += r.Transitions
	}
	b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
}
