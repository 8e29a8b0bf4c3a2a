package gafnibertsekas_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/replaytest"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
)

func fixtures(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(replaytest.Fixture(t, "gafni-bertsekas/*.gz"))
	require.NoError(t, err)
	require.Len(t, paths, 8)
	texts := map[string]string{}
	for _, path := range paths {
		texts[filepath.Base(path)] = string(testkit.Unpacked(t, path))
	}
	return texts
}

func TestRoundsPassAndEveryFlipMatters(t *testing.T) {
	for name, text := range fixtures(t) {
		r := replay(t, text)
		require.Equal(t, spec.Pass, r.Verdict, "%s: %v", name, r.Findings)
		require.Empty(t, r.Findings)
		lines := strings.Split(text, "\n")
		for i, line := range lines {
			if !strings.HasPrefix(line, "flip") {
				continue
			}
			without := strings.Join(slices.Delete(slices.Clone(lines), i, i+1), "\n")
			// A node that is cut off may rest, so only a later round shows that its flip is missing.
			if rest := strings.Join(lines[i:], "\n"); strings.Contains(rest, "round") || strings.Contains(rest, "quiet") {
				assert.Equal(t, spec.Fail, replay(t, without).Verdict, "%s without line %d", name, i+1)
			}
			assert.NotEqual(t, spec.Fail, replay(t, strings.Join(lines[:i+1], "\n")+"\n").Verdict, "%s up to line %d", name, i+1)
		}
	}
}

func TestTheWrongMethodFails(t *testing.T) {
	texts := fixtures(t)
	for from, to := range map[string]string{"full": "partial", "partial": "full"} {
		r := replay(t, strings.Replace(texts[from+"-repair-a.txt.gz"], from, to, 1))
		assert.Equal(t, "reverses-right-links", r.Findings[0].Rule)
	}
}

func TestOtherPeoplesPrograms(t *testing.T) {
	folder := testkit.Shared(t, "recordings", "reversal") + "/"
	for name, reversals := range map[string]float64{"lists-seven": 6, "lists-chain": 15, "lists-grid": 18} {
		log, graph := string(testkit.Unpacked(t, folder+"distalgo/"+name+".log")), folder+"distalgo/"+name+".graph"
		r := replay(t, log, graph)
		assert.Equal(t, spec.Pass, r.Verdict, "%s: %v", name, r.Findings)
		assert.InDelta(t, reversals, r.Metrics["reversals"], 0, name)
		assert.Equal(t, spec.Inconclusive, replay(t, log).Verdict, name)
		lines := strings.SplitAfter(log, "\n")
		for end := len(lines) / 2; end < len(lines); end++ {
			assert.NotEqual(t, spec.Fail, replay(t, strings.Join(lines[:end], ""), graph).Verdict, "%s up to line %d", name, end)
		}
	}
	stall := replaytest.Replay(t, false, folder+"distalgo/heights-stall.log", folder+"distalgo/heights-stall.graph")
	assert.Equal(t, spec.Inconclusive, stall.Verdict)
	assert.Equal(t, 3, *stall.Finding("sinks-reverse").Node)
	assert.Equal(t, spec.Inconclusive, replaytest.Replay(t, false, folder+"distalgo/heights-stall.log").Verdict)
	for name, reversals := range map[string]float64{"static-16": 8, "static-36": 18, "mobile-16": 80} {
		r := replaytest.Replay(t, false, folder+"ns3/"+name+".log")
		assert.Equal(t, spec.Pass, r.Verdict, name)
		assert.Empty(t, r.Findings, name)
		assert.InDelta(t, reversals, r.Metrics["reversals"], 0, name)
	}
}
