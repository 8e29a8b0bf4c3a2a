package kinds

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/internal/testkit"
)

var code = regexp.MustCompile("`([^`]+)`")

func codes(text string) (names []string) {
	for _, m := range code.FindAllStringSubmatch(text, -1) {
		names = append(names, m[1])
	}
	return names
}

// column returns the names under a heading in all the tables of a text.
func column(text, heading string) (names []string) {
	at, inTable := -1, false
	for line := range strings.Lines(text) {
		cells := strings.Split(line, "|")
		if !inTable {
			at = slices.Index(cells, " "+heading+" ")
		}
		if inTable = line[0] == '|'; inTable && at >= 0 {
			names = append(names, codes(cells[at])...)
		}
	}
	return names
}

func set(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

func TestTheListsAreThoseOfThePage(t *testing.T) {
	sections := strings.Split(string(testkit.Unpacked(t, testkit.Path(t, "docs", "reference", "events.md"))), "\n## ")
	assert.ElementsMatch(t, Formats, column(sections[0], "Format"))
	var protocols []string
	for _, section := range sections[2:] {
		heading, _, _ := strings.Cut(section, "\n")
		names := codes(heading)
		if len(names) == 0 || slices.Contains(Formats, names[0]) {
			names = strings.Fields(strings.ToLower(heading))[:1]
		}
		for _, protocol := range names {
			assert.Equal(t, set(column(sections[1]+section, "Kind")), set(Of(protocol)), protocol)
		}
		protocols = append(protocols, names...)
	}
	assert.ElementsMatch(t, slices.Collect(maps.Keys(own)), protocols)
}
