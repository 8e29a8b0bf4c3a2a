package codec

import (
	"encoding/binary"
	"slices"
	"unsafe"
)

// AppendKey appends words that are equal for two states only if the states are.
func (b *Box[S]) AppendKey(key []uint64) []uint64 {
	if b.Words != nil {
		for i, keep := range b.codec.keep {
			key = append(key, b.Words[i]&keep)
		}
		return key
	}
	b.bytes = encode(b.bytes[:0], b.codec.root, unsafe.Pointer(b.State), 1)
	from, n := len(key), max(1, (len(b.bytes)+7)/8)
	key = slices.Grow(key, n)[:from+n]
	key[from+n-1] = 0
	copy(bytesOf(key[from:]), b.bytes)
	return key
}

// LoadKey makes the box's state the one that a key stands for.
func (b *Box[S]) LoadKey(key []uint64) {
	if b.Words != nil {
		copy(b.Words, key)
		return
	}
	b.pools.reset()
	b.pools.decode(bytesOf(key), b.codec.root, unsafe.Pointer(b.State), 1)
}

// encode appends count values that lie one after another.
func encode(out []byte, p *plan, first unsafe.Pointer, count int) []byte {
	for n := range uintptr(count) {
		for i := range p.ops {
			o := &p.ops[i]
			at := unsafe.Add(first, n*p.size+o.offset)
			switch o.kind {
			case opBytes:
				out = append(out, memory(at, o.size)...)
			case opWords:
				for _, x := range unsafe.Slice((*int64)(at), o.size/8) {
					out = binary.AppendVarint(out, x)
				}
			case opString:
				text := *(*string)(at)
				out = append(binary.AppendUvarint(out, uint64(len(text))), text...)
			case opSlice:
				h := (*sliceHeader)(at)
				if out = binary.AppendUvarint(out, uint64(h.len)); h.len > 0 {
					out = encode(out, o.element, h.data, h.len)
				}
			}
		}
	}
	return out
}

// decode returns what is left of in.
func (ps pools) decode(in []byte, p *plan, first unsafe.Pointer, count int) []byte {
	for n := range uintptr(count) {
		for i := range p.ops {
			o := &p.ops[i]
			at := unsafe.Add(first, n*p.size+o.offset)
			switch o.kind {
			case opBytes:
				in = in[copy(memory(at, o.size), in):]
			case opWords:
				for offset := uintptr(0); offset < o.size; offset += 8 {
					x, used := binary.Varint(in)
					*(*int64)(unsafe.Add(at, offset)), in = x, in[used:]
				}
			case opString:
				length, used := binary.Uvarint(in)
				*(*string)(at), in = string(in[used:][:length]), in[used:][length:]
			case opSlice:
				length, used := binary.Uvarint(in)
				made := ps[o.pool].take(int(length))
				*(*sliceHeader)(at) = made
				in = ps.decode(in[used:], o.element, made.data, made.len)
			}
		}
	}
	return in
}
