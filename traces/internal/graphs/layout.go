package graphs

import (
	"slices"
	"strconv"
	"strings"
)

// A layout says where a table's body begins and what its columns hold.
type layout struct {
	// first is the line of the first link.
	first int
	// value is -1 if no column holds a capacity, gain or loss.
	from, to, value int
	// width is the most fields that a row may have.
	width int
	radio *radio
}

// findLayout looks at the first rows of a table.
func (b *builder) findLayout(rows []row) (layout, error) {
	for i, r := range rows[:min(len(rows)-1, maxTitles+1)] {
		if from, to, ok := namedEnds(r, rows[i+1:]); ok {
			b.titles(rows[:i])
			return b.headed(r, rows[i+1:], from, to), nil
		}
	}
	start := bodyStart(rows)
	body := rows[start:]
	if start > 0 && heads(rows[start-1], body) {
		b.titles(rows[:start-1])
		from, to, err := b.guessEnds(rows[start-1], body)
		if err != nil {
			return layout{}, err
		}
		return b.headed(rows[start-1], body, from, to), nil
	}
	b.titles(rows[:start])
	l := layout{first: body[0].line, to: 1, value: 2, width: 3}
	switch {
	case all(body, isLossRow):
		l.width, l.radio = 5, &losses
	case all(body, func(f []string) bool { return len(f) == 3 && strings.HasPrefix(plainMinus(f[2]), "-") }):
		l.radio = &gains
	}
	return l, nil
}

// heads tells a header from a title by its width, or by how it begins: the last
// columns may be empty in any row.
func heads(r row, body []row) bool {
	width := len(body[0].fields)
	return width > 1 && (len(r.fields) == width || len(r.fields) > width && width > 2 && r.isIndex(r.fields[0]))
}

func (b *builder) titles(rows []row) {
	if len(rows) > 0 {
		b.notef("what stands down to line %d is taken for a title", rows[len(rows)-1].line)
	}
}

func all(rows []row, ok func(fields []string) bool) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return !ok(r.fields) })
}

func mentioned(rows []row, names ...string) bool {
	return !all(rows, func(fields []string) bool {
		return !slices.ContainsFunc(fields, func(field string) bool { return slices.Contains(names, field) })
	})
}

// isLossRow knows TOSSIM 1's five columns: from, to, loss and two chances.
func isLossRow(fields []string) bool {
	chance := func(text string) bool {
		p, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		return err == nil && p >= 0 && p <= 1
	}
	return len(fields) == 5 && isWhole(fields[0]) && isWhole(fields[1]) && chance(fields[3]) && chance(fields[4])
}

// bodyStart counts the leading rows that are no links, as they have words where
// the rest has numbers, and name no node of the rest.
func bodyStart(rows []row) int {
	numbered := func(f []string) bool { return isWhole(canonical(f[0])) && (len(f) < 2 || isWhole(canonical(f[1]))) }
	for start, r := range rows[:min(len(rows)-1, maxTitles+1)] {
		f, later := r.fields, rows[max(start+1, len(rows)/2):]
		ends := f[:min(len(f), 2)]
		words := !isNumber(ends[0]) && (len(f) != 2 && len(f) != 3 || !isNumber(ends[1]) || len(f) == 3 && !isNumber(f[2]))
		unlike := len(f) >= 3 && !isNumber(f[2]) || len(f) > 3 || all(later, numbered) ||
			len(f) < 3 && all(later, func(g []string) bool { return len(g) > len(f)+1 || len(g) == 3 && len(later) > 1 })
		// "a b" and "u v" are headers as well as nodes, but "capacity" is no number.
		heading := len(f) == 3 && capacityRank(columnName(f[2])) > 0
		// No link lacks its first node, but a data frame's index has no name.
		heading = heading || len(f) > 2 && f[0] == "" && rows[start+1].fields[0] != "" && start == 0
		if !heading && (!words || !unlike || mentioned(nodesOf(rows[start+1:]), ends...)) {
			return start
		}
	}
	return min(len(rows)-1, maxTitles+1)
}

func nodesOf(rows []row) []row {
	ends := make([]row, len(rows))
	for i, r := range rows {
		ends[i].fields = r.fields[:min(len(r.fields), 2)]
	}
	return ends
}
