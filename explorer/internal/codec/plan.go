// Package codec copies, encodes and decodes a model's states, so that a model
// needs no code for that and a search allocates nothing for each state.
package codec

import (
	"fmt"
	"reflect"
	"sync"
)

type opKind uint8

const (
	// opBytes is stored as it is.
	opBytes opKind = iota
	// opWords is 8-byte numbers, which are mostly small and so stored as varints.
	opWords
	opString
	opSlice
)

// An op handles one stretch of a value's memory.
type op struct {
	kind         opKind
	offset, size uintptr
	element      *plan
	// pool numbers the slice's type among those of the state.
	pool int
}

// A plan lists the stretches of one type that belong to the state.
type plan struct {
	size uintptr
	ops  []op
	// pointers is true if the type holds any, even outside the state.
	pointers bool
}

// A Codec handles states of one type. It is safe for concurrent use.
type Codec[S any] struct {
	root   *plan
	slices []reflect.Type
	keep   []uint64
}

var codecs sync.Map

// For returns the codec of S, or says which part of S cannot be a state.
func For[S any]() (*Codec[S], error) {
	t := reflect.TypeFor[S]()
	if cached, ok := codecs.Load(t); ok {
		return cached.(*Codec[S]), nil
	}
	p := planner{plans: map[reflect.Type]*plan{}, pools: map[reflect.Type]int{}}
	root, err := p.plan(t, "the state")
	if err != nil {
		return nil, err
	}
	c := &Codec[S]{root: root, slices: p.slices}
	if !root.pointers {
		c.keep = make([]uint64, max(1, (root.size+7)/8))
		for _, o := range root.ops {
			for i := range o.size {
				bytesOf(c.keep)[o.offset+i] = 0xFF
			}
		}
	}
	codecs.Store(t, c)
	return c, nil
}

// Keep is nil unless a state is a fixed number of words. It then has the bits
// of each that are neither padding nor left out of the state.
func (c *Codec[S]) Keep() []uint64 { return c.keep }

// Skipped reports whether a field is left out of the state.
func Skipped(f reflect.StructField) bool { return f.Tag.Get("state") == "-" || f.Name == "_" }

type planner struct {
	plans  map[reflect.Type]*plan
	pools  map[reflect.Type]int
	slices []reflect.Type
}

func (p *planner) plan(t reflect.Type, path string) (*plan, error) {
	if known := p.plans[t]; known != nil {
		return known, nil
	}
	made := &plan{size: t.Size(), pointers: hasPointers(t)}
	p.plans[t] = made
	return made, p.add(made, t, 0, path)
}

func (p *planner) add(to *plan, t reflect.Type, offset uintptr, path string) error {
	switch t.Kind() {
	case reflect.Struct:
		for f := range t.Fields() {
			if Skipped(f) {
				continue
			}
			if err := p.add(to, f.Type, offset+f.Offset, path+"."+f.Name); err != nil {
				return err
			}
		}
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			if err := p.add(to, t.Elem(), offset+i*t.Elem().Size(), path); err != nil {
				return err
			}
		}
	case reflect.Slice:
		element, err := p.plan(t.Elem(), path+"[]")
		if err != nil {
			return err
		}
		if _, known := p.pools[t]; !known {
			p.pools[t], p.slices = len(p.slices), append(p.slices, t)
		}
		to.ops = append(to.ops, op{kind: opSlice, offset: offset, element: element, pool: p.pools[t]})
	case reflect.String:
		to.ops = append(to.ops, op{kind: opString, offset: offset})
	default:
		if hasPointers(t) {
			return fmt.Errorf(`%s is a %s; use numbers, booleans, strings, arrays, slices and structs, or tag it state:"-"`, path, t.Kind())
		}
		to.addScalar(offset, t.Size())
	}
	return nil
}

func (p *plan) addScalar(offset, size uintptr) {
	kind := opBytes
	if size == 8 {
		kind = opWords
	}
	if n := len(p.ops) - 1; n >= 0 && p.ops[n].kind == kind && p.ops[n].offset+p.ops[n].size == offset {
		p.ops[n].size += size
		return
	}
	p.ops = append(p.ops, op{kind: kind, offset: offset, size: size})
}

func hasPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Struct:
		for f := range t.Fields() {
			if hasPointers(f.Type) {
				return true
			}
		}
		return false
	case reflect.Array:
		return hasPointers(t.Elem())
	}
	return t.Kind() > reflect.Complex128
}
