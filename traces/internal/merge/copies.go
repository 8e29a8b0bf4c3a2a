package merge

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// refuseCopies finds two files that would give each event twice. It compares
// events rather than bytes, since a copy may be spelled another way or cut short.
// Captures are exempt, as the copies of a frame are merged.
func refuseCopies(lanes []*lane) error {
	for i, x := range lanes {
		for _, y := range lanes[:i] {
			if x.source.Format == y.source.Format && !x.source.Sniffed && !y.source.Sniffed && beginAlike(x, y) {
				return fmt.Errorf("%s and %s begin alike, so they are copies of one recording or are from different runs; name only one",
					y.source.Name, x.source.Name)
			}
		}
	}
	return nil
}

func beginAlike(x, y *lane) bool {
	compared := min(x.size, y.size, leastLookahead)
	for i := range compared {
		if !sameEvent(&x.at(i).event, &y.at(i).event) {
			return false
		}
	}
	return compared > 0
}

func sameEvent(a, b *spec.Event) bool {
	return a.Node == b.Node && a.Time == b.Time && a.Kind == b.Kind &&
		a.Frame == b.Frame && a.Dst == b.Dst && a.AM == b.AM && bytes.Equal(a.Payload, b.Payload) &&
		slices.EqualFunc(a.Fields, b.Fields, func(f, g spec.Field) bool {
			return f.Name == g.Name && f.Number == g.Number && strings.EqualFold(f.Text, g.Text) && slices.Equal(f.List, g.List)
		})
}
