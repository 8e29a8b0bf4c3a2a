package native

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/motecheck/motecheck/traces/internal/input"
)

// maxDepth bounds the nesting of a value that is skipped.
const maxDepth = 64

// A scanner reads the JSON of one line. It keeps its first error and then sits
// at the end of the line, so that callers check only once.
type scanner struct {
	line []byte
	at   int
	err  error
	// short is true if the error is that the line ended too early.
	short bool
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(format, args...)
	}
	s.at = len(s.line)
}

func (s *scanner) expected(what string) {
	if s.at < len(s.line) {
		s.fail("expected %s at column %d, found %s", what, s.at+1, input.Quote(s.line[s.at:]))
		return
	}
	s.short = s.short || s.err == nil
	s.fail("expected %s, but the line ends; each event is one JSON object on one line", what)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.line); s.at++ {
		if c := s.line[s.at]; c > ' ' || c != ' ' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

// more reports whether another member follows in an object or array.
func (s *scanner) more(closer byte) bool {
	if s.take(',') {
		return true
	}
	if !s.take(closer) {
		s.expected("a comma or " + string(closer))
	}
	return false
}

func (s *scanner) key() []byte {
	key := s.text()
	if !s.take(':') {
		s.expected("a colon")
	}
	return key
}

func (s *scanner) text() []byte {
	if !s.take('"') {
		s.expected("a quoted string")
		return nil
	}
	line, start, escaped := s.line, s.at, false
	for i := start; i < len(line); i++ {
		switch line[i] {
		case '\\':
			escaped = true
			i++
		case '"':
			if s.at = i + 1; escaped {
				return s.unescape(line[start-1 : i+1])
			}
			return line[start:i]
		}
	}
	s.at = len(line)
	s.expected("a closing quote")
	return nil
}

func (s *scanner) unescape(quoted []byte) []byte {
	var text string
	if err := json.Unmarshal(quoted, &text); err != nil {
		s.fail("the string %s has a bad escape", input.Quote(quoted))
	}
	return []byte(text)
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func (s *scanner) number() float64 {
	s.peek()
	line, start := s.line, s.at
	i, point, digits := start, -1, uint64(0)
	for ; i < len(line); i++ {
		if c := line[i]; c-'0' < 10 {
			digits = digits*10 + uint64(c-'0')
		} else if c == '.' && point < 0 && i > start {
			point = i
		} else {
			break
		}
	}
	// Up to 15 digits and their power of ten are exact in a float64, so one
	// division rounds as strconv does.
	if i > start && i-start <= 15 && point != i-1 && i < len(line) && line[i]|0x20 != 'e' {
		if s.at = i; point < 0 {
			return float64(digits)
		}
		return float64(digits) / powersOfTen[i-point-1]
	}
	for i < len(line) && (line[i]-'0' < 10 || line[i]|0x20 == 'e' || line[i] == '.' || line[i] == '-' || line[i] == '+') {
		i++
	}
	n, err := strconv.ParseFloat(string(line[start:i]), 64)
	if err != nil {
		s.expected("a number")
		return 0
	}
	s.at = i
	return n
}

// word consumes a literal such as true, in any letter case.
func (s *scanner) word(word string) bool {
	if s.peek()|0x20 != word[0] || len(s.line)-s.at < len(word) {
		return false
	}
	for i := range len(word) {
		if s.line[s.at+i]|0x20 != word[i] {
			return false
		}
	}
	s.at += len(word)
	return true
}

func (s *scanner) skip(depth int) {
	switch c := s.peek(); {
	case depth > maxDepth:
		s.fail("values are nested deeper than the limit of %d", maxDepth)
	case c == '"':
		s.text()
	case c == '{' || c == '[':
		s.at++
		closer := c + 2 // As ASCII has it for both.
		for more := !s.take(closer); more; more = s.more(closer) {
			if c == '{' {
				s.key()
			}
			s.skip(depth + 1)
		}
	case s.word("true"), s.word("false"), s.word("null"):
	default:
		s.number()
	}
}
