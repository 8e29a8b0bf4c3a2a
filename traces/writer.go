package traces

import (
	"bufio"
	"io"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/native"
)

// A Writer writes a native trace. The header is line 1, and each event takes
// one line. After an error it writes nothing more, and Flush returns the error.
type Writer struct {
	out *bufio.Writer
	err error
}

// NewWriter begins a trace whose header describes source.
func NewWriter(w io.Writer, source *spec.Source) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 64<<10)}
	writer.put(native.AppendHeader(nil, source))
	return writer
}

// Write adds an event. Names of kinds and fields read back in lower case.
func (w *Writer) Write(e *spec.Event) error {
	if w.err == nil {
		w.put(native.AppendEvent(w.out.AvailableBuffer(), e))
	}
	return w.err
}

func (w *Writer) put(line []byte, err error) {
	if w.err = err; err == nil {
		_, w.err = w.out.Write(line)
	}
}

// Flush writes out what is buffered, and returns the first error so far.
func (w *Writer) Flush() error {
	if err := w.out.Flush(); w.err == nil {
		w.err = err
	}
	return w.err
}
