package graphs

import (
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/encoding/graph6"
)

func isGraph6(line string) bool {
	// The long form of the node count, which begins "~~", is far above any limit.
	printable := !strings.ContainsFunc(line, func(r rune) bool { return r < '?' || r > '~' })
	short := strings.HasPrefix(line, "~") && len(line) < 4
	return printable && line != "" && !short && !strings.HasPrefix(line, "~~") && graph6.IsValid(graph6.Graph(line))
}

// allGraph6 looks at the first lines only, which is enough to tell the format.
func allGraph6(text string) bool {
	checked := 0
	for _, line := range contentLines(text) {
		if checked++; !isGraph6(strings.TrimSpace(line)) || checked == sampleRows {
			return checked == sampleRows
		}
	}
	return true
}

func parseGraph6(b *builder, text string) error {
	above := b.line - 1
	var g graph6.Graph
	for number, line := range contentLines(strings.TrimPrefix(text, ">>graph6<<")) {
		b.line, line = above+number, strings.TrimSpace(line)
		switch {
		case g != "":
			return b.errorf("a second graph begins; a file holds one")
		case !isGraph6(line):
			return b.errorf("this is not valid graph6; nauty's copyg -g converts sparse6")
		}
		g = graph6.Graph(line)
	}
	if g == "" {
		return b.errorf("no graph follows the header")
	}
	for i := range g.Nodes().Len() {
		if _, err := b.node(strconv.Itoa(i)); err != nil {
			return err
		}
		for j := range i {
			if !g.HasEdgeBetween(int64(i), int64(j)) {
				continue
			}
			if err := b.link(b.names[j], b.names[i], "", false); err != nil {
				return err
			}
		}
	}
	return nil
}
