package node

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// Limits on one answer, far above what a node needs.
const (
	maxLine  = 1 << 20
	maxLines = 10_000
	// tailBytes is how much of the standard error is kept.
	tailBytes = 2000
)

// A Process is an implementation in a child process. After an error it is ended.
type Process struct {
	protocol string
	patience time.Duration

	command           *exec.Cmd
	stdin, stdout     *os.File
	lines             *bufio.Reader
	stderr            tail
	exited            chan struct{}
	watchdog          *time.Timer
	release           func() bool
	killOnce          sync.Once
	killedFor, broken error
	request           []byte
}

// Start runs a command, which has that much patience to answer each input. The
// end of ctx ends it.
func Start(ctx context.Context, protocol string, argv []string, patience time.Duration) (p *Process, err error) {
	p = &Process{protocol: protocol, patience: patience, command: exec.Command(argv[0], argv[1:]...), exited: make(chan struct{})}
	var theirIn, theirOut *os.File
	if theirIn, p.stdin, err = os.Pipe(); err != nil {
		return nil, err
	}
	defer theirIn.Close()
	if p.stdout, theirOut, err = os.Pipe(); err != nil {
		return nil, errors.Join(err, p.stdin.Close())
	}
	defer theirOut.Close()
	p.command.Stdin, p.command.Stdout, p.command.Stderr, p.command.WaitDelay = theirIn, theirOut, &p.stderr, time.Second/2
	isolate(p.command)
	if err := p.command.Start(); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot start the implementation: %w", err), p.stdin.Close(), p.stdout.Close())
	}
	go func() {
		// How it ended is read from the process's state.
		_ = p.command.Wait()
		close(p.exited)
	}()
	p.lines = bufio.NewReaderSize(eager(p.stdout), maxLine)
	p.watchdog = time.AfterFunc(time.Hour, func() {
		p.kill(fmt.Errorf("the implementation hangs: it did not end its answer within %v (does it flush its output after each end line?)", patience))
	})
	p.watchdog.Stop()
	p.release = context.AfterFunc(ctx, func() { p.kill(context.Cause(ctx)) })
	return p, nil
}

// kill ends the process and all that it started. Closing the pipes frees a
// read or write that waits.
func (p *Process) kill(reason error) {
	p.killOnce.Do(func() {
		p.killedFor = reason
		killAll(p.command.Process)
		p.stdin.Close()
		p.stdout.Close()
	})
}

// Close gives the process a moment to end by itself, and then ends it.
func (p *Process) Close() {
	p.release()
	p.stdin.Close()
	p.await(time.Second)
	p.kill(os.ErrClosed)
	<-p.exited
}

func (p *Process) await(most time.Duration) (exited bool) {
	select {
	case <-p.exited:
		return true
	case <-time.After(most):
		return false
	}
}

// Reset implements spec.Implementation.
func (p *Process) Reset(set spec.Settings) error {
	p.request = AppendReset(p.request[:0], p.protocol, set)
	outputs, err := p.exchange(nil)
	if err == nil && len(outputs) > 0 {
		return p.fail(errors.New("the implementation answers a reset with more than the end line"))
	}
	return err
}

// Step implements spec.Implementation.
func (p *Process) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	p.request = AppendInput(p.request[:0], in)
	return p.exchange(outputs)
}

func (p *Process) exchange(outputs []spec.Output) ([]spec.Output, error) {
	if p.broken != nil {
		return outputs, p.broken
	}
	p.watchdog.Reset(p.patience)
	defer p.watchdog.Stop()
	// If it has gone, what it printed first is the better clue, so reading goes ahead.
	_, _ = p.stdin.Write(p.request)
	for range maxLines {
		text, err := p.lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			return outputs, p.fail(fmt.Errorf("the implementation floods its output: a line is longer than %d bytes", maxLine))
		} else if err != nil {
			return outputs, p.fail(p.ending())
		}
		out := spec.Output{Kind: endKind}
		if string(text) != End {
			if text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\uFEFF"))); len(text) == 0 {
				continue
			}
			if out, err = parseOutput(text); err != nil {
				return outputs, p.fail(fmt.Errorf("the implementation printed a line that is not the node protocol (%w): %.200q", err, text))
			}
		}
		if out.Kind == endKind {
			return outputs, p.checkQuiet()
		}
		outputs = append(outputs, out)
	}
	return outputs, p.fail(fmt.Errorf("the implementation floods its output: it answered one input with %d lines and no end", maxLines))
}

func (p *Process) checkQuiet() error {
	if extra, _ := p.lines.Peek(p.lines.Buffered()); len(bytes.TrimSpace(extra)) > 0 {
		return p.fail(fmt.Errorf("the implementation goes on printing after its end line: %.80q", extra))
	}
	return nil
}

func (p *Process) ending() error {
	if p.await(time.Second) {
		return fmt.Errorf("the implementation ended before it answered, with %v", p.command.ProcessState)
	}
	return errors.New("the implementation closed its standard output")
}

// fail ends the process, and adds what helps to find the cause.
func (p *Process) fail(cause error) error {
	p.kill(cause)
	<-p.exited
	said := "its standard error is empty"
	if text := strings.TrimSpace(string(p.stderr)); text != "" {
		said = "its standard error ends:\n  " + strings.ReplaceAll(text, "\n", "\n  ")
	}
	p.broken = fmt.Errorf("%w\nits last input was %.300s\n%s", p.killedFor, bytes.TrimSpace(p.request), said)
	return p.broken
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(data []byte) (int, error) {
	*t = append(*t, data[max(0, len(data)-tailBytes):]...)
	*t = (*t)[max(0, len(*t)-tailBytes):]
	return len(data), nil
}
