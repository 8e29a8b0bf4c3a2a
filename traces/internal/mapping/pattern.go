package mapping

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// A class is what a token matches.
type class uint8

const (
	numberClass class = iota
	hexClass
	clockClass
	wordClass
	nameClass
	listClass
	pairsClass
	bytesClass
	textClass
	literalClass
	spaceClass
)

var classNames = []string{"number", "hex", "clock", "word", "name", "list", "pairs", "bytes", "text"}

type token struct {
	class class
	// literal is in lower case.
	literal []byte
	// name is empty for what is matched but not kept.
	name string
	// marks are the decimal marks that a number may hold.
	marks string
	// A number is multiplied by times, divided by over, and added to plus.
	times, over, plus float64
}

// A pattern is runs of tokens, with a wildcard between each run and the next.
// A wildcard ends where the next run first matches, so there is no backtracking.
type pattern struct {
	runs      [][]token
	wildcards []token
	// clue is the longest literal, which rules most lines out cheaply.
	clue []byte
}

var placeholder = regexp.MustCompile(`^\s*([a-z_][a-z0-9_]*)?\s*(?::\s*([a-z]+))?\s*(?:([-+*/])\s*(\d+(?:[.,]\d+)?))?\s*$`)

func compile(text string) (*pattern, error) {
	p := &pattern{runs: [][]token{nil}}
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			i++
			p.addLiteral(text[i])
		case c == '*':
			p.add(token{class: textClass})
		case c == ' ' || c == '\t':
			if last := p.last(); last == nil || last.class != spaceClass {
				p.add(token{class: spaceClass})
			}
		case c == '{':
			end := strings.IndexByte(text[i:], '}')
			if end < 0 {
				return nil, errors.New(`a { is not closed; write \{ for the character`)
			}
			t, err := compilePlaceholder(text[i+1 : i+end])
			if err != nil {
				return nil, err
			}
			p.add(t)
			i += end
		default:
			p.addLiteral(c)
		}
	}
	for _, run := range p.runs {
		for i := range run {
			if len(run[i].literal) > len(p.clue) {
				p.clue = run[i].literal
			}
			run[i].marks = decimalMarks(run[i+1:])
		}
	}
	return p, nil
}

func compilePlaceholder(text string) (token, error) {
	m := placeholder.FindStringSubmatch(strings.ToLower(text))
	if m == nil {
		return token{}, fmt.Errorf(`%s is not a field such as {cost}, {id:hex} or {time/1000}; write \{ for the character`, input.Quote("{"+text+"}"))
	}
	t := token{name: m[1], times: 1, over: 1}
	if m[2] != "" {
		i := slices.Index(classNames, m[2])
		if i < 0 {
			return t, &spec.UnknownError{What: "type", Name: m[2], Known: classNames}
		}
		t.class = class(i)
	}
	if m[3] == "" {
		return t, nil
	}
	n, err := strconv.ParseFloat(strings.Replace(m[4], ",", ".", 1), 64)
	switch {
	case err != nil, t.class > clockClass, n == 0:
		return t, fmt.Errorf("%s needs a number on both sides of %s, and not 0", input.Quote("{"+text+"}"), m[3])
	case m[3] == "*":
		t.times = n
	case m[3] == "/":
		t.over = n
	case m[3] == "+":
		t.plus = n
	default:
		t.plus = -n
	}
	return t, nil
}

// decimalMarks leaves out a mark that the pattern itself expects next, as in
// "{origin}.{seq}" and "{a},{b}".
func decimalMarks(next []token) string {
	if len(next) == 0 || next[0].class != literalClass {
		return ".,"
	}
	switch text := next[0].literal; {
	case text[0] == ',':
		return "."
	case text[0] == '.' && (len(text) > 1 && isDigit(text[1]) || len(text) == 1 && len(next) > 1 && next[1].class != spaceClass):
		return ""
	}
	return ".,"
}

