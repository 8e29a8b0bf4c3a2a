package native

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/motecheck/motecheck/spec"
)

// AppendEvent appends an event's line, or refuses one that would not read back.
func AppendEvent(b []byte, e *spec.Event) ([]byte, error) {
	if err := writable(e); err != nil {
		return b, err
	}
	b = append(b, '{')
	if e.Timed {
		b = append(appendNumber(append(b, `"t":`...), e.Time), ',')
	}
	b = appendInt(b, `"node":`, int64(e.Node))
	b = appendText(append(b, `,"ev":`...), e.Kind)
	if OnRadio(e.Kind) {
		b = appendRadio(b, e)
	}
	for i := range e.Fields {
		b = appendField(b, &e.Fields[i])
	}
	return append(b, '}', '\n'), nil
}

func writable(e *spec.Event) error {
	finite := func(n float64) bool { return !math.IsNaN(n - n) }
	if e.Kind == "" {
		return errors.New("an event has no kind")
	}
	if !finite(e.Time) || !finite(e.Built) {
		return fmt.Errorf("a %q event has a time that is not finite", e.Kind)
	}
	for _, f := range e.Fields {
		if m := memberOf(f.Name); m&^radioMembers != 0 || m != 0 && OnRadio(e.Kind) {
			return fmt.Errorf("a %q event has a field named %q, which the format reserves", e.Kind, f.Name)
		}
		if !finite(f.Number) {
			return fmt.Errorf("field %q of a %q event is not finite", f.Name, e.Kind)
		}
	}
	return nil
}

func appendRadio(b []byte, e *spec.Event) []byte {
	b = appendInt(b, `,"frame":`, e.Frame)
	switch e.Kind {
	case spec.EventDone:
		b = strconv.AppendBool(append(b, `,"acked":`...), e.Acked)
	case spec.EventTx, spec.EventSend:
		b = appendInt(appendInt(b, `,"dst":`, int64(e.Dst)), `,"am":`, int64(e.AM))
		b = append(hex.AppendEncode(append(b, `,"payload":"`...), e.Payload), '"')
		if e.Power != 0 {
			b = appendInt(b, `,"power":`, int64(e.Power))
		}
		if e.HasBuilt {
			b = appendNumber(append(b, `,"built":`...), e.Built)
		}
	}
	return b
}

func appendField(b []byte, f *spec.Field) []byte {
	b = append(appendText(append(b, ','), f.Name), ':')
	switch {
	case f.List != nil:
		b = append(b, '[')
		comma := ""
		for _, n := range f.List {
			b, comma = appendInt(b, comma, int64(n)), ","
		}
		return append(b, ']')
	case f.Text != "":
		return appendText(b, f.Text)
	}
	return appendNumber(b, f.Number)
}

func appendInt(b []byte, before string, n int64) []byte {
	return strconv.AppendInt(append(b, before...), n, 10)
}

func appendNumber(b []byte, n float64) []byte {
	if n == math.Trunc(n) && math.Abs(n) < 1<<53 {
		return strconv.AppendInt(b, int64(n), 10)
	}
	if size := math.Abs(n); size < 1e-9 || size > 1e21 {
		return strconv.AppendFloat(b, n, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, n, 'f', -1, 64)
}

func appendText(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // No string is refused.
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}
