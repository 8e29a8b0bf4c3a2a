package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/internal/figures"
)

func (a *app) reproduce() *cobra.Command {
	var (
		request figures.Request
		share   sharing
		output  outputs
		out     string
	)
	cmd := &cobra.Command{
		Use:   "reproduce [FIGURE]",
		Short: "Run a paper's experiment, and show its figures beside the paper's",
		Long: `Run a paper's experiment on the rules that check verifies, and show its figures beside the paper's.
With no figure it runs reversal-cdf; motecheck list names the others.`,
		Example: `  motecheck reproduce reversal-cdf --nodes 10,50 --graphs 100000 --out plots
  motecheck reproduce bvr-success --full
  motecheck reproduce reversal-worst-case --nodes 7 --shard 3/8 --json > 3.json`,
		Args: takes(0, 1),
		ValidArgsFunction: names(func() (all []string) {
			for _, f := range catalog.Figures {
				all = append(all, f.Name)
			}
			return all
		}),
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Figure = first(append(args, "reversal-cdf"))
			c, err := catalog.OpenFigure(request)
			if err != nil {
				return err
			}
			d, err := a.runCampaign(cmd.Context(), c, &share)
			if err != nil {
				return err
			}
			return errors.Join(a.emit(&output, d), saveArtefacts(c.Job.Kind, out, d.Result))
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&request.Full, "full", false, "use the paper's sizes")
	flags.IntSliceVar(&request.Nodes, "nodes", nil, "network sizes, as a `LIST` such as 10,50")
	countFlag(flags, &request.Graphs, "graphs", "random graphs of each size")
	countFlag(flags, &request.Runs, "runs", "repeats of each measurement")
	setFlag(flags, &request.Set)
	seedFlag(flags, &request.Seed)
	flags.StringVar(&out, "out", "", "write CSV, SVG and PNG to `DIR`")
	share.register(cmd)
	a.outputFlags(cmd, &output)
	return cmd
}
