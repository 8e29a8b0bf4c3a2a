package conformance

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/node"
	"github.com/motecheck/motecheck/conformance/internal/targets"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

// LiveOptions say how to drive an implementation of Protocol.
type LiveOptions struct {
	Options
	Seed uint64
	// Runs is the number of random scenarios, 200 by default. If it is negative
	// they go on until the context's deadline, which then spoils no pass.
	Runs int64
	// Saved are played first, and with OnlySaved nothing else is.
	Saved     []Scenario
	OnlySaved bool
	// Record gets a native trace of the failing scenario or, without one, the last.
	Record io.Writer
	// Patience is how long a process may take over one input, 5 s by default.
	Patience time.Duration
}

// A Scenario is a saved run, which can be played on any implementation.
type Scenario struct {
	// Name says where it came from.
	Name string
	JSON []byte
}

// A LiveResult is the result of driving an implementation.
type LiveResult struct {
	*spec.Result
	// Failure is the shrunk scenario of a result that is a fail.
	Failure Scenario
}

// Conform plays scenarios on an implementation until one fails: the saved ones,
// the protocol's named suite, paths of its model, and random ones. An
// implementation that returns an error or panics fails; the error here is for bad options.
func Conform(ctx context.Context, nodes spec.Implementation, o LiveOptions) (*LiveResult, error) {
	target, err := targets.Find(o.Protocol)
	if err != nil {
		return nil, err
	}
	plan := live.Plan{Profile: o.Profile, Set: o.Set, OnlySaved: o.OnlySaved, Seed: o.Seed, Runs: cmp.Or(o.Runs, live.DefaultRuns)}
	for _, saved := range o.Saved {
		s, err := live.ReadScenario(saved.JSON)
		if err == nil && s.Protocol != target.Monitor.Name {
			err = fmt.Errorf("it is a scenario of %s, not of %s", s.Protocol, target.Monitor.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", saved.Name, err)
		}
		plan.Saved = append(plan.Saved, s)
	}
	stage := &live.Stage{Target: target, Nodes: nodes, Strict: o.Strict}
	out, err := stage.Conform(ctx, plan)
	if err != nil {
		return nil, err
	}
	r := &LiveResult{Result: out.Result}
	if r.Verdict == spec.Fail {
		r.Failure.Name = r.Model + "-live-" + r.Findings[0].Rule
		if r.Failure.JSON, err = json.MarshalIndent(out.Scenario, "", "  "); err != nil {
			return nil, err
		}
	}
	if o.Record != nil && out.Scenario != nil {
		err = record(ctx, stage, out.Scenario, o.Record)
	}
	return r, err
}

// record plays a scenario once more, unless the implementation is gone.
func record(ctx context.Context, stage *live.Stage, s *live.Scenario, w io.Writer) error {
	var trace *traces.Writer
	stage.Emit = func(e *spec.Event) {
		if trace == nil {
			trace = traces.NewWriter(w, e.Source)
		}
		// Flush returns the first error.
		_ = trace.Write(e)
	}
	if _, err := stage.Play(context.WithoutCancel(ctx), s); err != nil || trace == nil {
		return err
	}
	return trace.Flush()
}

// ConformCommand is Conform for a program that speaks the node protocol. The
// program, and whatever it started, has ended when this returns.
func ConformCommand(ctx context.Context, argv []string, o LiveOptions) (*LiveResult, error) {
	target, err := targets.Find(o.Protocol)
	if err != nil {
		return nil, err
	}
	if len(argv) == 0 {
		return nil, errors.New("no command to run")
	}
	// A deadline leaves the process alive for the recording; an interrupt does not.
	life, end := context.WithCancelCause(context.WithoutCancel(ctx))
	defer end(nil)
	defer context.AfterFunc(ctx, func() {
		if !errors.Is(ctx.Err(), context.DeadlineExceeded) {
			end(context.Cause(ctx))
		}
	})()
	process, err := node.Start(life, target.Monitor.Name, argv, cmp.Or(o.Patience, 5*time.Second))
	if err != nil {
		return nil, err
	}
	defer process.Close()
	return Conform(ctx, process, o)
}
