package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/report"
)

// sharing is how a campaign's work is shared out.
type sharing struct {
	workers    int
	shard      campaign.Shard
	checkpoint string
	timeout    timeout
	server     server
}

func (s *sharing) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	countFlag(flags, &s.workers, "workers", "cores to use (default: all)")
	flags.Var(parsed[campaign.Shard]{&s.shard, "I/N", campaign.ParseShard}, "shard", "do one share of the work; give its --json to motecheck merge")
	flags.StringVar(&s.checkpoint, "checkpoint", "", "keep finished work in `FILE`, and resume from it")
	s.timeout.register(flags)
	s.server.register(flags, "have the work done by each motecheck worker at the NATS server `URL`")
}

func (s *sharing) stores() bool { return s.checkpoint != "" || s.shard.Of > 0 }

func (a *app) runCampaign(ctx context.Context, c *campaign.Campaign, s *sharing) (d document, err error) {
	ctx, cancel := s.timeout.limit(ctx)
	defer cancel()
	o := campaign.Options{Workers: s.workers, Shard: s.shard, Progress: new(campaign.Progress)}
	if s.stores() {
		c.Build = exactVersion()
	}
	var notes []string
	if s.checkpoint != "" {
		checkpoint, openErr := c.OpenCheckpoint(s.checkpoint)
		if openErr != nil {
			return d, openErr
		}
		defer func() { err = errors.Join(err, checkpoint.Close()) }()
		o.Done, o.Keep, notes = checkpoint.Done, checkpoint.Keep, checkpoint.Notes
	}
	run := c.Run
	if s.server.URL != "" {
		q, err := s.server.connect(ctx)
		if err != nil {
			return d, err
		}
		defer q.Close()
		fmt.Fprintf(a.stderr, "offering %s to workers of version %s\n", report.Counted(c.Units, "unit"), q.Version)
		run = func(ctx context.Context, o campaign.Options) ([]campaign.Tally, error) { return q.Run(ctx, c, o) }
	}
	stop := a.showProgress(o.Progress)
	tallies, err := run(ctx, o)
	stop()
	switch {
	case err != nil:
	case s.shard.Of > 0:
		d.Shard, d.Result, err = c.Part(s.shard, tallies)
	default:
		d.Result, err = c.Result(tallies)
	}
	if err == nil {
		d.Notes = append(d.Notes, notes...)
	}
	return d, err
}
