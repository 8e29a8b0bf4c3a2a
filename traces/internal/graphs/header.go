package graphs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

var (
	fromNames = strings.Fields("source from src sender tx start tail head node1 nodea source1 sourceid fromid srcid fromnode sourcenode fromnodeid id1")
	toNames   = strings.Fields("target to dst dest destination receiver rx end node2 nodeb targetid toid dstid tonode targetnode tonodeid id2")
	// shortEnds could be nodes too, so they count only side by side in a row that is no link.
	shortEnds = strings.Fields(`u,v a,b i,j s,t n1,n2 v1,v2 nodeu,nodev nodei,nodej mote1,mote2 origin,destination source,sink
		parent,child child,parent node,parent id,parent node,neighbor node,neighbour id,neighbor id,neighbour node,peer`)

	// indexNames head a column that numbers the rows. So do indexWords, but they may also begin a title.
	indexNames = []string{"", "#", "unnamed:0", "id", "index", "idx", "nr", "edgeid", "linkid"}
	indexWords = strings.Fields("edge link row no")
	gainNames  = strings.Fields("gain rssi db dbm")
	// measures are columns that hold no capacity.
	measures = strings.Fields("dist distance length cost delay latency etx id key index label name type prr x y z lat lon latitude longitude")

	unitOrPunctuation = regexp.MustCompile(`[(\[].*|[\s_.-]`)
)

func columnName(field string) string {
	return strings.ToLower(unitOrPunctuation.ReplaceAllString(field, ""))
}

func column(fields, names []string) int {
	return slices.IndexFunc(fields, func(field string) bool { return slices.Contains(names, columnName(field)) })
}

// spaced reports whether only spaces divide a row, as they do the words of a title.
func (r *row) spaced() bool { return !strings.ContainsAny(r.text, ",;|\t") }

// isIndex reports whether a heading is that of a column that numbers the rows.
func (r *row) isIndex(heading string) bool {
	name := columnName(heading)
	return slices.Contains(indexNames, name) || !r.spaced() && slices.Contains(indexWords, name)
}

// namedEnds returns the columns of a link's ends, if a row above a body names them.
func namedEnds(header row, body []row) (from, to int, ok bool) {
	f, next := header.fields, body[0].fields
	if len(f) < len(next)-1 {
		return 0, 0, false
	}
	if from, to = column(f, fromNames), column(f, toNames); from >= 0 && to >= 0 {
		return from, to, !mentioned(body, f[from], f[to])
	}
	for i := range min(len(f), len(next)) - 1 {
		if !slices.Contains(shortEnds, columnName(f[i])+","+columnName(f[i+1])) || slices.ContainsFunc(f, isNumber) {
			continue
		}
		// Two names above three columns are a title, unless they may leave out an index.
		fits := len(f) > 2 || len(next) == 3 && indexed(body)
		return i, i + 1, fits && (header.isIndex(f[0]) || !mentioned(body, f[i], f[i+1]))
	}
	return 0, 0, false
}

// indexed reports whether the first column counts the rows, from 0 or 1.
func indexed(body []row) bool {
	first, err := strconv.Atoi(body[0].fields[0])
	for i, r := range body {
		if r.fields[0] != strconv.Itoa(first+i) {
			return false
		}
	}
	return err == nil && first <= 1
}

// guessEnds finds the ends under a header that gives them no known names.
func (b *builder) guessEnds(header row, body []row) (from, to int, err error) {
	f := header.fields
	var open []int
	for i, field := range f {
		if name := columnName(field); capacityRank(name) == 0 && name != "loss" && !header.isIndex(field) && !slices.Contains(slices.Concat(gainNames, measures), name) {
			open = append(open, i)
		}
	}
	switch {
	case len(f) == 2 && columnName(f[0]) != "":
		b.notef("line %d is taken for a header", header.line)
		return 0, 1, nil
	case len(open) == 1 && open[0] == 1 && columnName(f[0]) == "id" && len(f) == 3:
		open = []int{0, 1}
	case len(open) < 2, len(open) > 2 && len(f) > 3 && open[0] == 0 && indexed(body),
		header.spaced() && open[1] != 1 && (open[1] != 2 || !header.isIndex(f[0])):
		b.line = header.line
		return 0, 0, b.errorf(`the header %s does not show which columns are a link's ends; name them "from" and "to"`, input.Quote(header.text))
	}
	b.notef("line %d is taken for a header, and %s and %s for a link's ends", header.line, input.Quote(f[open[0]]), input.Quote(f[open[1]]))
	return open[0], open[1], nil
}

// headed finds the column of values by its name.
func (b *builder) headed(header row, body []row, from, to int) layout {
	f := header.fields
	l := layout{first: body[0].line, from: from, to: to, value: -1, width: len(f)}
	// R writes row names under no heading.
	if all(body, func(g []string) bool { return len(g) == len(f)+1 }) && body[0].fields[0] == "1" && len(f) > 2 {
		f = append([]string{""}, f...)
		l.from, l.to, l.width = from+1, to+1, len(f)
	}
	var best capacity
	var others []int
	tied := false
	for i, field := range f {
		if rank, before := capacityRank(columnName(field)), best.rank; best.offer(rank, field) {
			l.value, tied = i, rank == before
		}
		if i != l.from && i != l.to && (i > 0 || !header.isIndex(field)) {
			others = append(others, i)
		}
	}
	numeric := func(g []string) bool { return len(g) <= others[0] || isNumber(g[others[0]]) }
	switch gain, loss := column(f, gainNames), column(f, []string{"loss"}); {
	case tied:
		b.notef("several columns are named alike, and the last, %s, is taken for the capacity", input.Quote(best.text))
	case best.rank > 0:
	case gain >= 0:
		l.value, l.radio = gain, &gains
	case loss >= 0:
		l.value, l.radio = loss, &losses
	case len(others) == 1 && others[0] > max(l.from, l.to) && column(f[others[0]:], measures) < 0 && all(body, numeric):
		l.value = others[0]
		b.notef("the column %s is taken for the capacity", input.Quote(f[l.value]))
	case len(others) > 0:
		b.notef("no column is named capacity or weight, so every capacity is 1")
	}
	return l
}
