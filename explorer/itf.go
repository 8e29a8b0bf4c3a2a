package explorer

import (
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/explorer/internal/codec"
	"github.com/motecheck/motecheck/spec"
)

// An itfObject is a JSON object whose members are already encoded.
type itfObject map[string]json.RawMessage

type itfTrace struct {
	Meta struct {
		Format      string            `json:"format"`
		Description string            `json:"description"`
		VarTypes    map[string]string `json:"varTypes"`
	} `json:"#meta"`
	Vars   []string    `json:"vars"`
	States []itfObject `json:"states"`
	Loop   *int        `json:"loop,omitempty"`
}

// WriteITF writes a counterexample in the Informal Trace Format of Apalache and
// Quint. In a lasso, the last state leads back to the one that "loop" names.
func WriteITF[S, A any](out io.Writer, m spec.Model[S, A], f *spec.Finding) error {
	w, err := newWatch(m, nil)
	if err != nil {
		return err
	}
	sc, strayed, err := w.recognise(f)
	if err != nil {
		return err
	}
	if strayed != "" {
		return fmt.Errorf("cannot export the counterexample: %s", strayed)
	}
	trace := itfTrace{Loop: f.Loop}
	trace.Meta.Format, trace.Meta.Description, trace.Meta.VarTypes = "ITF", "A counterexample to "+f.Rule, map[string]string{}
	r := w.newRun()
	r.begin(sc.start)
	for _, p := range parts(reflect.ValueOf(r.now.State).Elem()) {
		trace.Vars, trace.Meta.VarTypes[p.name] = append(trace.Vars, p.name), itfType(p.value.Type(), nil)
	}
	add := func(action string) {
		state := itfRecord(reflect.ValueOf(r.now.State).Elem())
		state["#meta"] = encoded(itfObject{"index": encoded(len(trace.States)), "action": encoded(action)})
		trace.States = append(trace.States, state)
	}
	add("init")
	for i, choice := range sc.choices {
		if r.take(choice); f.Loop == nil || *f.Loop == len(sc.choices) || i < len(sc.choices)-1 {
			add(f.Steps[i].Action)
		}
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", " ")
	return encoder.Encode(trace)
}

// encoded takes only values that always have a JSON form.
func encoded[T bool | int | string | itfObject | []json.RawMessage](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}

func itfRecord(v reflect.Value) itfObject {
	record := itfObject{}
	for _, p := range parts(v) {
		record[p.name] = itfValue(p.value)
	}
	return record
}

func itfValue(v reflect.Value) json.RawMessage {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return encoded(v.Bool())
	case v.CanInt():
		return encoded(itfObject{"#bigint": encoded(fmt.Sprint(v.Int()))})
	case v.CanUint():
		return encoded(itfObject{"#bigint": encoded(fmt.Sprint(v.Uint()))})
	case kind == reflect.Struct:
		return encoded(itfRecord(v))
	case kind == reflect.Slice || kind == reflect.Array:
		items := make([]json.RawMessage, v.Len())
		for i := range items {
			items[i] = itfValue(v.Index(i))
		}
		return encoded(items)
	}
	// The format has no fractions, so they go as text, like strings.
	return encoded(fmt.Sprint(v))
}

// itfType names a type as Apalache does. It has no recursive types, so a type
// inside itself becomes a type variable.
func itfType(t reflect.Type, enclosing []reflect.Type) string {
	if slices.Contains(enclosing, t) {
		return "a"
	}
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return "Bool"
	case kind <= reflect.Uintptr:
		return "Int"
	case kind == reflect.Slice || kind == reflect.Array:
		return "Seq(" + itfType(t.Elem(), append(enclosing, t)) + ")"
	case kind == reflect.Struct:
		var fields []string
		for field := range t.Fields() {
			if !codec.Skipped(field) {
				fields = append(fields, field.Name+": "+itfType(field.Type, append(enclosing, t)))
			}
		}
		return "{ " + strings.Join(fields, ", ") + " }"
	}
	return "Str"
}
