package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

func (a *app) replay() *cobra.Command {
	var (
		o      conformance.ReplayOptions
		output outputs
		limit  timeout
	)
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Judge the recordings of one run, or repeat a saved counterexample",
		Long: `Judge the recordings of one run: captures, simulator logs, serial dumps or native traces.
Formats, protocol and profile are recognised by content; "-" is standard input.

Given a counterexample that check or fuzz saved, take the model through it again.`,
		Example: `  motecheck replay capture.pcap
  motecheck replay dbg.log serial.txt --strict --html report.html
  motecheck replay --map my-format.map my.log
  motecheck replay motecheck-failures/bcp-queue-sum-1a2b3c4d.json`,
		Args: takes(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			ctx, cancel := limit.limit(cmd.Context())
			defer cancel()
			var r *spec.Result
			switch o.Stdin = a.stdin; savedKind(paths[0]) {
			case "failure":
				if o.Profile != "" || o.Protocol != "" || o.Maps != nil {
					return fmt.Errorf("%s is a saved counterexample; --profile, --protocol and --map are for recordings", paths[0])
				}
				r, err = replayFailures(paths, o.Set)
			case "scenario":
				err = fmt.Errorf("%s needs an implementation to run on: motecheck conform PROTOCOL --scenario %[1]s -- COMMAND", paths[0])
			default:
				r, err = conformance.Replay(ctx, paths, o)
			}
			if err != nil {
				return err
			}
			return a.emit(&output, document{Result: r})
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&o.Maps, "map", nil, "a `FILE` of patterns that turns the lines of a log into events; repeatable")
	flags.StringVar(&o.Protocol, "protocol", "", "judge by the protocol `NAME`, if the files do not show theirs")
	judgeFlags(cmd, &o.Options)
	limit.register(flags)
	a.outputFlags(cmd, &output)
	return cmd
}

func judgeFlags(cmd *cobra.Command, o *conformance.Options) {
	flags := cmd.Flags()
	flags.StringVar(&o.Profile, "profile", "", "hold it to the constants of `NAME`: paper, tinyos or contiki")
	setFlag(flags, &o.Set)
	flags.BoolVar(&o.Strict, "strict", false, "fail on suspect and known findings too")
}

var savedHeader = regexp.MustCompile(`^\s*\{\s*"(failure|scenario)"\s*:\s*\d+\s*[,}]`)

// savedKind tells the files that motecheck saves from recordings. It does not
// look into a pipe, which could not be read again.
func savedKind(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	const most = 4 << 20
	head, _ := readStored(path, most)
	if found := savedHeader.FindSubmatch(head[:min(len(head), 64)]); found != nil {
		return string(found[1])
	}
	// A tool may have put the keys in another order.
	var keys struct{ Failure, Finding json.RawMessage }
	if json.Unmarshal(head, &keys) == nil && keys.Failure != nil && keys.Finding != nil {
		return "failure"
	}
	return ""
}

func replayFailures(paths []string, set spec.Settings) (all *spec.Result, err error) {
	for _, path := range paths {
		r, err := replayFailure(path, set)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case all == nil:
			all = r
		default:
			all.Verdict, all.Transitions = all.Verdict.And(r.Verdict), all.Transitions+r.Transitions
			all.Properties, all.Findings = append(all.Properties, r.Properties...), append(all.Findings, r.Findings...)
			if r.Reason != "" {
				all.Reason = path + ": " + r.Reason
			}
		}
	}
	return all, nil
}

func replayFailure(path string, set spec.Settings) (*spec.Result, error) {
	data, err := readStored(path, maxStored)
	if err != nil {
		return nil, err
	}
	f, err := verify.ReadFailure(data)
	if err != nil {
		return nil, err
	}
	return verify.Replay(f, set)
}
