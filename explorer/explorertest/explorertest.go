// Package explorertest runs the explorer inside go test.
package explorertest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

// Check searches a model, and fails the test unless the verdict is a pass.
func Check[S, A any](tb testing.TB, m spec.Model[S, A], o explorer.Options) *spec.Result {
	tb.Helper()
	r, err := explorer.Check(tb.Context(), m, o)
	Require(tb, r, err)
	return r
}

// Fuzz runs random schedules, and fails the test unless the verdict is a pass.
func Fuzz[S, A any](tb testing.TB, m spec.Model[S, A], o explorer.FuzzOptions) *spec.Result {
	tb.Helper()
	r, err := explorer.Fuzz(tb.Context(), m, o)
	Require(tb, r, err)
	return r
}

// T is the part of a test that Require needs. Rapid's T has it too.
type T interface {
	Helper()
	Fatal(args ...any)
}

// Require fails the test, showing the findings, unless a result is a pass.
func Require(tb T, r *spec.Result, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
		return
	}
	if r.Verdict == spec.Pass {
		return
	}
	var text strings.Builder
	fmt.Fprintln(&text, r.Verdict, r.Reason)
	for _, f := range r.Findings {
		fmt.Fprintf(&text, "%s: %s\n", f.Rule, f.Message)
		if f.Expected != "" {
			fmt.Fprintf(&text, "expected %s; seen %s\n", f.Expected, f.Seen)
		}
		if f.Start != nil {
			fmt.Fprintln(&text, "at first:", f.Start.Vars)
		}
		for i, step := range f.Steps {
			fmt.Fprintf(&text, "%4d. %s\n", i+1, step.Action)
			for _, c := range step.Changes {
				fmt.Fprintf(&text, "        %s: %s -> %s\n", c.Name, c.From, c.To)
			}
		}
		for _, event := range f.Evidence {
			fmt.Fprintln(&text, "      in that run,", event.Action)
		}
		if f.Loop != nil && *f.Loop < len(f.Steps) {
			fmt.Fprintf(&text, "      and again from step %d, for ever\n", *f.Loop+1)
		}
	}
	tb.Fatal(text.String())
}