func (p *pattern) last() *token {
	if run := p.runs[len(p.runs)-1]; len(run) > 0 {
		return &run[len(run)-1]
	}
	return nil
}

func (p *pattern) add(t token) {
	if t.class == textClass {
		p.runs, p.wildcards = append(p.runs, nil), append(p.wildcards, t)
		return
	}
	p.runs[len(p.runs)-1] = append(p.runs[len(p.runs)-1], t)
}

func (p *pattern) addLiteral(c byte) {
	if last := p.last(); last == nil || last.class != literalClass {
		p.add(token{class: literalClass})
	}
	p.last().literal = append(p.last().literal, lower(c))
}

// fields returns the tokens whose values are kept.
func (p *pattern) fields() []token {
	all := slices.Concat(slices.Concat(p.runs...), p.wildcards)
	return slices.DeleteFunc(all, func(t token) bool { return t.name == "" })
}

// openEnded reports whether a line that is cut short can match with a wrong value.
func (p *pattern) openEnded() bool {
	last := p.last()
	if last == nil && len(p.wildcards) > 0 {
		if last = &p.wildcards[len(p.wildcards)-1]; last.name == "" {
			run := p.runs[len(p.runs)-2]
			return len(run) > 0 && run[len(run)-1].name != ""
		}
	}
	return last != nil && last.name != ""
}

// A capture is the part of a line that a named token matched.
type capture struct {
	token      *token
	start, end int
}

// A subject is a line being matched.
type subject struct {
	// text is the line in lower case.
	text     []byte
	captures []capture
	// effort is how much more may be scanned in vain; it keeps the time linear.
	effort int
}

// match matches from start to the end of the line, or to anywhere if prefix.
func (p *pattern) match(s *subject, start int, prefix bool) (end int, ok bool) {
	if !bytes.Contains(s.text[start:], p.clue) {
		return 0, false
	}
	kept := len(s.captures)
	final := func(run int) bool { return !prefix && run == len(p.runs)-1 }
	end, ok = s.run(p.runs[0], start, final(0))
	for i := 1; ok && i < len(p.runs); i++ {
		end, ok = s.seek(&p.wildcards[i-1], p.runs[i], end, final(i))
	}
	if !ok {
		s.captures = s.captures[:kept]
	}
	return end, ok
}

// seek lets a wildcard swallow text until a run matches.
func (s *subject) seek(wildcard *token, run []token, from int, final bool) (end int, ok bool) {
	if wildcard.name != "" {
		s.captures = append(s.captures, capture{wildcard, from, from})
	}
	kept := len(s.captures)
starts:
	for at := from; at <= len(s.text) && s.effort > 0; at++ {
		switch {
		case len(run) == 0 && final:
			at = len(s.text)
		case len(run) > 0 && run[0].class == literalClass:
			skip := bytes.Index(s.text[at:], run[0].literal)
			if skip < 0 {
				break starts
			}
			at += skip
		case at > from && at < len(s.text) && (isDigit(s.text[at-1]) && isDigit(s.text[at]) || isSpace(s.text[at-1]) && isSpace(s.text[at])):
			continue
		}
		if end, ok = s.run(run, at, final); ok {
			if wildcard.name != "" {
				s.captures[kept-1].end = at
			}
			return end, true
		}
		s.captures, s.effort = s.captures[:kept], s.effort-(end-at)
	}
	return 0, false
}

// run matches tokens in turn, and returns how far it got.
func (s *subject) run(run []token, at int, final bool) (int, bool) {
	for i := range run {
		t := &run[i]
		if t.class < literalClass {
			at = skipSpace(s.text, at)
		}
		end, ok := t.scan(s.text, at)
		if !ok {
			return at, false
		}
		if t.name != "" {
			s.captures = append(s.captures, capture{t, at, end})
		}
		at = end
	}
	return at, !final || at == len(s.text)
}
