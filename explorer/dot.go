package explorer

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/motecheck/motecheck/spec"
)

// WriteDOT writes a counterexample for Graphviz: the first state whole, then
// what each step changed.
func WriteDOT(out io.Writer, f *spec.Finding) error {
	if f.Start == nil {
		return errors.New("the finding has no counterexample to draw")
	}
	var text strings.Builder
	fmt.Fprintf(&text, "digraph counterexample {\n  label=%s;\n  labelloc=t;\n  node [shape=box];\n", dotLabel(f.Rule))
	var lines []string
	for _, v := range f.Start.Vars {
		lines = append(lines, v.Name+" = "+v.Value)
	}
	fmt.Fprintf(&text, "  s0 [label=%s];\n", dotLabel(lines...))
	for i, step := range f.Steps {
		to := i + 1
		if f.Loop != nil && *f.Loop < to && to == len(f.Steps) {
			to = *f.Loop
		} else {
			lines = lines[:0]
			for _, c := range step.Changes {
				lines = append(lines, c.Name+" = "+c.To)
			}
			fmt.Fprintf(&text, "  s%d [label=%s];\n", to, dotLabel(lines...))
		}
		fmt.Fprintf(&text, "  s%d -> s%d [label=%s];\n", i, to, dotLabel(fmt.Sprintf(" %d. %s", i+1, step.Action)))
	}
	if f.Loop != nil && *f.Loop == len(f.Steps) {
		fmt.Fprintf(&text, "  s%d -> s%[1]d [label=\" stops\", style=dashed];\n", *f.Loop)
	}
	_, err := io.WriteString(out, text.String()+"}\n")
	return err
}

// Graphviz reads backslashes and HTML entities in a quoted label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotLabel(lines ...string) string {
	var label strings.Builder
	for _, line := range lines {
		label.WriteString(dotEscapes.Replace(strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, line)) + `\l`)
	}
	return `"` + label.String() + `"`
}
