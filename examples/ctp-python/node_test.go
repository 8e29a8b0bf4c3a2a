// Package ctppython tests the CTP node beside it, which is written in Python.
package ctppython

import (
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

// conform drives the node, with one piece of ctp.py replaced unless from is empty.
func conform(t *testing.T, from, to string) *conformance.LiveResult {
	t.Helper()
	if exec.CommandContext(t.Context(), "python3", "-c", "import sys; sys.exit(sys.version_info < (3, 10))").Run() != nil {
		t.Skip("no Python 3.10 or later")
	}
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(".")))
	text, err := os.ReadFile("ctp.py")
	require.NoError(t, err)
	require.Contains(t, string(text), from)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "ctp.py"), []byte(strings.Replace(string(text), from, to, 1)), 0o600))
	r, err := conformance.ConformCommand(t.Context(), []string{"python3", filepath.Join(dir, "node.py")},
		conformance.LiveOptions{Options: conformance.Options{Protocol: "ctp"}, Seed: 1, Runs: 40, Patience: time.Minute})
	require.NoError(t, err)
	return r
}

func TestTheNodeConformsWithEveryRuleExercised(t *testing.T) {
	r := conform(t, "", "")
	require.Equal(t, spec.Pass, r.Verdict, "%s %+v", r.Reason, r.Findings)
	for _, p := range r.Properties {
		assert.Equal(t, spec.Held, p.Status, p.Name)
	}
}

func TestMistakesInTheSourceAreCaught(t *testing.T) {
	for _, mistake := range []struct{ from, to, rule string }{
		{"(thl + 1) % 256", "thl", "thl"},
		{">= self.config.hysteresis", "> self.config.hysteresis", "best-parent"},
		{"self.attempts >= self.config.tries", "self.attempts > self.config.tries", "retry-limit"},
		{"if acked and not packet.from_client:", "if acked:", "duplicate-suppressed"},
	} {
		r := conform(t, mistake.from, mistake.to)
		require.Equal(t, spec.Fail, r.Verdict, mistake.from)
		assert.Equal(t, mistake.rule, r.Findings[0].Rule, r.Findings[0].Message)
	}
}
