//go:build unix

package node

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives the command a process group, so that its children end with it.
func isolate(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func killAll(p *os.Process) {
	// These fail only if all have ended already.
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL)
	_ = p.Kill()
}
