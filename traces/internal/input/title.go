package input

import (
	"bytes"
	"fmt"
	"unicode"
)

// MaxTitles is how many lines of prose may stand above the contents of a file.
const MaxTitles = 5

// Prose tells a title from a mistyped record or directive, which begins in lower
// case and has at most two words beside its numbers.
func Prose(line []byte) bool {
	words := 0
	for field := range bytes.FieldsSeq(line) {
		if bytes.ContainsFunc(field, unicode.IsLetter) {
			words++
		}
	}
	return words > 2 || len(line) > 0 && (line[0] < 'a' || line[0] > 'z')
}

// Title is the note for a line that is passed over as prose.
func Title(name string, line int) string {
	return fmt.Sprintf("%s: line %d is taken for a title", name, line)
}
