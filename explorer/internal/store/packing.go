package store

import (
	"cmp"
	"math/bits"
	"slices"
)

// A Packing squeezes fixed-size states into fewer words. Most bits of a state
// are always zero, so several words can be rotated and laid over each other.
type Packing struct {
	// Width is the number of words in a packed state.
	Width  int
	fields []field
}

type field struct {
	// used are the bits that have room; stray are those of the state that do not.
	used, stray uint64
	word, slot  int32
	rotation    int32
	endsSlot    bool
}

// newPacking makes room for the used bits of each word, of those in keep.
func newPacking(used, keep []uint64) *Packing {
	p := &Packing{}
	for word, u := range used {
		// A byte that has held a value will hold the smaller ones too.
		u |= u>>1&0x7F7F7F7F7F7F7F7F | u>>2&0x3F3F3F3F3F3F3F3F
		u |= u>>3&0x1F1F1F1F1F1F1F1F | u>>5&0x0707070707070707
		p.fields = append(p.fields, field{used: u, stray: keep[word] &^ u, word: int32(word)})
	}
	slices.SortStableFunc(p.fields, func(a, b field) int { return bits.OnesCount64(b.used) - bits.OnesCount64(a.used) })
	var taken []uint64
	for i := range p.fields {
		taken = p.fields[i].place(taken)
	}
	slices.SortStableFunc(p.fields, func(a, b field) int { return cmp.Compare(a.slot, b.slot) })
	for i := range p.fields {
		p.fields[i].endsSlot = i == len(p.fields)-1 || p.fields[i+1].slot != p.fields[i].slot
	}
	p.Width = len(taken)
	return p
}

// place finds the first slot and rotation at which the field overlaps nothing.
func (f *field) place(taken []uint64) []uint64 {
	// Looking further back costs more than it saves in a very large state.
	const reach = 64
	for slot := max(0, len(taken)-reach); slot < len(taken); slot++ {
		for rotation := range 64 {
			if moved := bits.RotateLeft64(f.used, rotation); taken[slot]&moved == 0 {
				taken[slot] |= moved
				f.slot, f.rotation = int32(slot), int32(rotation)
				return taken
			}
		}
	}
	f.slot = int32(len(taken))
	return append(taken, f.used)
}

// Pack appends a state's packed form, which is good only if the state fits.
func (p *Packing) Pack(key, state []uint64) (_ []uint64, fits bool) {
	var packed, stray uint64
	for i := range p.fields {
		f := &p.fields[i]
		x := state[f.word]
		stray |= x & f.stray
		packed |= bits.RotateLeft64(x&f.used, int(f.rotation))
		if f.endsSlot {
			key, packed = append(key, packed), 0
		}
	}
	return key, stray == 0
}

// Unpack is the reverse of Pack.
func (p *Packing) Unpack(state, key []uint64) {
	for i := range p.fields {
		f := &p.fields[i]
		state[f.word] = bits.RotateLeft64(key[f.slot], -int(f.rotation)) & f.used
	}
}

// Pack stores the states anew, as tightly as they and the extra bits allow.
// Keys made with an earlier packing are void. Only the one who adds may call it.
func (s *Store) Pack(keep, extra []uint64) error {
	s.moving.Lock()
	defer s.moving.Unlock()
	state, used := make([]uint64, len(keep)), make([]uint64, len(keep))
	for id := range s.count {
		s.unpack(state, id)
		for i, x := range state {
			used[i] |= x
		}
	}
	for i, x := range extra {
		used[i] |= x & keep[i]
	}
	if s.packing != nil {
		// Room is never taken back, or two states that wait to be added could oust each other for ever.
		for _, f := range s.packing.fields {
			used[f.word] |= f.used
		}
	}
	next := newPacking(used, keep)
	if err := s.keys.words.Reserve(int(s.count)*next.Width, s.budget); err != nil {
		return err
	}
	for n := range s.count {
		// In place: wider keys move from the end, so that none is overwritten unread.
		id := n
		if next.Width > s.keys.width {
			id = s.count - 1 - n
		}
		s.unpack(state, id)
		next.Pack(s.keys.words.Data[int(id)*next.Width:][:0], state)
	}
	s.packing, s.keys.width, s.keys.used = next, next.Width, int(s.count)*next.Width
	clear(s.slots.Data)
	s.index()
	return nil
}

func (s *Store) unpack(state []uint64, id ID) {
	if s.packing == nil {
		copy(state, s.keys.at(id))
		return
	}
	s.packing.Unpack(state, s.keys.at(id))
}
