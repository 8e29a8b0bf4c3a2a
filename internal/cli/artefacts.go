package cli

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/report"
	"github.com/motecheck/motecheck/internal/report/chart"
	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

const failureFolder = "motecheck-failures"

// saveArtefacts writes what --out asks for, and a fuzzing failure in any case.
func saveArtefacts(kind, folder string, r *spec.Result) error {
	switch {
	case kind == verify.FuzzKind:
		return saveFailures(cmp.Or(folder, failureFolder), r, true)
	case folder == "":
		return nil
	case kind == figures.Kind:
		return savePlots(folder, r)
	}
	return saveFailures(folder, r, false)
}

// contentMark goes in the name of a random failure, so that none replaces another.
func contentMark(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("-%x", sum[:4])
}

func saveFailures(folder string, r *spec.Result, random bool) error {
	for i := range r.Findings {
		f := &r.Findings[i]
		if f.Setup == nil {
			continue
		}
		var saved bytes.Buffer
		if err := report.JSON(&saved, verify.NewFailure(*f)); err != nil {
			return err
		}
		base := filepath.Join(folder, f.Model+"-"+f.Rule)
		if random {
			base += contentMark(saved.Bytes())
		}
		if err := report.WriteBytes(base+".json", saved.Bytes()); err != nil {
			return err
		}
		if f.Repeat = report.Command("motecheck", "replay", base+".json"); random {
			continue
		}
		if err := errors.Join(
			report.WriteFile(base+".itf.json", func(w io.Writer) error { return verify.WriteITF(w, f) }),
			report.WriteFile(base+".dot", func(w io.Writer) error { return explorer.WriteDOT(w, f) }),
		); err != nil {
			return err
		}
	}
	return nil
}

// savePlots names a figure's files after it, adding the plot's name if it has several.
func savePlots(folder string, r *spec.Result) error {
	base := filepath.Join(folder, r.Model)
	if err := report.WriteFile(base+".csv", func(w io.Writer) error { return report.CSV(w, r) }); err != nil {
		return err
	}
	for _, plot := range chart.Plots(r) {
		name := base
		if len(r.Plots) > 1 {
			name += "-" + plot.Name
		}
		for _, format := range []string{"svg", "png"} {
			if err := report.WriteFile(name+"."+format, func(w io.Writer) error { return chart.Draw(w, format, plot, r.Series) }); err != nil {
				return err
			}
		}
	}
	return nil
}
