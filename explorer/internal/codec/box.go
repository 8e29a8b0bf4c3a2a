package codec

import (
	"reflect"
	"unsafe"
)

// A Box holds one state in memory of its own, which it uses again for the next.
type Box[S any] struct {
	State *S
	// Words is the memory of a state that is a fixed number of words.
	Words []uint64

	codec *Codec[S]
	pools pools
	bytes []byte
}

// NewBox returns a box with the zero state.
func (c *Codec[S]) NewBox() *Box[S] {
	// The padding completes the last word, and keeps workers off each other's cache lines.
	padded := new(struct {
		_     [8]uint64
		state S
		_     [64]byte
	})
	b := &Box[S]{State: &padded.state, codec: c, pools: make(pools, len(c.slices))}
	for i, t := range c.slices {
		b.pools[i] = pool{of: t, size: t.Elem().Size()}
	}
	if c.keep != nil {
		b.Words = unsafe.Slice((*uint64)(unsafe.Pointer(b.State)), len(c.keep))
	}
	return b
}

// Load makes the box's state a copy of one that lies elsewhere.
func (b *Box[S]) Load(from *S) {
	if b.Words != nil {
		*b.State = *from
		return
	}
	b.pools.reset()
	b.pools.copy(b.codec.root, unsafe.Pointer(b.State), unsafe.Pointer(from))
}

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

// A pool hands out the elements of one type of slice. Slices are never refilled
// in place, since a model may have made two of them share memory.
type pool struct {
	of         reflect.Type
	size       uintptr
	data       unsafe.Pointer
	used, room int
}

type pools []pool

func (ps pools) reset() {
	for i := range ps {
		ps[i].used = 0
	}
}

// take leaves room to append, so that most steps of a model allocate nothing.
func (p *pool) take(n int) sliceHeader {
	const spare = 2
	if p.used+n+spare > p.room {
		p.room = 2 * (p.room + n + spare)
		p.data, p.used = reflect.MakeSlice(p.of, p.room, p.room).UnsafePointer(), 0
	}
	h := sliceHeader{unsafe.Add(p.data, uintptr(p.used)*p.size), n, n + spare}
	p.used += n + spare
	return h
}

func (ps pools) copy(p *plan, to, from unsafe.Pointer) {
	for i := range p.ops {
		o := &p.ops[i]
		dst, src := unsafe.Add(to, o.offset), unsafe.Add(from, o.offset)
		switch o.kind {
		case opBytes, opWords:
			copy(memory(dst, o.size), memory(src, o.size))
		case opString:
			*(*string)(dst) = *(*string)(src)
		case opSlice:
			old := (*sliceHeader)(src)
			made := ps[o.pool].take(old.len)
			*(*sliceHeader)(dst) = made
			size := uintptr(old.len) * o.element.size
			if !o.element.pointers {
				copy(memory(made.data, size), memory(old.data, size))
				continue
			}
			for at := uintptr(0); at < size; at += o.element.size {
				ps.copy(o.element, unsafe.Add(made.data, at), unsafe.Add(old.data, at))
			}
		}
	}
}

func memory(p unsafe.Pointer, size uintptr) []byte { return unsafe.Slice((*byte)(p), size) }

func bytesOf(words []uint64) []byte {
	return memory(unsafe.Pointer(unsafe.SliceData(words)), 8*uintptr(len(words)))
}
