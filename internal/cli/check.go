package cli

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/internal/verify"
)

// claimFlags are those that check and fuzz share.
type claimFlags struct {
	verify.Request
	network
	sharing
	outputs
	out string
}

func (a *app) claimFlags(cmd *cobra.Command, f *claimFlags) {
	flags := cmd.Flags()
	f.network.register(flags)
	setFlag(flags, &f.Set)
	flags.StringSliceVar(&f.Properties, "property", nil, "check just the claim `NAME`, and fail on any counterexample; repeatable")
	flags.StringSliceVar(&f.Scenarios, "scenario", nil, "use just the scenario `NAME`; repeatable")
	flags.StringVar(&f.Profile, "profile", "", "take the constants of the implementation `NAME`")
	seedFlag(flags, &f.Seed)
	memoryFlag(flags, &f.Memory)
	f.sharing.register(cmd)
	a.outputFlags(cmd, &f.outputs)
	cmd.ValidArgsFunction = names(modelNames)
}

func modelNames() (all []string) {
	for _, m := range catalog.Models {
		all = append(all, m.Name)
	}
	return all
}

func (a *app) checkClaims(cmd *cobra.Command, f *claimFlags, open func(verify.Request) (*campaign.Campaign, error)) error {
	notes, err := f.resolve(&f.Request, a.stdin)
	if err != nil {
		return err
	}
	c, err := open(f.Request)
	if err != nil {
		return err
	}
	d, err := a.runCampaign(cmd.Context(), c, &f.sharing)
	if err != nil {
		return err
	}
	d.Notes = append(notes, d.Notes...)
	return errors.Join(saveArtefacts(c.Job.Kind, f.out, d.Result), a.emit(&f.outputs, d))
}

func (a *app) check() *cobra.Command {
	var f claimFlags
	cmd := &cobra.Command{
		Use:   "check [MODEL]",
		Short: "Search every run of a model, within stated bounds",
		Long: `Search every run of a model, within stated bounds. With no model, check every claim of every protocol.

It passes when each claim comes out as stated, so a refuted claim must have its counterexample.
Name a claim with --property to see that counterexample, and to fail on it.`,
		Example: `  motecheck check
  motecheck check ctp --property loop-free
  motecheck check bcp --topology all:4 --set faults=1
  motecheck check reversal --topology net.graphml --set source=39 --set dest=0`,
		Args: takes(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			// Stored work must be the same job with any --timeout, or none.
			f.Model, f.Patient = first(args), f.timeout > 0 || f.MaxStates > 0 || f.stores()
			return a.checkClaims(cmd, &f, verify.Check)
		},
	}
	a.claimFlags(cmd, &f)
	flags := cmd.Flags()
	countFlag(flags, &f.MaxStates, "max-states", "the most states in one search")
	countFlag(flags, &f.MaxDepth, "max-depth", "the most steps from an initial state")
	flags.StringVar((*string)(&f.Storage), "storage", "", "`KIND` of memory of states: exact (default), fingerprint or bitstate")
	flags.BoolVar(&f.DepthFirst, "depth-first", false, "search depth first; counterexamples need not be the shortest")
	flags.StringVar(&f.out, "out", "", "write each counterexample to `DIR`, for replay, as ITF and as DOT")
	return cmd
}

func (a *app) fuzz() *cobra.Command {
	const defaultRuns = 120
	f := claimFlags{Request: verify.Request{Steps: 400}}
	cmd := &cobra.Command{
		Use:   "fuzz [MODEL]",
		Short: "Run a model on random schedules and networks",
		Long: `Run a model on random schedules, by default on random connected networks of 30 nodes.

The first failure is shrunk and saved, and motecheck replay repeats it.
With --timeout and no --runs, it runs for that long and passes if nothing failed.`,
		Example: `  motecheck fuzz bcp
  motecheck fuzz ctp --topology grid:5x5 --runs 1000 --seed 7
  motecheck fuzz --timeout 10m --junit fuzz.xml`,
		Args: takes(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.Model = first(args); f.timeout == 0 {
				f.Runs = cmp.Or(f.Runs, defaultRuns)
				if f.Model == "" && !cmd.Flags().Changed("runs") {
					f.Runs *= int64(len(catalog.Models))
				}
			}
			return a.checkClaims(cmd, &f, verify.Fuzz)
		},
	}
	a.claimFlags(cmd, &f)
	flags := cmd.Flags()
	countFlag(flags, &f.Runs, "runs", "runs in all (default: 120 a model)")
	countFlag(flags, &f.Steps, "max-depth", "random steps in one run")
	flags.StringVar((*string)(&f.Strategy), "strategy", "", "`KIND` of schedule: uniform, pct or swarm (default: each in turn)")
	flags.StringVar(&f.out, "out", "", "save a failure in `DIR` (default: "+failureFolder+")")
	return cmd
}
