package cli

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/internal/campaign"
)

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
			c.Build = exactVersion()
			r, err := c.Merge(parts)
			if err != nil {
				return err
			}
			output.command = c.Job.Kind
			return errors.Join(saveArtefacts(c.Job.Kind, out, r), a.emit(&output, document{Result: r}))
		},
	}
	a.outputFlags(cmd, &output)
	cmd.Flags().StringVar(&out, "out", "", "write plots or counterexamples to `DIR`")
	return cmd
}
