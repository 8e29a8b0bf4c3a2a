package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/spec"
)

type conformFlags struct {
	conformance.LiveOptions
	outputs
	timeout
	scenarios            []string
	out, record, vectors string
}

func (a *app) conform() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform PROTOCOL -- COMMAND...",
		Short: "Drive a live implementation through scenarios",
		Long: `Drive an implementation that speaks the node protocol on its standard input and output: through
failures saved earlier, the protocol's named suite, paths of its model, and random scenarios.

The first failure is shrunk and saved. With --timeout and no --runs, random scenarios fill that time.`,
		Example: `  motecheck conform bcp -- ./bcp-node
  motecheck conform ctp --timeout 2m --junit ctp.xml -- python3 node.py
  motecheck conform bvr -- motecheck node bvr
  motecheck conform bcp --vectors vectors`,
		ValidArgsFunction: names(conformance.LiveProtocols),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 || cmd.ArgsLenAtDash() == 0 || cmd.ArgsLenAtDash() > 1 || len(args) == 1 && f.vectors == "" {
				return errors.New("name one protocol, then --, then the command that runs the implementation: motecheck conform bcp -- ./bcp-node")
			}
			if f.Protocol = strings.ToLower(args[0]); f.vectors != "" {
				if err := a.writeVectors(cmd.Context(), &f); err != nil || len(args) == 1 {
					return err
				}
			}
			return a.drive(cmd.Context(), &f, args[1:])
		},
	}
	flags := cmd.Flags()
	judgeFlags(cmd, &f.Options)
	seedFlag(flags, &f.Seed)
	countFlag(flags, &f.Runs, "runs", "random scenarios (default: 200)")
	f.register(flags)
	timeFlag(flags, &f.Patience, "patience", "how long the implementation may take over one input (default: 5s)")
	flags.StringArrayVar(&f.scenarios, "scenario", nil, "play just the scenario saved in `FILE`; repeatable")
	flags.StringVar(&f.out, "out", failureFolder, "save a failure in `DIR`, and play those there first")
	flags.StringVar(&f.record, "record", "", "write the failing scenario's run, or else the last one's, as a native trace to `FILE`")
	flags.StringVar(&f.vectors, "vectors", "", "write the named suite to `DIR` as inputs and expected outputs")
	a.outputFlags(cmd, &f.outputs)
	return cmd
}

func (a *app) drive(ctx context.Context, f *conformFlags, argv []string) error {
	if err := f.loadScenarios(); err != nil {
		return err
	}
	if f.timeout > 0 {
		f.Runs = cmp.Or(f.Runs, -1)
	}
	var trace bytes.Buffer
	if f.record != "" {
		f.Record = &trace
	}
	ctx, cancel := f.limit(ctx)
	defer cancel()
	r, err := conformance.ConformCommand(ctx, argv, f.LiveOptions)
	if err != nil {
		return err
	}
	var errs []error
	if trace.Len() > 0 {
		errs = append(errs, a.writeFile(f.record, func(w io.Writer) error {
			_, err := trace.WriteTo(w)
			return err
		}))
	} else if f.record != "" {
		r.Notes = append(r.Notes, "no trace was recorded, since the implementation had ended")
	}
	if r.Verdict == spec.Fail {
		path := filepath.Join(f.out, r.Failure.Name+contentMark(r.Failure.JSON)+".json")
		errs = append(errs, report.WriteBytes(path, append(r.Failure.JSON, '\n')))
		words := []string{"motecheck", "conform", r.Model, "--scenario", path}
		if f.Strict {
			words = append(words, "--strict")
		}
		r.Findings[0].Repeat = report.Command(append(append(words, "--"), argv...)...)
	}
	return errors.Join(append(errs, a.emit(&f.outputs, document{Result: r.Result}))...)
}

func (f *conformFlags) loadScenarios() error {
	paths := f.scenarios
	if f.OnlySaved = paths != nil; !f.OnlySaved {
		// A folder that is not there holds no failures.
		entries, _ := os.ReadDir(f.out)
		for _, entry := range entries {
			if strings.HasPrefix(entry.Name(), f.Protocol+"-live-") && strings.HasSuffix(entry.Name(), ".json") {
				paths = append(paths, filepath.Join(f.out, entry.Name()))
			}
		}
	}
	for _, path := range paths {
		data, err := readStored(path, maxStored)
		if err != nil {
			return err
		}
		f.Saved = append(f.Saved, conformance.Scenario{Name: path, JSON: data})
	}
	return nil
}

func (a *app) writeVectors(ctx context.Context, f *conformFlags) error {
	vectors, err := conformance.Vectors(ctx, f.Options)
	if err != nil {
		return err
	}
	var index bytes.Buffer
	for _, v := range vectors {
		name := strings.ReplaceAll(v.Name, " ", "-")
		for _, rule := range v.Rules {
			fmt.Fprintf(&index, "%s\t%s\t%s\t%s\n", name, rule.Name, rule.Section, rule.Statement)
		}
		base := filepath.Join(f.vectors, name)
		if err := errors.Join(report.WriteBytes(base+".in.jsonl", v.Input), report.WriteBytes(base+".out.jsonl", v.Output)); err != nil {
			return err
		}
	}
	if err := report.WriteBytes(filepath.Join(f.vectors, "index.tsv"), index.Bytes()); err != nil {
		return err
	}
	_, err = fmt.Fprintf(a.stderr, "wrote %s to %s\n", report.Counted(len(vectors), "case"), report.Plain(f.vectors))
	return err
}

func (a *app) node() *cobra.Command {
	var set spec.Settings
	cmd := &cobra.Command{
		Use:     "node PROTOCOL",
		Short:   "Serve a reference model over the node protocol",
		Example: "  motecheck conform ctp -- motecheck node ctp\n  motecheck conform ctp -- motecheck node ctp --set fault=NAME",
		Args:    takes(1, 1), ValidArgsFunction: names(conformance.LiveProtocols),
		RunE: func(cmd *cobra.Command, args []string) error {
			nodes, err := conformance.Reference(args[0], set)
			if err != nil {
				return err
			}
			served := make(chan error, 1)
			go func() { served <- conformance.Serve(args[0], nodes, a.stdin, a.stdout) }()
			select {
			case err := <-served:
				return err
			case <-cmd.Context().Done():
				return nil
			}
		},
	}
	setFlag(cmd.Flags(), &set)
	return cmd
}
