package cli_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/testkit"
)

func pages(t *testing.T) (paths []string) {
	t.Helper()
	require.NoError(t, filepath.WalkDir(testkit.Path(t), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			paths = append(paths, path)
		}
		return err
	}))
	return paths
}

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	exitRemark = regexp.MustCompile(`# exit (\d)`)
	link       = regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
)

// Each command in a block marked sh is run, unless its comment says "slow". MOTECHECK_LONG runs those too.
func TestTheDocsCommandsWork(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("no shell")
	}
	for _, page := range pages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, folder := range []string{"fixtures", "examples", "traces"} {
				require.NoError(t, os.Symlink(testkit.Path(t, folder), filepath.Join(dir, folder)))
			}
			for _, block := range shellBlock.FindAllSubmatch(testkit.Unpacked(t, page), -1) {
				for line := range strings.Lines(strings.ReplaceAll(string(block[1]), "go run ./cmd/motecheck", "motecheck")) {
					if strings.HasPrefix(line, "go ") || strings.Contains(line, "# slow") && os.Getenv("MOTECHECK_LONG") == "" {
						continue
					}
					command, want := exec.CommandContext(t.Context(), "sh", "-c", line), 0
					if remark := exitRemark.FindStringSubmatch(line); remark != nil {
						want = int(remark[1][0] - '0')
					}
					command.Dir = dir
					out, _ := command.CombinedOutput()
					assert.Equal(t, want, command.ProcessState.ExitCode(), "%s%s", line, out[max(0, len(out)-500):])
				}
			}
		})
	}
}

func TestTheDocsLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, target := range link.FindAllSubmatch(testkit.Unpacked(t, page), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), string(target[1])))
			assert.NoError(t, err, page)
		}
	}
}
