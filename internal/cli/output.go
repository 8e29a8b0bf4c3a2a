package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/spec"
)

// outputs are the forms in which a command gives its result.
type outputs struct {
	command     string
	json        bool
	junit, html string
}

func (a *app) outputFlags(cmd *cobra.Command, o *outputs) {
	o.command = cmd.Name()
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as JSON")
	cmd.Flags().StringVar(&o.junit, "junit", "", "write a JUnit XML report to `FILE`")
	cmd.Flags().StringVar(&o.html, "html", "", "write a page that draws the findings, step by step, to `FILE`")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		return errors.Join(a.spare("junit", o.junit, "<testsuite", ".xml"), a.spare("html", o.html, "<html", ".html", ".htm"))
	}
}

// spare refuses to replace a file that neither its name nor its start shows to be
// a report. It is likely an input, after a flag whose value was left out.
func (a *app) spare(flag, path, mark string, extensions ...string) error {
	old, err := os.Stat(path)
	replaces := err == nil && old.Mode().IsRegular() && a.stream(path) == nil
	if !replaces || slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return nil
	}
	if head, _ := readStored(path, 512); len(head) == 0 || bytes.Contains(head, []byte(mark)) {
		return nil
	}
	return fmt.Errorf("--%s would replace %s, which is not such a report; name another file", flag, path)
}

// A document is a result as printed, with a shard's tallies if it is one's.
type document struct {
	*spec.Result
	Shard *campaign.Part `json:"shard,omitempty"`
}

// emit prints first, so that a file which cannot be written loses no result.
func (a *app) emit(o *outputs, d document) error {
	a.exit = exitCodes[d.Verdict]
	var errs []error
	if o.json {
		errs = append(errs, report.JSON(a.stdout, d))
	} else {
		page := a.page()
		page.Result(d.Result)
		errs = append(errs, a.print(page))
	}
	if o.junit != "" {
		errs = append(errs, a.writeFile(o.junit, func(w io.Writer) error { return report.JUnit(w, o.command, d.Result) }))
	}
	if o.html != "" {
		errs = append(errs, a.writeFile(o.html, func(w io.Writer) error { return report.HTML(w, o.command, d.Result) }))
	}
	return errors.Join(errs...)
}

// writeFile does not replace a file that standard output or error goes to, as
// that of /dev/stdout may be.
func (a *app) writeFile(path string, write func(io.Writer) error) error {
	if w := a.stream(path); w != nil {
		return write(w)
	}
	return report.WriteFile(path, write)
}

func (a *app) stream(path string) io.Writer {
	file, err := os.Stat(path)
	for _, w := range []io.Writer{a.stdout, a.stderr} {
		if f, ok := w.(*os.File); ok && err == nil {
			if info, err := f.Stat(); err == nil && os.SameFile(file, info) {
				return w
			}
		}
	}
	return nil
}

func (a *app) page() *report.Page {
	return &report.Page{Colour: terminal(a.stdout) && os.Getenv("NO_COLOR") == ""}
}

func (a *app) print(page *report.Page) error {
	_, err := page.WriteTo(a.stdout)
	return err
}

func terminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}
