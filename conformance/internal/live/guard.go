package live

import (
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

// A guard turns an implementation's panics, and reports that pose as the
// harness's own events, into errors.
type guard struct{ nodes spec.Implementation }

func recovered(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the implementation panicked: %v", cause)
	}
}

func (g guard) Reset(set spec.Settings) (err error) {
	defer recovered(&err)
	return g.nodes.Reset(set)
}

func (g guard) Step(in *spec.Input, outputs []spec.Output) (_ []spec.Output, err error) {
	defer recovered(&err)
	outputs, err = g.nodes.Step(in, outputs)
	for i := range outputs {
		switch out := &outputs[i]; out.Name {
		case spec.EventBoot, spec.EventOff, spec.EventSend, spec.EventTx, spec.EventRx, spec.EventAck, spec.EventDone,
			spec.EventSubmit, spec.EventDeliver, spec.EventLink, spec.EventCommand, spec.EventEnd:
			return nil, fmt.Errorf("node %d makes a report named %q, which is an event of the harness", in.Node, out.Name)
		}
	}
	return outputs, err
}
