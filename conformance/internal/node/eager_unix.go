//go:build unix

package node

import (
	"errors"
	"io"
	"os"
	"runtime"
	"syscall"
)

// An eagerPipe is asked a few times before its reader sleeps. A fast node answers
// in less time than it takes to wake a core.
type eagerPipe struct {
	*os.File
	raw syscall.RawConn
}

func eager(f *os.File) io.Reader {
	raw, err := f.SyscallConn()
	if err != nil || runtime.GOMAXPROCS(0) == 1 {
		return f
	}
	return eagerPipe{f, raw}
}

func (p eagerPipe) Read(data []byte) (n int, err error) {
	const tries = 200
	// Whatever goes wrong here, the plain read meets again.
	_ = p.raw.Control(func(fd uintptr) {
		for range tries {
			if n, err = syscall.Read(int(fd), data); !errors.Is(err, syscall.EAGAIN) {
				return
			}
		}
	})
	if n > 0 {
		return n, nil
	}
	return p.File.Read(data)
}
