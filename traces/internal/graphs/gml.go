package graphs

import (
	"html"
	"strings"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// gml reads the Graph Modelling Language: keys, each with a value or a list.
type gml struct {
	*builder
	text     string
	listings []listing
	directed bool
	graphs   int
}

func parseGML(b *builder, text string) error {
	g := &gml{builder: b, text: text}
	err := g.pairs(0, func(string, string) {}, func(key string, depth int) error {
		if key != "graph" {
			return g.skip(key, depth)
		}
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second graph begins; a file holds one")
		}
		return g.pairs(depth, func(key, value string) { g.directed = g.directed || key == "directed" && value == "1" }, g.element)
	})
	if err != nil {
		return err
	}
	for i := range g.listings {
		g.listings[i].directed = g.directed
	}
	return b.linkDeclared(g.listings)
}

func (g *gml) element(key string, depth int) error {
	l, id, label := listing{line: g.line}, "", ""
	err := g.pairs(depth, func(key, value string) {
		switch key {
		case "id":
			id = value
		case "label":
			label = value
		case "source":
			l.from = value
		case "target":
			l.to = value
		default:
			l.offer(capacityRank(key), value)
		}
	}, g.skip)
	switch {
	case err != nil:
	case key == "node" && id == "":
		err = g.declare(label)
	case key == "node":
		err = g.declare(id)
	case key == "edge":
		g.listings, err = g.list(g.listings, l)
	}
	return err
}

func (g *gml) skip(_ string, depth int) error { return g.pairs(depth, func(string, string) {}, g.skip) }

// pairs reads to the end of a list, or of the file at depth 0.
func (g *gml) pairs(depth int, scalar func(key, value string), list func(key string, depth int) error) error {
	if depth > maxDepth {
		return g.errorf("lists are nested deeper than the limit of %d", maxDepth)
	}
	for {
		key, err := g.token()
		switch {
		case err != nil:
			return err
		case key == "" && depth == 0, key == "]" && depth > 0:
			return nil
		case key == "":
			return g.errorf("the file ends inside a list")
		case key == "[", key == "]", key[0] == '"', startsWithDigit(key):
			return g.errorf("expected a key, found %s", input.Quote(key))
		}
		value, err := g.token()
		switch key = strings.ToLower(key); {
		case err != nil:
		case value == "[":
			err = list(key, depth+1)
		case value == "", value == "]":
			err = g.errorf("the key %s has no value", input.Quote(key))
		default:
			scalar(key, html.UnescapeString(strings.Trim(value, `"`)))
		}
		if err != nil {
			return err
		}
	}
}

// token returns a bracket, word or quoted string, or "" at the end.
func (g *gml) token() (string, error) {
	const space = " \t\r\n"
	for {
		g.advance(len(g.text) - len(strings.TrimLeft(g.text, space)))
		if !strings.HasPrefix(g.text, "#") {
			break
		}
		comment, _, _ := strings.Cut(g.text, "\n")
		g.advance(len(comment))
	}
	end := strings.IndexAny(g.text, space+`[]"`)
	switch {
	case end < 0:
		end = len(g.text)
	case end == 0 && g.text[0] == '"':
		if end = strings.IndexByte(g.text[1:], '"') + 2; end == 1 {
			return "", g.errorf("a quote is not closed")
		}
	case end == 0:
		end = 1
	}
	return g.advance(end), nil
}

func (g *gml) advance(n int) string {
	passed := g.text[:n]
	g.text, g.line = g.text[n:], g.line+strings.Count(passed, "\n")
	return passed
}
