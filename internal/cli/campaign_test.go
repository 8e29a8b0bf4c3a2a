package cli_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/cli"
	"github.com/motecheck/motecheck/internal/testkit"
)

func output(t *testing.T, line string, more ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	require.NotEqual(t, 2, cli.Main(append(strings.Fields(line), more...), nil, &stdout, &stderr), stderr.String())
	return stdout.String()
}

func TestResultsDoNotDependOnHowWorkIsShared(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, command := range []string{
		"reproduce reversal-cdf --nodes 10,20 --graphs 30000", "check gafni-bertsekas --topology all:3",
		"fuzz lfbp --runs 40 --topology gnp:8,0.5", "fuzz ctp --set fault=no-cache --topology ring:5",
	} {
		command += " --seed 7 --json"
		want := output(t, command, "--workers", "1")
		assert.Equal(t, want, output(t, command, "--workers", "2"), command)

		var shards []string
		for i := range 7 {
			shards = append(shards, testkit.File(t, "shard.json", []byte(output(t, command, "--shard", fmt.Sprint(7-i, "/7")))))
		}
		assert.Equal(t, want, output(t, "merge --json", shards...), command)

		// A kill tears the checkpoint anywhere.
		checkpoint := testkit.File(t, "checkpoint", nil)
		output(t, command, "--checkpoint", checkpoint)
		info, err := os.Stat(checkpoint)
		require.NoError(t, err)
		require.NoError(t, os.Truncate(checkpoint, info.Size()/2))
		assert.Equal(t, want, output(t, command, "--checkpoint", checkpoint), command)
	}
}

func TestEveryCommandsHelpHasExamples(t *testing.T) {
	for _, command := range []string{"", "check", "fuzz", "replay", "conform", "node", "reproduce", "list", "merge", "worker"} {
		assert.Contains(t, output(t, command, "--help"), "Examples:\n  ", command)
	}
}

func TestAPublishedTopology(t *testing.T) {
	got := output(t, "check reversal --set source=39 --set dest=0", "--topology", testkit.Shared(t, "public/topologies/Geant2012.graphml"))
	assert.Regexp(t, `(?s)bound 80, .*iterations 3, maxflow 2.*PASS`, got)
}

// FuzzStored damages the frozen samples of the files that commands read back.
func FuzzStored(f *testing.F) {
	commands := []string{"merge --json", "merge", "fuzz reversal --topology ring:5 --runs 12 --checkpoint"}
	for i, sample := range []string{"shard-1-2-of-2.json", "figure-shard-1-1-of-2.json", "checkpoint-1.jsonl"} {
		f.Add(uint8(i), testkit.Unpacked(f, testkit.Path(f, "fixtures", "formats", sample)))
	}
	f.Fuzz(func(t *testing.T, command uint8, data []byte) {
		var stderr bytes.Buffer
		args := append(strings.Fields(commands[int(command)%len(commands)]), testkit.File(t, "stored", data))
		t.Chdir(t.TempDir())
		code := cli.Main(args, nil, io.Discard, &stderr)
		require.Equal(t, code == 2, stderr.Len() > 0)
	})
}
