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
	// Asking in vain only takes time from a slow node, or one that shares the core.
	// So after that, the next rest reads sleep at once; backoff is how many did last time.
	rest, backoff int
}

func eager(f *os.File) io.Reader {
	raw, err := f.SyscallConn()
	if err != nil || runtime.GOMAXPROCS(0) == 1 {
		return f
	}
	return &eagerPipe{File: f, raw: raw}
}

func (p *eagerPipe) Read(data []byte) (n int, err error) {
	const tries, longestRest = 200, 255
	if p.rest > 0 {
		p.rest--
		return p.File.Read(data)
	}
	// Whatever goes wrong here, the plain read meets again.
	_ = p.raw.Control(func(fd uintptr) {
		for range tries {
			if n, err = syscall.Read(int(fd), data); !errors.Is(err, syscall.EAGAIN) {
				return
			}
		}
	})
	if n > 0 {
		p.backoff /= 2
		return n, nil
	}
	p.backoff = min(2*p.backoff+1, longestRest)
	p.rest = p.backoff
	return p.File.Read(data)
}
