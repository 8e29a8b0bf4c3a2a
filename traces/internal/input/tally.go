package input

import (
	"fmt"
	"strings"
)

// A Tally counts things by kind, and remembers where each kind was first seen.
// Its kinds are few.
type Tally struct{ kinds []tallied }

type tallied struct {
	kind         string
	count, first int
}

// Add counts one of a kind at a line or record.
func (t *Tally) Add(kind string, at int) {
	for i := range t.kinds {
		if t.kinds[i].kind == kind {
			t.kinds[i].count++
			return
		}
	}
	t.kinds = append(t.kinds, tallied{kind, 1, at})
}

// Empty reports whether nothing was counted.
func (t *Tally) Empty() bool { return len(t.kinds) == 0 }

// Describe lists the counts, each with its first place, which is a unit such
// as "line".
func (t *Tally) Describe(unit string) string {
	parts := make([]string, len(t.kinds))
	for i, k := range t.kinds {
		where := "first at "
		if k.count == 1 {
			where = ""
		}
		parts[i] = fmt.Sprintf("%d %s (%s%s %d)", k.count, k.kind, where, unit, k.first)
	}
	return strings.Join(parts, ", ")
}

// Count returns a number with its noun.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Truncated is the warning for a file that ends inside a line or record.
func Truncated(name, unit string, at int) string {
	return fmt.Sprintf("%s is truncated at %s %d; only what comes before it is read", name, unit, at)
}
