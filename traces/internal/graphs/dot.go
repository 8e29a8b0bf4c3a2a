package graphs

import (
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// maxDOT is lower than maxSize, since the parser builds the whole syntax tree.
const maxDOT = 16 << 20

// labelRank puts a label after every name of a capacity.
const labelRank = 100

// dotPosition is how gonum's parser begins a syntax error.
var dotPosition = regexp.MustCompile(`^(\d+):\d+: (?:error: )?`)

func parseDOT(b *builder, text string) error {
	above := b.line - 1
	if b.line = 0; len(text) > maxDOT {
		return b.errorf("is larger than the limit of %d MiB for DOT", maxDOT>>20)
	}
	if line, deep := nestedTooDeep(text); deep {
		b.line = above + line
		return b.errorf("subgraphs are nested deeper than the limit of %d", maxDepth)
	}
	file, err := dot.ParseString(text + "\n")
	if err != nil {
		message := err.Error()
		if m := dotPosition.FindStringSubmatch(message); m != nil {
			line, _ := strconv.Atoi(m[1])
			b.line, message = above+line, message[len(m[0]):]
		}
		return b.errorf("bad DOT: %.200s", message)
	}
	if len(file.Graphs) != 1 {
		return b.errorf("there are %d graphs; a file holds one", len(file.Graphs))
	}
	_, err = b.statements(file.Graphs[0].Stmts, capacity{}, 0)
	return err
}

// nestedTooDeep counts braces outside strings, before the parser recurses on them.
func nestedTooDeep(text string) (line int, deep bool) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == '}' && !quoted:
			depth = max(depth-1, 0)
		case c == '{' && !quoted:
			if depth++; depth > maxDepth {
				return 1 + strings.Count(text[:i], "\n"), true
			}
		}
	}
	return 0, false
}

// statements adds a graph or subgraph, and returns the nodes that it mentions.
func (b *builder) statements(statements []ast.Stmt, fallback capacity, depth int) (nodes []string, err error) {
	if depth > maxDepth {
		return nil, b.errorf("subgraphs are nested deeper than the limit of %d", maxDepth)
	}
	seen := map[string]bool{}
	for _, statement := range statements {
		var mentioned []string
		switch s := statement.(type) {
		case *ast.NodeStmt:
			mentioned, err = b.vertex(s.Node, fallback, depth)
		case *ast.Subgraph:
			mentioned, err = b.vertex(s, fallback, depth)
		case *ast.EdgeStmt:
			mentioned, err = b.chain(s, fallback, depth)
		case *ast.AttrStmt:
			if s.Kind == ast.EdgeKind {
				fallback = withAttributes(fallback, s.Attrs)
			}
		}
		if err != nil {
			return nil, err
		}
		for _, name := range mentioned {
			if !seen[name] {
				seen[name], nodes = true, append(nodes, name)
			}
		}
	}
	return nodes, nil
}

func (b *builder) vertex(v ast.Vertex, fallback capacity, depth int) ([]string, error) {
	switch v := v.(type) {
	case *ast.Subgraph:
		return b.statements(v.Stmts, fallback, depth+1)
	case *ast.Node:
		_, err := b.node(dotText(v.ID))
		return []string{dotText(v.ID)}, err
	}
	return nil, b.errorf("%s is neither a node nor a subgraph", input.Quote(v.String()))
}

func (b *builder) chain(s *ast.EdgeStmt, fallback capacity, depth int) ([]string, error) {
	c := withAttributes(fallback, s.Attrs)
	tails, err := b.vertex(s.From, fallback, depth)
	nodes := tails
	for edge := s.To; edge != nil && err == nil; edge = edge.To {
		var heads []string
		heads, err = b.vertex(edge.Vertex, fallback, depth)
		for i := 0; i < len(tails)*len(heads) && err == nil; i++ {
			if c.rank == labelRank {
				b.labels.add(b.line)
			}
			err = b.link(tails[i/len(heads)], heads[i%len(heads)], c.text, edge.Directed)
		}
		tails, nodes = heads, append(nodes, heads...)
	}
	return nodes, err
}

// withAttributes finds a capacity, or failing that a label that is a number.
func withAttributes(c capacity, attributes []*ast.Attr) capacity {
	for _, a := range attributes {
		key, value := dotText(a.Key), dotText(a.Val)
		if c.offer(capacityRank(key), value); strings.EqualFold(key, "label") && isNumber(value) {
			c.offer(labelRank, value)
		}
	}
	return c
}

func dotText(id string) string {
	if len(id) >= 2 && id[0] == '"' {
		return strings.ReplaceAll(id[1:len(id)-1], `\"`, `"`)
	}
	return id
}
