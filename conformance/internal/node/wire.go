// Package node speaks the node protocol, JSON lines by which the harness drives
// an implementation in another process. docs/reference/node-protocol.md defines it.
package node

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// version is that of the node protocol.
const version = 1

// End is the line that ends a node's answer.
const End = `{"out":"end"}` + "\n"

// Lines are written by hand, since encoding/json cannot leave a field out by
// the kind of message, and a node in C likes a fixed order.
type line []byte

func (l line) int(name string, n int) line {
	return strconv.AppendInt(append(append(append(l, `,"`...), name...), `":`...), int64(n), 10)
}

func (l line) hex(name string, data []byte) line {
	return append(hex.AppendEncode(append(l, `,"`+name+`":"`...), data), '"')
}

func member[T string | bool | []int | []spec.Neighbour | spec.Settings | map[string]json.RawMessage](l line, name string, value T) line {
	return append(append(l, `,"`+name+`":`...), encode(value)...)
}

// encode takes only values that have a JSON form.
func encode[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}

// AppendReset appends the line that starts a run.
func AppendReset(out []byte, protocol string, set spec.Settings) []byte {
	l := line(append(out, `{"in":"reset"`...)).int("version", version)
	return append(member(member(l, "protocol", protocol), "set", set.With()), "}\n"...)
}

// AppendInput appends the line of an input.
func AppendInput(out []byte, in *spec.Input) []byte {
	l := line(append(append(append(out, `{"in":"`...), in.Kind...), '"'))
	l = l.int("node", in.Node).int("time", int(in.Time.Microseconds())).int("random", int(in.Random))
	switch in.Kind {
	case spec.InputInit:
		l = member(l, "links", append([]spec.Neighbour{}, in.Links...))
	case spec.InputReceive:
		l = l.int("from", in.From).int("dst", in.Dst).int("am", in.AM).int("weight", in.Weight).hex("payload", in.Payload)
	case spec.InputDone:
		l = strconv.AppendBool(append(l, `,"acked":`...), in.Acked)
	case spec.InputTimer:
		l = l.int("timer", in.Timer)
	case spec.InputPacket:
		l = member(l.int("packet", in.Packet.ID).int("dest", in.Packet.Dest), "args", append([]int{}, in.Packet.Args...))
	case spec.InputLink:
		l = l.int("peer", in.Links[0].Peer).int("weight", in.Links[0].Weight)
	case spec.InputCommand:
		l = member(member(l, "name", in.Name), "args", append([]int{}, in.Args...))
	}
	return append(l, "}\n"...)
}

// AppendAnswer appends the lines of some outputs, and End.
func AppendAnswer(out []byte, outputs []spec.Output) []byte {
	for i := range outputs {
		o := &outputs[i]
		l := line(append(append(append(out, `{"out":"`...), o.Kind...), '"'))
		switch o.Kind {
		case spec.OutputSend:
			if l = l.int("dst", o.Dst).int("am", o.AM).hex("payload", o.Payload); o.Power != 0 {
				l = l.int("power", o.Power)
			}
		case spec.OutputTimer:
			l = l.int("timer", o.Timer).int("after", int(o.After.Microseconds()))
		case spec.OutputCancel:
			l = l.int("timer", o.Timer)
		case spec.OutputDeliver:
			l = l.int("origin", o.Origin).int("packet", o.Packet)
		case spec.OutputReport:
			l = member(member(l, "name", o.Name), "fields", encodeFields(o.Fields))
		}
		l = append(l, "}\n"...)
		out = l
	}
	return append(out, End...)
}

func encodeFields(fields spec.Fields) map[string]json.RawMessage {
	values := make(map[string]json.RawMessage, len(fields))
	for _, f := range fields {
		switch {
		case f.List != nil:
			values[f.Name] = encode(f.List)
		case f.Text != "":
			values[f.Name] = encode(f.Text)
		default:
			values[f.Name] = encode(f.Number)
		}
	}
	return values
}

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	if *h, err = hex.AppendDecode([]byte{}, text); err != nil {
		return errors.New("the payload is not pairs of hex digits")
	}
	return nil
}

// An answer is one line from a node. Pointers tell a missing member from a zero.
type answer struct {
	Out                            string
	Dst, AM, Timer, Origin, Packet *int
	After                          *int64
	Power                          int
	Payload                        hexBytes
	Name                           string
	Fields                         map[string]json.RawMessage
}

const endKind = "end"

func parseOutput(text []byte) (o spec.Output, err error) {
	var a answer
	if err := json.Unmarshal(text, &a); err != nil {
		return o, err
	}
	need := func(name string, value *int, most int) int {
		if value == nil || *value < 0 || *value > most {
			err = fmt.Errorf("a %s needs %q, a number from 0 to %d", a.Out, name, most)
			return 0
		}
		return *value
	}
	const mostTimer, mostPayload, longest = 255, 2048, 1 << 50
	switch o.Kind = spec.OutputKind(a.Out); o.Kind {
	case spec.OutputSend:
		o.Dst, o.AM, o.Power, o.Payload = need("dst", a.Dst, spec.Broadcast), need("am", a.AM, 255), need("power", &a.Power, 1<<30), a.Payload
		if a.Payload == nil || len(a.Payload) > mostPayload {
			err = fmt.Errorf(`a send needs "payload", in hex, of at most %d bytes`, mostPayload)
		}
	case spec.OutputTimer:
		if o.Timer = need("timer", a.Timer, mostTimer); a.After == nil || *a.After < 0 || *a.After > longest {
			return o, errors.New(`a timer needs "after", a whole number of microseconds`)
		}
		o.After = time.Duration(*a.After) * time.Microsecond
	case spec.OutputCancel:
		o.Timer = need("timer", a.Timer, mostTimer)
	case spec.OutputDeliver:
		o.Origin, o.Packet = need("origin", a.Origin, spec.Broadcast), need("packet", a.Packet, 1<<31-1)
	case spec.OutputReport:
		if o.Name = a.Name; a.Name == "" {
			return o, errors.New(`a report needs "name"`)
		}
		o.Fields, err = parseFields(a.Fields)
	case endKind:
	default:
		err = errors.New(`"out" must be send, timer, cancel, deliver, report or end`)
	}
	return o, err
}

func parseFields(values map[string]json.RawMessage) (fields spec.Fields, err error) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		f := spec.Field{Name: name}
		switch raw := values[name]; raw[0] {
		case '[':
			err = json.Unmarshal(raw, &f.List)
		case '"':
			err = json.Unmarshal(raw, &f.Text)
		case 't':
			f.Number = 1
		case 'f':
		default:
			f.Number, err = strconv.ParseFloat(string(raw), 64)
		}
		if err != nil {
			return nil, fmt.Errorf("the field %q is not a number, text or list of whole numbers", name)
		}
		fields = append(fields, f)
	}
	return fields, nil
}
