package network

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// WireRules are Rules whose frames have a byte layout.
type WireRules[N, F any] interface {
	Rules[N, F]
	// Encode returns a frame's message type and payload.
	Encode(frame *F) (am int, payload []byte)
	// Decode fails for what is not a frame of the protocol.
	Decode(am int, payload []byte) (F, error)
}

// Host returns the implementation that follows the rules which configure
// makes from a run's settings.
func Host[N, F any](configure func(spec.Settings) (WireRules[N, F], error)) spec.Implementation {
	return &host[N, F]{configure: configure}
}

type host[N, F any] struct {
	configure func(spec.Settings) (WireRules[N, F], error)
	rules     WireRules[N, F]
	nodes     map[int]*N
	turn      Turn[F]
}

func (h *host[N, F]) Reset(set spec.Settings) (err error) {
	h.nodes = map[int]*N{}
	h.rules, err = h.configure(set)
	return err
}

func (h *host[N, F]) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	if h.rules == nil {
		return outputs, fmt.Errorf("%s for node %d comes before any reset", in.Kind, in.Node)
	}
	if in.Kind == spec.InputInit {
		h.nodes[in.Node] = new(N)
	}
	n := h.nodes[in.Node]
	if n == nil {
		return outputs, fmt.Errorf("%s for node %d comes before its init", in.Kind, in.Node)
	}
	t := &h.turn
	t.begin(in, false)
	if in.Kind != spec.InputReceive || h.decode(t) {
		h.rules.Step(n, t)
	}
	return h.appendOutputs(outputs, t), nil
}

// decode is false for a foreign or damaged frame, which a node ignores.
func (h *host[N, F]) decode(t *Turn[F]) bool {
	var err error
	t.Frame, err = h.rules.Decode(t.AM, t.Payload)
	return err == nil
}

func (h *host[N, F]) appendOutputs(outputs []spec.Output, t *Turn[F]) []spec.Output {
	for _, r := range t.Reports {
		outputs = append(outputs, spec.Output{Kind: spec.OutputReport, Name: r.Kind, Fields: r.Fields})
	}
	for _, d := range t.Delivered {
		outputs = append(outputs, spec.Output{Kind: spec.OutputDeliver, Origin: d.Origin, Packet: d.Packet})
	}
	for i := range t.Sent {
		sent := &t.Sent[i]
		am, payload := h.rules.Encode(&sent.Frame)
		outputs = append(outputs, spec.Output{Kind: spec.OutputSend, Dst: sent.To, Power: sent.Power, AM: am, Payload: payload})
	}
	for _, setting := range t.Timers {
		if setting.Stop {
			outputs = append(outputs, spec.Output{Kind: spec.OutputCancel, Timer: setting.Timer})
			continue
		}
		// The node protocol counts microseconds, so round into the window.
		after := (setting.Least + time.Microsecond - 1).Truncate(time.Microsecond)
		after += time.Duration(t.Choose(int((setting.Most-after)/time.Microsecond))) * time.Microsecond
		outputs = append(outputs, spec.Output{Kind: spec.OutputTimer, Timer: setting.Timer, After: after})
	}
	return outputs
}
