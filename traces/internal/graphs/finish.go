package graphs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// finish makes the undirected network, and says what that changed.
func (b *builder) finish() (*spec.Topology, []string, error) {
	if b.line = 0; len(b.names) == 0 {
		return nil, nil, b.errorf("there are no nodes")
	}
	names := slices.Clone(b.names)
	if !slices.ContainsFunc(names, func(name string) bool { return !isWhole(name) }) {
		slices.SortFunc(names, func(x, y string) int { return cmp.Or(len(x)-len(y), strings.Compare(x, y)) })
	}
	number := make([]int, len(names))
	for i, name := range names {
		number[b.index[name]] = i
	}
	links, oneWay := b.pair(number)
	t, err := spec.NewTopology(b.file, names, links)
	if err != nil {
		return nil, nil, err
	}
	fate := "taken to run both ways"
	if b.radio != nil {
		fate = "dropped"
		b.notef("%s with %s, %s; %s %v both ways", b.radio.name, input.Count(len(names), "node"),
			input.Count(b.listed, "directed link"), input.Count(len(links), "pair")+" with "+b.radio.test, b.radio.threshold)
	} else if b.threshold != nil {
		b.notef("is not a gain or loss file, so the threshold has no effect")
	}
	b.report(oneWay, "one-way link", fate)
	b.report(b.selfLinks, "self-link", "dropped")
	b.report(b.repeats, "repeated link", "counted once")
	b.report(b.conflicts, "link", "listed with two capacities, of which the smaller is kept")
	b.report(b.zeros, "link", "of capacity 0 dropped")
	b.report(b.labels, "numeric label", "taken for the capacity")
	if !b.skipped.Empty() {
		b.notef("lines that give no link are skipped: %s", b.skipped.Describe("line"))
	}
	b.reportNames(names)
	if !t.Connected() {
		b.notef("the network has disconnected parts, all of which are kept")
	}
	return t, b.notes, nil
}

// pair joins the two directions of each link.
func (b *builder) pair(number []int) (links []spec.Link, oneWay count) {
	byEnds := func(x, y [2]int) int { return slices.Compare(x[:], y[:]) }
	for _, ends := range slices.SortedFunc(maps.Keys(b.arcs), byEnds) {
		a := b.arcs[ends]
		back, twoWay := b.arcs[[2]int{ends[1], ends[0]}]
		switch {
		case twoWay && ends[0] > ends[1]:
			continue
		case twoWay:
			if !a.directed {
				b.repeats.add(max(a.line, back.line))
			}
			a = b.weaker(a, back)
		case a.directed:
			if oneWay.add(a.line); b.radio != nil {
				continue
			}
		}
		if a.value().Sign() == 0 {
			b.zeros.add(a.line)
			continue
		}
		links = append(links, spec.Link{A: number[ends[0]], B: number[ends[1]], Capacity: a.capacity})
	}
	return links, oneWay
}

func (b *builder) report(c count, noun, fate string) {
	if c.n == 0 {
		return
	}
	where := ""
	if c.line > 0 {
		where = fmt.Sprintf(" (first at line %d)", c.line)
	}
	b.notef("%s %s%s", input.Count(c.n, noun), fate, where)
}

func (b *builder) reportNames(names []string) {
	folded := make(map[string]string, len(names))
	for _, name := range names {
		if other, ok := folded[strings.ToLower(name)]; ok {
			b.notef("%s and %s differ only in letter case, and are two nodes", input.Quote(other), input.Quote(name))
			return
		}
		folded[strings.ToLower(name)] = name
	}
}
