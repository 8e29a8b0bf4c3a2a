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
	return fmt.Sprintf("unknown %s %q; known: %s", e.What, e.Name, strings.Join(e.Known, ", "))
}

// Find returns the item of a name, or an *UnknownError that calls it what.
func Find[T any](what, name string, items []T, nameOf func(T) string) (T, error) {
	unknown := &UnknownError{What: what, Name: name}
	for _, item := range items {
		if strings.EqualFold(nameOf(item), name) {
			return item, nil
		}
		unknown.Known = append(unknown.Known, nameOf(item))
	}
	var none T
	return none, unknown
}
