package report_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/internal/testkit"
)

func TestUsersTextStaysText(t *testing.T) {
	assert.Equal(t, `a\x1b[2J\u202eb\xff\n`, report.Plain("a\x1b[2J\u202eb\xff\n"))
	assert.Equal(t, "'=SUM(A1)", report.Cell("=SUM(A1)"))
	assert.Equal(t, `run 'it'\''s $HOME' ''`, report.Command("run", "it's $HOME", ""))
}

func TestAFileIsWrittenWholeOrNotAtAll(t *testing.T) {
	path := testkit.File(t, "report", []byte("old"))
	require.ErrorContains(t, report.WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, errors.New("disk full"))
	}), "disk full")
	assert.Equal(t, "old", string(testkit.Unpacked(t, path)))
	left, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, left, 1)
}
