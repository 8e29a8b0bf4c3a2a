package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/spf13/cobra"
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

func readPart(path string) (*campaign.Part, error) {
	data, err := readStored(path, maxStored)
	if err != nil {
		return nil, err
	}
	part, err := campaign.ReadPart(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return part, nil
}

func (a *app) merge() *cobra.Command {
	var output outputs
	var out string
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the shards of a campaign into one result",
		Example: `  motecheck fuzz bcp --shard 1/2 --json > 1.json
  motecheck fuzz bcp --shard 2/2 --json > 2.json
  motecheck merge 1.json 2.json`,
		Args: takes(1, math.MaxInt),
		RunE: func(_ *cobra.Command, paths []string) error {
			var parts []*campaign.Part
			for _, path := range paths {
				part, err := readPart(path)
				if err != nil {
					return err
				}
				if parts = append(parts, part); !part.Job.Equal(parts[0].Job) || part.Of != parts[0].Of {
					return fmt.Errorf("%s and %s are shards of different campaigns:\n  %.300s, in %d shards\n  %.300s, in %d shards",
						paths[0], path, parts[0].Job, parts[0].Of, part.Job, part.Of)
				}
			}
			c, err := openJob(parts[0].Job, 0)
			if err != nil {
				return fmt.Errorf("%s: %w", paths[0], err)
			}
			r, err := c.Merge(parts)
			if err != nil {
				return err
			}
			output.command = c.Job.Kind
			return errors.Join(saveArtefacts(c.Job.Kind, out, r), a.emit(&output, document{Result: r}))
		},
	}
	output.register(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write plots or counterexamples to `DIR`")
	return cmd
}
