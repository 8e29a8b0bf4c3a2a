package graphs

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// A builder gathers the nodes and links of any format.
type builder struct {
	file string
	// line is where the parser is, or 0 if it cannot tell.
	line      int
	threshold *float64
	notes     []string

	names []string
	index map[string]int
	// arcs holds each link in the direction in which it was listed.
	arcs   map[[2]int]arc
	listed int
	// radio is set for a file that lists how well each node hears each other.
	radio *radio

	selfLinks, repeats, conflicts, zeros, labels count
	numbers                                      numbers
	// skipped counts, by keyword, the lines that give no node or link.
	skipped input.Tally
}

type arc struct {
	// capacity is nil for 1.
	capacity *big.Rat
	directed bool
	line     int
}

// A count is how often something came up, and the line where it first did.
type count struct{ n, line int }

func (c *count) add(line int) {
	if c.n++; c.n == 1 || line < c.line {
		c.line = line
	}
}

func newBuilder(file string, threshold *float64) *builder {
	return &builder{file: file, threshold: threshold, index: map[string]int{}, arcs: map[[2]int]arc{}}
}

func (b *builder) errorf(format string, args ...any) error {
	if b.line == 0 {
		return fmt.Errorf("%s: %w", b.file, fmt.Errorf(format, args...))
	}
	return input.Errorf(b.file, b.line, format, args...)
}

func (b *builder) notef(format string, args ...any) {
	b.notes = append(b.notes, b.file+": "+fmt.Sprintf(format, args...))
}

// node returns the number of a node, which it adds if it is new.
func (b *builder) node(name string) (int, error) {
	name = canonical(name)
	i, known := b.index[name]
	switch {
	case known:
		return i, nil
	case name == "":
		return 0, b.errorf("a node has no name")
	case len(name) > maxName:
		return 0, b.errorf("the name %s is longer than the limit of %d bytes", input.Quote(name), maxName)
	case len(b.names) == maxNodes:
		return 0, b.errorf("there are more nodes than the limit of %d", maxNodes)
	}
	name = strings.Clone(name)
	b.index[name], b.names = len(b.names), append(b.names, name)
	return len(b.names) - 1, nil
}

// canonical spells a whole number one way, so that 7, 07 and a data frame's 7.0
// are one node.
func canonical(name string) string {
	name = strings.TrimSpace(name)
	digits := strings.TrimSuffix(name, ".0")
	if strings.Contains(name, "e+") || strings.Contains(name, "E+") {
		// NumPy writes whole numbers so.
		if x, err := strconv.ParseFloat(name, 64); err == nil && x < 1<<53 {
			digits = strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	if !isWhole(digits) {
		return name
	}
	if digits = strings.TrimLeft(digits, "0"); digits == "" {
		return "0"
	}
	return digits
}

func isWhole(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// ends adds the nodes of a listed link, and reports whether they differ.
func (b *builder) ends(from, to string) (pair [2]int, distinct bool, err error) {
	if b.listed++; b.listed > maxLinks {
		return pair, false, b.errorf("there are more links than the limit of %d", maxLinks)
	}
	for i, name := range [...]string{from, to} {
		if pair[i], err = b.node(name); err != nil {
			return pair, false, err
		}
	}
	if pair[0] == pair[1] {
		b.selfLinks.add(b.line)
	}
	return pair, pair[0] != pair[1], nil
}

// link adds a link, whose capacity is 1 if it is "".
func (b *builder) link(from, to, capacity string, directed bool) error {
	pair, distinct, err := b.ends(from, to)
	if err != nil {
		return err
	}
	a := arc{directed: directed, line: b.line}
	if capacity = strings.TrimSpace(capacity); capacity != "" {
		if a.capacity, err = b.numbers.exact(capacity); err == nil && a.capacity.Sign() < 0 {
			err = fmt.Errorf("%s is negative", input.Quote(capacity))
		}
		if err != nil {
			return b.errorf("the capacity of the link from %s to %s: %w", input.Quote(from), input.Quote(to), err)
		}
	}
	if !distinct {
		return nil
	}
	if earlier, ok := b.arcs[pair]; ok {
		b.repeats.add(b.line)
		a = b.weaker(earlier, a)
	}
	b.arcs[pair] = a
	return nil
}

var one = big.NewRat(1, 1)

func (a arc) value() *big.Rat {
	if a.capacity == nil {
		return one
	}
	return a.capacity
}

// weaker returns the listing of a link that has the smaller capacity.
func (b *builder) weaker(x, y arc) arc {
	order := x.value().Cmp(y.value())
	if order != 0 {
		b.conflicts.add(max(x.line, y.line))
	}
	if order > 0 {
		return y
	}
	return x
}

// capacityRank orders the names that a capacity goes by, best first, from 1.
// Any other name is 0.
func capacityRank(name string) int {
	for i, known := range [...]string{"capacity", "cap", "weight", "bandwidth", "rate", "value"} {
		if strings.EqualFold(name, known) {
			return i + 1
		}
	}
	return 0
}

// A capacity is the best-named of a link's attributes so far.
type capacity struct {
	text string
	rank int
}

// offer reports whether it takes an attribute. Of two with one name it takes the
// later, as a link's own must replace a default.
func (c *capacity) offer(rank int, text string) bool {
	better := rank > 0 && (c.rank == 0 || rank <= c.rank)
	if better {
		c.text, c.rank = text, rank
	}
	return better
}

// A listing is a link of a format that declares its nodes, maybe further down.
type listing struct {
	from, to string
	capacity
	directed bool
	line     int
}

func (b *builder) declare(id string) error {
	if _, known := b.index[canonical(id)]; known {
		return b.errorf("node %s is declared twice", input.Quote(id))
	}
	_, err := b.node(id)
	return err
}

func (b *builder) list(listings []listing, l listing) ([]listing, error) {
	if len(listings) == maxLinks {
		return nil, b.errorf("there are more links than the limit of %d", maxLinks)
	}
	return append(listings, l), nil
}

func (b *builder) linkDeclared(listings []listing) error {
	for _, l := range listings {
		b.line = l.line
		for _, end := range [...]string{l.from, l.to} {
			if end == "" {
				return b.errorf("an edge needs a source and a target")
			}
			if _, known := b.index[canonical(end)]; !known {
				return b.errorf("an edge names node %s, which is not declared", input.Quote(end))
			}
		}
		if err := b.link(l.from, l.to, l.text, l.directed); err != nil {
			return err
		}
	}
	return nil
}
