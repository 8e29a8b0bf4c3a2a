// Package input is the one place that turns a user's file into plain bytes or
// lines, whatever its compression, encoding and line ends.
package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// MaxLine is the longest line of any text format, in bytes.
	MaxLine = 1 << 20
	// maxWindow is that of `zstd --ultra -22` and `zstd --long`.
	maxWindow = 128 << 20
	// maxLayers allows a compressed file that was compressed again.
	maxLayers = 2
	// sniffSize is enough to tell one container or encoding from another.
	sniffSize = 4096
)

// ErrEmpty is the cause of the error for a file with nothing in it.
var ErrEmpty = errors.New("the file is empty")

// A File is a stream of decompressed bytes whose beginning can be looked at.
type File struct {
	Name string
	*bufio.Reader
	closers []func()
}

// Open opens a path, or stdin for "-".
func Open(path string, stdin io.Reader) (*File, error) {
	if path == "-" {
		if stdin == nil {
			return nil, errors.New("-: there is no standard input to read")
		}
		return New("standard input", stdin)
	}
	raw, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, cause(err))
	}
	if info, err := raw.Stat(); err == nil && info.IsDir() {
		raw.Close()
		return nil, fmt.Errorf("%s: is a folder, not a file", path)
	}
	f, err := New(path, raw)
	if err != nil {
		raw.Close()
		return nil, err
	}
	f.closers = append(f.closers, func() { raw.Close() })
	return f, nil
}

func cause(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}

// New reads a stream that may be compressed. An empty one is an error.
func New(name string, r io.Reader) (*File, error) {
	f := &File{Name: name}
	f.wrap(r)
	if err := f.unpack(); err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", name, cause(err))
	}
	return f, nil
}

func (f *File) wrap(r io.Reader) { f.Reader = bufio.NewReaderSize(&sticky{r: r}, 64<<10) }

// foreign lists the signatures of containers that users may bring by mistake.
var foreign = []struct{ magic, name string }{
	{"PK\x03\x04", "a zip archive or spreadsheet"}, {"BZh91AY", "compressed with bzip2"},
	{"\xfd7zXZ\x00", "compressed with xz"}, {"7z\xbc\xaf", "a 7-Zip archive"}, {"\x04\x22\x4d\x18", "compressed with lz4"},
}

func (f *File) unpack() error {
	for layer := 0; ; layer++ {
		head, err := f.Peek(262)
		switch {
		case len(head) == 0 && errors.Is(err, io.EOF):
			return ErrEmpty
		case len(head) == 0:
			return fmt.Errorf("cannot be read: %w", cause(err))
		case len(head) == 262 && string(head[257:]) == "ustar":
			return errors.New("is a tar archive; unpack it first")
		}
		for _, kind := range foreign {
			if bytes.HasPrefix(head, []byte(kind.magic)) {
				return fmt.Errorf("is %s; unpack or export it first (gzip and zstd are read directly)", kind.name)
			}
		}
		gzipped := bytes.HasPrefix(head, []byte("\x1f\x8b"))
		// pzstd begins with a skippable frame.
		if !gzipped && !bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")) && !bytes.HasPrefix(head, []byte("\x50\x2a\x4d\x18")) {
			return nil
		}
		if layer == maxLayers {
			return fmt.Errorf("is compressed more than %d times over", maxLayers)
		}
		if err := f.inflate(gzipped); err != nil {
			return fmt.Errorf("cannot be decompressed: %w", err)
		}
	}
}

func (f *File) inflate(gzipped bool) error {
	if gzipped {
		r, err := gzip.NewReader(f.Reader)
		if err == nil {
			f.wrap(r)
		}
		return err
	}
	r, err := zstd.NewReader(f.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	if err == nil {
		f.closers = append(f.closers, r.Close)
		f.wrap(r)
	}
	return err
}

// Head returns up to n of the next bytes without consuming them. They are valid
// until the next read, which also reports any error.
func (f *File) Head(n int) []byte {
	if n > f.Size() {
		f.Reader = bufio.NewReaderSize(f.Reader, n)
	}
	head, _ := f.Peek(n)
	return head
}

// Close releases the file and its decompressors.
func (f *File) Close() {
	for _, release := range f.closers {
		release()
	}
	f.closers = nil
}

// sticky repeats a reader's first error, so that a look ahead does not use it up.
type sticky struct {
	r   io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}
