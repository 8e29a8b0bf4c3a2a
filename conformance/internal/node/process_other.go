//go:build !unix

package node

import (
	"io"
	"os"
	"os/exec"
	"strconv"
)

func isolate(*exec.Cmd) {}

func killAll(p *os.Process) {
	// These fail only if all have ended already.
	_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(p.Pid)).Run()
	_ = p.Kill()
}

func eager(f *os.File) io.Reader { return f }
