package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/verify"
)

// openJob returns the campaign of a job that came from a file or another machine.
func openJob(job campaign.Job, memory int64) (*campaign.Campaign, error) {
	switch job.Kind {
	case verify.CheckKind:
		return openWith(job, verify.Request{Memory: memory}, verify.Check)
	case verify.FuzzKind:
		return openWith(job, verify.Request{Memory: memory}, verify.Fuzz)
	case figures.Kind:
		return openWith(job, figures.Request{}, catalog.OpenFigure)
	}
	return nil, fmt.Errorf("unknown kind of job %q", job.Kind)
}

func openWith[R any](job campaign.Job, request R, open func(R) (*campaign.Campaign, error)) (*campaign.Campaign, error) {
	decoder := json.NewDecoder(bytes.NewReader(job.Args))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return nil, fmt.Errorf("the %s job: %w", job.Kind, err)
	}
	return open(request)
}

// readStored reads one of our own JSON files, which a shell's redirection may
// have given a byte-order mark or turned into UTF-16.
func readStored(path string, most int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(transform.NewReader(f, unicode.BOMOverride(transform.Nop)), most))
}

const maxStored = 1 << 30
