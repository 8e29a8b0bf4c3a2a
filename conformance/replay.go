package conformance

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

// ReplayOptions say how to read and judge recordings.
type ReplayOptions struct {
	Options
	// Maps are the paths of files that turn the lines of other logs into events.
	Maps []string
	// Stdin is read for the path "-".
	Stdin io.Reader
}

// Replay judges the recordings of one run. The error is for files that cannot be
// read and for bad options. If ctx ends, the result is at best inconclusive.
func Replay(ctx context.Context, paths []string, o ReplayOptions) (*spec.Result, error) {
	if o.Stdin != nil && slices.Contains(paths, "-") {
		stdin, release := until(ctx, o.Stdin)
		defer release()
		o.Stdin = stdin
	}
	r, err := replay(ctx, paths, o)
	if ctx.Err() == nil || err == nil && r.Verdict == spec.Fail {
		return r, err
	}
	// An error is then likely that of an input cut in two.
	if err != nil {
		r = spec.NewResult()
	}
	r.Verdict, r.Reason = spec.Inconclusive, context.Cause(ctx).Error()
	return r, nil
}

// until returns a reader that ends with ctx, even while its source is silent.
func until(ctx context.Context, source io.Reader) (_ io.Reader, release func()) {
	out, in := io.Pipe()
	go func() {
		_, err := io.Copy(in, source)
		in.CloseWithError(err)
	}()
	stop := context.AfterFunc(ctx, func() { in.Close() })
	return out, func() {
		stop()
		out.Close()
	}
}

func replay(ctx context.Context, paths []string, o ReplayOptions) (*spec.Result, error) {
	reader, err := traces.Open(paths, traces.Options{Maps: o.Maps, Stdin: o.Stdin})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if o.Protocol == "" {
		if o.Protocol, err = protocolOf(reader.Sources()); err != nil {
			return nil, err
		}
	}
	var judge *Judge
	if o.Protocol != "" {
		if judge, err = NewJudge(reader.Sources(), o.Options); err != nil {
			return nil, err
		}
	}
	r := spec.NewResult()
	for r.Events%1024 != 0 || ctx.Err() == nil {
		e, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if r.Events++; judge != nil {
			judge.Observe(e)
		}
	}
	if judge == nil {
		r.Reason = "found none of the protocols that can be judged: " + reader.Summary()
	} else if r = judge.Finish(); r.Verdict == spec.Inconclusive {
		r.Reason += "; " + reader.Summary()
	}
	r.Notes = append(reader.Notes(), r.Notes...)
	return r, nil
}

func protocolOf(sources []*spec.Source) (string, error) {
	var first *spec.Source
	for _, s := range sources {
		switch {
		case s.Protocol == "":
		case first == nil:
			first = s
		case !strings.EqualFold(s.Protocol, first.Protocol):
			return "", fmt.Errorf("%s is a recording of %s, but %s is one of %s; replay takes the files of one run",
				first.Name, first.Protocol, s.Name, s.Protocol)
		}
	}
	if first == nil {
		return "", nil
	}
	return first.Protocol, nil
}
