package node

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// A request is one line from the harness.
type request struct {
	In       string
	Version  int
	Protocol string
	Set      spec.Settings

	Node, From, Dst, AM, Weight, Timer, Packet, Dest, Peer int

	Time    int64
	Random  uint32
	Payload hexBytes
	Acked   bool
	Links   []spec.Neighbour
	Name    string
	Args    []int
}

// Serve answers the harness for an implementation, until the input ends.
func Serve(protocol string, nodes spec.Implementation, in io.Reader, out io.Writer) error {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, maxLine)
	var outputs []spec.Output
	var text []byte
	for number := 1; lines.Scan(); number++ {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var r request
		err := json.Unmarshal(lines.Bytes(), &r)
		if err == nil {
			outputs, err = r.give(protocol, nodes, outputs[:0])
		}
		if err != nil {
			return fmt.Errorf("input line %d: %w", number, err)
		}
		text = AppendAnswer(text[:0], outputs)
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	return lines.Err()
}

func (r *request) give(protocol string, nodes spec.Implementation, outputs []spec.Output) ([]spec.Output, error) {
	in := spec.Input{
		Kind: spec.InputKind(r.In), Node: r.Node, Time: time.Duration(r.Time) * time.Microsecond, Random: r.Random,
		From: r.From, Dst: r.Dst, AM: r.AM, Payload: r.Payload, Weight: r.Weight, Acked: r.Acked, Timer: r.Timer, Links: r.Links,
	}
	switch in.Kind {
	case "reset":
		if r.Version != version || r.Protocol != protocol {
			return nil, fmt.Errorf("asked for %s by version %d of the node protocol, but this is %s by version %d", r.Protocol, r.Version, protocol, version)
		}
		return outputs, nodes.Reset(r.Set)
	case spec.InputPacket:
		in.Packet = spec.Packet{ID: r.Packet, Dest: r.Dest, Args: r.Args}
	case spec.InputLink:
		in.Weight, in.Links = 0, []spec.Neighbour{{Peer: r.Peer, Weight: r.Weight}}
	case spec.InputCommand:
		in.Name, in.Args = r.Name, r.Args
	case spec.InputInit, spec.InputReceive, spec.InputDone, spec.InputTimer:
	default:
		return nil, fmt.Errorf("unknown input %q", r.In)
	}
	return nodes.Step(&in, outputs)
}
