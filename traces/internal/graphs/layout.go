package graphs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// A row is a line of a table.
type row struct {
	line   int
	fields []string
}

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

var (
	fromNames = strings.Fields("source from src sender tx start tail head node1 nodea source1 sourceid fromid srcid fromnode sourcenode fromnodeid id1")
	toNames   = strings.Fields("target to dst dest destination receiver rx end node2 nodeb targetid toid dstid tonode targetnode tonodeid id2")
	gainNames = strings.Fields("gain rssi db dbm")
	// measures are columns that hold numbers but no capacity.
	measures = strings.Fields("dist distance length cost delay latency etx id key index label name type prr")

	unitOrPunctuation = regexp.MustCompile(`[(\[].*|[\s_.-]`)
)

func columnName(field string) string {
	return strings.ToLower(unitOrPunctuation.ReplaceAllString(field, ""))
}

func column(fields, names []string) int {
	return slices.IndexFunc(fields, func(field string) bool { return slices.Contains(names, columnName(field)) })
}

// findLayout looks at the first rows of a table.
func (b *builder) findLayout(rows []row) layout {
	for i, r := range rows[:min(len(rows)-1, maxTitles+1)] {
		from, to := column(r.fields, fromNames), column(r.fields, toNames)
		if from >= 0 && to >= 0 && len(r.fields) >= len(rows[i+1].fields)-1 && !mentioned(rows[i+1:], r.fields[from], r.fields[to]) {
			b.titles(rows[:i])
			return b.headed(r, rows[i+1:], from, to)
		}
	}
	start := bodyStart(rows)
	body := rows[start:]
	if start > 0 && len(rows[start-1].fields) == len(body[0].fields) && len(body[0].fields) > 1 {
		b.titles(rows[:start-1])
		b.notef("line %d is taken for a header", rows[start-1].line)
		return b.headed(rows[start-1], body, 0, 1)
	}
	b.titles(rows[:start])
	l := layout{first: body[0].line, to: 1, value: 2, width: 3}
	switch {
	case all(body, isLossRow):
		l.width, l.radio = 5, &losses
	case all(body, func(f []string) bool { return len(f) == 3 && strings.HasPrefix(plainMinus(f[2]), "-") }):
		l.radio = &gains
	}
	return l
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

// headed finds the column of values by its name.
func (b *builder) headed(header row, body []row, from, to int) layout {
	f := header.fields
	l := layout{first: body[0].line, from: from, to: to, value: -1, width: len(f)}
	// R writes row names under no heading.
	if all(body, func(g []string) bool { return len(g) == len(f)+1 }) && all(body[:1], func(g []string) bool { return g[0] == "1" }) && len(f) > 2 {
		f = append([]string{""}, f...)
		l.from, l.to, l.width = from+1, to+1, len(f)
	}
	best := 0
	for i, field := range f {
		if rank := capacityRank(columnName(field)); rank > 0 && (best == 0 || rank < best) {
			l.value, best = i, rank
		}
	}
	switch gain, loss := column(f, gainNames), column(f, []string{"loss"}); {
	case best > 0:
	case gain >= 0:
		l.value, l.radio = gain, &gains
	case loss >= 0:
		l.value, l.radio = loss, &losses
	case len(f) == 3 && l.from+l.to == 1 && column(f[2:], measures) < 0 && all(body, func(g []string) bool { return len(g) < 3 || isNumber(g[2]) }):
		l.value = 2
		b.notef("the column %s is taken for the capacity", input.Quote(f[2]))
	case len(f) > 2:
		b.notef("no column is named capacity or weight, so every capacity is 1")
	}
	return l
}
