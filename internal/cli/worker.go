package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/campaign/queue"
	"github.com/motecheck/motecheck/internal/report"
)

// server is the way to a NATS server.
type server queue.Options

func (s *server) register(flags *pflag.FlagSet, usage string) {
	flags.StringVar(&s.URL, "nats", "", usage)
	flags.StringVar(&s.Credentials, "nats-creds", "", "a NATS credentials `FILE`")
	flags.StringVar(&s.CA, "nats-ca", "", "a `FILE` of the authorities that the server's certificate must come from")
	flags.StringVar(&s.Certificate, "nats-cert", "", "a client certificate `FILE`")
	flags.StringVar(&s.Key, "nats-key", "", "the `FILE` of that certificate's key")
}

func (s *server) connect(ctx context.Context) (*queue.Queue, error) {
	s.Version = exactVersion()
	return queue.Connect(ctx, queue.Options(*s))
}

func (a *app) worker() *cobra.Command {
	var (
		from   server
		cores  int
		memory int64
	)
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Do the work of campaigns that other machines start",
		Long: `Do the work of any check, fuzz or reproduce that is given the same --nats, until stopped.
A job names a built-in model and carries only data. Jobs of another version are refused.`,
		Example: `  nats-server -js
  motecheck worker --nats nats://HOST:4222
  motecheck reproduce reversal-worst-case --nodes 7 --nats nats://HOST:4222`,
		Args: takes(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if from.URL == "" {
				return errors.New("name the server to take work from, with --nats URL")
			}
			q, err := from.connect(cmd.Context())
			if err != nil {
				return err
			}
			defer q.Close()
			w := &queue.Worker{
				Queue: q, Cores: cores, Tell: func(news string) { fmt.Fprintln(a.stderr, report.Plain(news)) },
				Open: func(job campaign.Job) (*campaign.Campaign, error) { return openJob(job, memory) },
			}
			w.Tell("waiting for jobs of version " + q.Version)
			return w.Serve(cmd.Context())
		},
	}
	from.register(cmd.Flags(), "the `URL` of the NATS server")
	countFlag(cmd.Flags(), &cores, "workers", "cores to use (default: all)")
	memoryFlag(cmd.Flags(), &memory)
	return cmd
}
