package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var byteOrderMark = []byte("\xef\xbb\xbf")

// Text makes the file yield UTF-8 with no byte-order mark, whose lines end in LF
// or CRLF. It reports whether the content looks like text at all.
func (f *File) Text() bool {
	if e := wideEncoding(f.Head(sniffSize)); e != nil {
		f.wrap(e.NewDecoder().Reader(f.Reader))
	}
	if bytes.HasPrefix(f.Head(sniffSize), byteOrderMark) {
		_, _ = f.Discard(len(byteOrderMark)) // Head has just buffered them.
	}
	head := f.Head(sniffSize)
	if cr := bytes.IndexByte(head, '\r'); cr >= 0 && cr < sniffSize-1 && !bytes.Contains(bytes.TrimRight(head, "\n"), []byte("\n")) {
		f.wrap(returnsAsNewlines{f.Reader})
	}
	control := 0
	head = f.Head(sniffSize)
	for _, c := range head {
		if c < '\t' || c > '\r' && c < ' ' && c != 0x1a && c != 0x1b {
			control++
		}
	}
	// A serial line puts some noise into a log.
	return control*20 <= len(head)
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, and UTF-16 without one by
// the zero byte beside each ASCII character.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(i int) bool { return zeros[i]*3 > len(head) && zeros[1-i]*20 < len(head) }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// Lines reads the lines of a text file.
type Lines struct {
	file *File
	long []byte
	// Number is that of the line last read, from 1.
	Number int
	// Open is true if that line had no line end, so that it may be cut short.
	Open bool
	// Cut is true once a compressed stream has ended too early.
	Cut bool
}

// Lines reads the file, after Text, by lines.
func (f *File) Lines() *Lines { return &Lines{file: f} }

// Next returns the next line that is not blank, trimmed, or io.EOF. The line is
// valid until the next call.
func (l *Lines) Next() ([]byte, error) {
	for {
		line, err := l.file.ReadSlice('\n')
		l.Number++
		if err != nil {
			if line, err = l.finish(line, err); err != nil {
				return nil, err
			}
		}
		if line = Trim(line); len(line) > 0 {
			return line, nil
		}
	}
}

// finish completes a line that did not end within the buffer.
func (l *Lines) finish(part []byte, err error) ([]byte, error) {
	l.long = append(l.long[:0], part...)
	for errors.Is(err, bufio.ErrBufferFull) && len(l.long) <= MaxLine {
		part, err = l.file.ReadSlice('\n')
		l.long = append(l.long, part...)
	}
	l.Cut = errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case len(l.long) > MaxLine:
		return nil, l.Errorf("the line is longer than the limit of %d bytes", MaxLine)
	case err == nil:
	case !l.Cut && !errors.Is(err, io.EOF):
		return nil, l.Errorf("cannot be read: %w", cause(err))
	case len(l.long) == 0:
		l.Number--
		return nil, io.EOF
	default:
		l.Open = true
	}
	return l.long, nil
}

// Errorf returns an error that names the file and the line last read.
func (l *Lines) Errorf(format string, args ...any) error {
	return Errorf(l.file.Name, l.Number, format, args...)
}

// Errorf returns an error that names a file and line.
func Errorf(name string, line int, format string, args ...any) error {
	return fmt.Errorf("%s: line %d: %w", name, line, fmt.Errorf(format, args...))
}

// Trim removes white space, the mark that joining files leaves at the start of
// a line, and the end-of-file character of DOS.
func Trim(line []byte) []byte {
	line = bytes.TrimSpace(line)
	if len(line) > 0 && (line[0] == byteOrderMark[0] || line[len(line)-1] == 0x1a) {
		return bytes.TrimSpace(bytes.TrimSuffix(bytes.TrimPrefix(line, byteOrderMark), []byte{0x1a}))
	}
	return line
}

// Quote returns the beginning of a user's text, quoted for a message.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
