// Package cli is the command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/spec"
)

const exitUsage = 2

var exitCodes = map[spec.Verdict]int{spec.Pass: 0, spec.Fail: 1, spec.Inconclusive: 3}

// An app is one call of the program.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	exit           int
}

var errInterrupted = errors.New("interrupted")

// Main runs the program, and returns its exit code.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := interruptible()
	defer stop()
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.root()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if err := root.ExecuteContext(ctx); err != nil {
		lead := "motecheck: "
		for line := range strings.Lines(strings.TrimSpace(err.Error())) {
			fmt.Fprintln(stderr, lead+report.Plain(strings.TrimSuffix(line, "\n")))
			lead = ""
		}
		return exitUsage
	}
	return a.exit
}

// interruptible returns a context that the first Ctrl-C ends, so that the
// command can report what it covered. A second one ends the program.
func interruptible() (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
			cancel(errInterrupted)
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "motecheck",
		Short: "Check sensor-network routing protocols and their implementations",
		Long: `Check sensor-network routing protocols and their implementations.

Exit codes: 0 pass, 1 fail, 2 bad usage or input, 3 inconclusive.`,
		Example: `  motecheck check                          every claim of every protocol
  motecheck replay capture.pcap            does this recording follow its protocol?
  motecheck conform bcp -- ./my-node       drive a live implementation
  motecheck reproduce reversal-cdf         a paper's experiment`,
		Version: buildVersion(), SilenceErrors: true, SilenceUsage: true,
	}
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(a.check(), a.fuzz(), a.replay(), a.conform(), a.node(), a.reproduce(), a.list(), a.merge(), a.worker())
	return root
}

// names offers some names for completion of a command's first argument.
func names(all func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return all(), cobra.ShellCompDirectiveNoFileComp
	}
}

// takes is a check of the number of arguments, whose error shows the usage.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing; usage: %s", cmd.UseLine())
		case len(args) > most:
			return fmt.Errorf("unexpected argument %q; usage: %s", args[most], cmd.UseLine())
		}
		return nil
	}
}

func first(args []string) string {
	if len(args) == 0 {
		return ""
	}
	return args[0]
}
