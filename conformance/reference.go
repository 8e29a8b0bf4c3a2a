package conformance

import (
	"bytes"
	"context"
	"io"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/node"
	"github.com/motecheck/motecheck/conformance/internal/targets"
	"github.com/motecheck/motecheck/spec"
)

// LiveProtocols returns the names of the protocols that Conform takes.
func LiveProtocols() (names []string) {
	for _, t := range targets.All {
		names = append(names, t.Monitor.Name)
	}
	return names
}

// Reference returns a protocol's model as an implementation. The settings, such
// as a planted fault, override those of every reset.
func Reference(protocol string, set spec.Settings) (spec.Implementation, error) {
	target, err := targets.Find(protocol)
	if err != nil {
		return nil, err
	}
	nodes := live.With(target.Reference(), set)
	return nodes, nodes.Reset(nil)
}

// Serve makes a Go implementation speak the node protocol, until the input ends.
func Serve(protocol string, nodes spec.Implementation, in io.Reader, out io.Writer) error {
	target, err := targets.Find(protocol)
	if err != nil {
		return err
	}
	return node.Serve(target.Monitor.Name, nodes, in, out)
}

// A Vector is one case of a named suite, as lines of the node protocol.
type Vector struct {
	Name  string
	Rules []Rule
	// Output is what the reference answers to Input, without its reports.
	Input, Output []byte
}

// Vectors returns the named suite of o.Protocol.
func Vectors(ctx context.Context, o Options) (vectors []Vector, err error) {
	target, err := targets.Find(o.Protocol)
	if err != nil {
		return nil, err
	}
	for i, scenario := range target.Cases(&live.Plan{Profile: o.Profile, Set: o.Set}) {
		t := &transcriber{Implementation: target.Reference(), protocol: target.Monitor.Name}
		if _, err := (&live.Stage{Target: target, Nodes: t}).Play(ctx, scenario); err != nil {
			return nil, err
		}
		v := Vector{Name: scenario.Name, Input: t.input, Output: t.output.Bytes()}
		for _, rule := range target.Suite[i].Rules {
			v.Rules = append(v.Rules, Rule(*rule))
		}
		vectors = append(vectors, v)
	}
	return vectors, nil
}

// A transcriber writes down what an implementation is told and answers.
type transcriber struct {
	spec.Implementation
	protocol string
	input    []byte
	output   bytes.Buffer
}

func (t *transcriber) Reset(set spec.Settings) error {
	t.input = node.AppendReset(t.input, t.protocol, set)
	t.output.WriteString(node.End)
	return t.Implementation.Reset(set)
}

func (t *transcriber) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	t.input = node.AppendInput(t.input, in)
	outputs, err := t.Implementation.Step(in, outputs)
	var required []spec.Output
	for _, out := range outputs {
		if out.Kind != spec.OutputReport {
			required = append(required, out)
		}
	}
	t.output.Write(node.AppendAnswer(nil, required))
	return outputs, err
}
