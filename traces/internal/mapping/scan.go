package mapping

import (
	"bytes"
	"strconv"
	"strings"
)

// maxDigits bounds a run of digits; a longer one is no number.
const maxDigits = 40

func isDigit(c byte) bool { return c-'0' < 10 }
func isHex(c byte) bool   { return isDigit(c) || c-'a' < 6 }
func isWord(c byte) bool  { return isDigit(c) || c-'a' < 26 || c == '_' || c >= 0x80 }
func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func lower(c byte) byte {
	if c-'A' < 26 {
		return c | 0x20
	}
	return c
}

func skipWhile(text []byte, at int, ok func(byte) bool) int {
	for at < len(text) && ok(text[at]) {
		at++
	}
	return at
}

func skipSpace(text []byte, at int) int { return skipWhile(text, at, isSpace) }

// scan returns the end of the token at a place in lower-case text.
func (t *token) scan(text []byte, at int) (end int, ok bool) {
	switch t.class {
	case literalClass:
		return at + len(t.literal), bytes.HasPrefix(text[at:], t.literal)
	case spaceClass:
		// Space may be absent, except within a word.
		end = skipSpace(text, at)
		return end, end > at || at == 0 || at == len(text) || !isWord(text[at-1]) || !isWord(text[at])
	case numberClass:
		return scanNumber(text, at, t.marks)
	case clockClass:
		for range 2 {
			if end = skipWhile(text, at, isDigit); end > at && end+1 < len(text) && text[end] == ':' && isDigit(text[end+1]) {
				at = end + 1
			}
		}
		return scanNumber(text, at, t.marks)
	case hexClass:
		if bytes.HasPrefix(text[at:], []byte("0x")) {
			at += 2
		}
		end = skipWhile(text, at, isHex)
		return end, end > at && end-at <= 16
	case listClass:
		return scanEach(text, at, func(at int) (int, bool) { return scanNumber(text, at, "") }), true
	case pairsClass:
		return scanEach(text, at, func(at int) (int, bool) { return scanPair(text, at) }), true
	case bytesClass:
		for end = at; at+1 < len(text) && isHex(text[at]) && isHex(text[at+1]); at = skipSpace(text, end) {
			end = at + 2
		}
		return end, true
	}
	end = skipWhile(text, at, isWord)
	return end, end > at
}

func scanNumber(text []byte, at int, marks string) (end int, ok bool) {
	if at < len(text) && text[at] == '-' {
		at++
	}
	if end = skipWhile(text, at, isDigit); end == at {
		return end, false
	}
	if end+1 < len(text) && isDigit(text[end+1]) && strings.IndexByte(marks, text[end]) >= 0 {
		end = skipWhile(text, end+1, isDigit)
	}
	if marks != "" && end+2 < len(text) && text[end] == 'e' && (text[end+1] == '-' || text[end+1] == '+') && isDigit(text[end+2]) {
		end = skipWhile(text[:min(end+4, len(text))], end+2, isDigit)
	}
	return end, end-at <= maxDigits
}

func scanPair(text []byte, at int) (end int, ok bool) {
	if end, ok = scanNumber(text, at, ""); !ok || end == len(text) || text[end] != ':' && text[end] != '=' {
		return end, false
	}
	return scanNumber(text, end+1, ".")
}

// scanEach passes over items, if any, between commas or spaces.
func scanEach(text []byte, at int, item func(at int) (int, bool)) int {
	for end := at; ; {
		next, ok := item(at)
		if !ok {
			return end
		}
		end = next
		if at = skipSpace(text, end); at < len(text) && text[at] == ',' {
			at = skipSpace(text, at+1)
		}
		if at == end {
			return end
		}
	}
}

// items cuts what scanEach passed over.
func items(text []byte) [][]byte {
	return bytes.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
}

// number returns the value of what a numeric token matched.
func (t *token) number(text []byte) float64 {
	var n float64
	switch t.class {
	case hexClass:
		whole, _ := strconv.ParseUint(string(bytes.TrimPrefix(text, []byte("0x"))), 16, 64)
		n = float64(whole)
	case clockClass:
		n = clock(text)
	default:
		n = decimal(text)
	}
	return n*t.times/t.over + t.plus
}

func decimal(text []byte) float64 {
	var buffer [maxDigits + 1]byte
	plain := append(buffer[:0], text...)
	if comma := bytes.IndexByte(plain, ','); comma >= 0 {
		plain[comma] = '.'
	}
	n, _ := strconv.ParseFloat(string(plain), 64)
	return n
}

// clock reads [[h:]m:]s. It rounds once, so that an instant is the same number
// whether a file gives it as a clock or in seconds.
func clock(text []byte) float64 {
	minutes := 0.0
	for {
		part, rest, more := bytes.Cut(text, []byte(":"))
		if !more {
			break
		}
		minutes, text = minutes*60+decimal(part[:min(len(part), maxDigits)]), rest
	}
	digits := skipWhile(text, 0, isDigit)
	if minutes == 0 || digits == 0 || minutes > 1e12 || digits > 9 {
		return minutes*60 + decimal(text)
	}
	var buffer [2 * maxDigits]byte
	whole := strconv.AppendInt(buffer[:0], int64(minutes*60+decimal(text[:digits])), 10)
	return decimal(append(whole, text[digits:]...))
}

// thousandsOrDecimal reports whether a number such as 1,234 can be read two ways.
func thousandsOrDecimal(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte("-"))
	comma := bytes.IndexByte(text, ',')
	return comma > 0 && comma <= 3 && text[0] != '0' && len(text) == comma+4
}
