package spec

import (
	"fmt"
	"strings"
)

// An UnknownError says that a name is none of the known ones.
type UnknownError struct {
	What  string
	Name  string
	Known []string
}

func (e *UnknownError) Error() string {
	if len(e.Known) == 0 {
		return fmt.Sprintf("unknown %s %q; there are none to choose from", e.What, e.Name)
	}
	hint := ""
	if nearest := e.nearest(); nearest != "" {
		hint = fmt.Sprintf(" (did you mean %q?)", nearest)
	}
	return fmt.Sprintf("unknown %s %q%s; known: %s", e.What, e.Name, hint, strings.Join(e.Known, ", "))
}

// nearest returns the known name that a slip of the fingers is likeliest to
// have turned into the unknown one, if any is close.
func (e *UnknownError) nearest() (nearest string) {
	name := strings.ToLower(e.Name)
	least := 2 + len(name)/6
	for _, known := range e.Known {
		if d := editDistance(name, known); d < least {
			nearest, least = known, d
		} else if nearest == "" && len(name) > 2 && strings.HasPrefix(known, name) {
			nearest = known
		}
	}
	return nearest
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for i := range len(a) + 1 {
		older, old, row = old, row, older
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = old[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(older[j-2], old[j], row[j-1])
			default:
				row[j] = 1 + min(old[j-1], old[j], row[j-1])
			}
		}
	}
	return row[len(b)]
}

// Find returns the item of a name, or an *UnknownError that calls it what.
func Find[T any](what, name string, items []T, nameOf func(T) string) (T, error) {
	for _, item := range items {
		if strings.EqualFold(nameOf(item), name) {
			return item, nil
		}
	}
	unknown := &UnknownError{What: what, Name: name}
	for _, item := range items {
		unknown.Known = append(unknown.Known, nameOf(item))
	}
	var none T
	return none, unknown
}
