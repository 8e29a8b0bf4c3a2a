package graphs

import (
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// keywords begin the lines of TOSSIM's gain files, of scenarios that hold such
// lines, and of the link-reversal programs' graphs.
var keywords = map[string]bool{
	"gain": true, "noise": true, "edge": true, "node": true, "nodes": true, "dest": true, "height": true,
	"seed": true, "duration": true, "at": true, "channels": true,
}

// keyworded finds the first row of a file whose lines begin with keywords.
func keyworded(rows []row) (first int, ok bool) {
	begins := func(r row) bool { return keywords[strings.ToLower(r.fields[0])] }
	telling := func(r row) bool {
		f := r.fields
		switch strings.ToLower(f[0]) {
		case "gain", "noise":
			return len(f) == 4 && isNumber(f[3])
		case "edge":
			return len(f) >= 3 && isWhole(f[1]) && isWhole(f[2])
		}
		return false
	}
	first = slices.IndexFunc(rows, func(r row) bool { return begins(r) && len(r.fields) > 1 && (isNumber(r.fields[1]) || telling(r)) })
	return first, first >= 0 && first <= maxTitles && slices.ContainsFunc(rows, telling)
}

func (b *builder) keywordRow(r row) (err error) {
	f := r.fields
	switch word := strings.ToLower(f[0]); {
	case word == "gain" && len(f) == 4 && (b.radio != nil || b.listed == 0):
		if b.radio == nil {
			err = b.tune(gains)
		}
		if err == nil {
			err = b.hear(f[1], f[2], f[3])
		}
	case word == "edge" && (len(f) == 3 || len(f) == 4) && b.radio == nil:
		err = b.link(f[1], f[2], strings.Join(f[3:], ""), false)
	case word == "gain", word == "edge", !keywords[word], len(f) < 2:
		err = b.errorf(`expected "gain FROM TO DB" or "edge A B" throughout, found %s`, input.Quote(strings.Join(f, " ")))
	case (word == "noise" || word == "node") && isWhole(f[1]):
		_, err = b.node(f[1])
	case word == "dest":
		b.skipped.Add(`"dest", which does not choose the sink or root`, r.line)
	default:
		b.skipped.Add(strconv.Quote(word), r.line)
	}
	return err
}
