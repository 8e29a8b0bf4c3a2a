package graphs

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// graphML follows the elements of a GraphML file.
type graphML struct {
	*builder
	// path holds the names of the open elements.
	path []string
	// ranks holds the keys that name a capacity, and fallback their default.
	ranks    map[string]int
	fallback capacity
	// rank is that of the open key or data element, whose text is gathered.
	rank     int
	text     strings.Builder
	directed bool
	graphs   int
	listings []listing
}

func parseGraphML(b *builder, text string) error {
	g := &graphML{builder: b, ranks: map[string]int{}}
	above := b.line - 1
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	decoder.Entity = xml.HTMLEntity
	for {
		line, _ := decoder.InputPos()
		b.line = above + line
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return b.linkDeclared(g.listings)
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			b.line = above + syntax.Line
			return b.errorf("bad XML: %s", syntax.Msg)
		} else if err != nil {
			return b.errorf("bad XML: %w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := g.open(t); err != nil {
				return err
			}
		case xml.CharData:
			if g.rank > 0 {
				g.text.Write(t)
			}
		case xml.EndElement:
			g.close()
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// within returns the last two names of the path, such as "graph/node".
func (g *graphML) within() string { return strings.Join(g.path[max(len(g.path)-2, 0):], "/") }

func (g *graphML) open(e xml.StartElement) (err error) {
	g.path = append(g.path, strings.ToLower(e.Name.Local))
	switch {
	case len(g.path) > maxDepth:
		return g.errorf("elements are nested deeper than the limit of %d", maxDepth)
	case g.path[0] != "graphml":
		return g.errorf("this is XML with the root %s, not GraphML", input.Quote(e.Name.Local))
	}
	switch g.within() {
	case "graphml/key":
		if domain := strings.ToLower(attribute(e, "for")); domain == "edge" || domain == "all" || domain == "" {
			name := attribute(e, "attr.name")
			if name == "" {
				name = attribute(e, "id")
			}
			g.rank = capacityRank(name)
			g.ranks[attribute(e, "id")] = g.rank
		}
	case "graphml/graph":
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second graph begins; a file holds one")
		}
		g.directed = strings.EqualFold(attribute(e, "edgedefault"), "directed")
	case "graph/node":
		return g.declare(attribute(e, "id"))
	case "graph/hyperedge":
		return g.errorf("a hyperedge is no link")
	case "graph/edge":
		l := listing{from: attribute(e, "source"), to: attribute(e, "target"), capacity: g.fallback, directed: g.directed, line: g.line}
		if own := attribute(e, "directed"); own != "" {
			l.directed = strings.EqualFold(own, "true")
		}
		g.listings, err = g.list(g.listings, l)
	case "edge/data":
		key := attribute(e, "key")
		rank, declared := g.ranks[key]
		if g.rank = rank; !declared {
			g.rank = capacityRank(key)
		}
	}
	g.text.Reset()
	return err
}

func (g *graphML) close() {
	switch g.within() {
	case "key/default":
		g.fallback.offer(g.rank, g.text.String())
	case "edge/data":
		if len(g.listings) > 0 {
			g.listings[len(g.listings)-1].offer(g.rank, g.text.String())
		}
		g.rank = 0
	case "graphml/key":
		g.rank = 0
	}
	g.path = g.path[:len(g.path)-1]
}
