package store

import (
	"math/bits"
	"sync/atomic"
)

// The table is open-addressed. A slot is 0, or holds an ID plus one in the bits
// of idMask, and part of the state's hash in the rest.

// hash is fixed, so that a search with fingerprints repeats exactly.
func hash(key []uint64) uint64 {
	h := uint64(0x243F6A8885A308D3)
	for _, word := range key {
		h = fold(h^word, 0x9E3779B97F4A7C15)
	}
	return fold(h, 0xD6E8FEB86659FD93)
}

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

func (s *Store) tag(h uint64) uint32 { return uint32(h>>32) &^ s.idMask }

// probe returns a key's ID, or None and the slot where it belongs.
func (s *Store) probe(h uint64, key []uint64) (ID, uint32) {
	slots, mask, tag := s.slots.Data, s.idMask, s.tag(h)
	for at := uint32(h) & mask; ; at = (at + 1) & mask {
		slot := atomic.LoadUint32(&slots[at])
		if slot == 0 {
			return None, at
		}
		if slot&^mask == tag && equal(s.keys.at(slot&mask-1), key) {
			return slot&mask - 1, at
		}
	}
}

func equal(a, b []uint64) bool {
	if len(a) != len(b) {
		return false
	}
	var differ uint64
	for i, x := range a {
		differ |= x ^ b[i]
	}
	return differ == 0
}

// publish comes after the key is written, so whoever sees the slot sees the key.
func (s *Store) publish(slot uint32, h uint64, id ID) {
	release(&s.slots.Data[slot], s.tag(h)|(id+1))
}

// group is how many keys are looked up at once. Many more would push the first out of
// the processor's table of pages before they are used.
const group = 128

// lookUp sets the IDs of one group of a batch. It loads their slots, and then the
// keys that those point to, in loops that do not wait for what they load. So the
// processor overlaps the misses.
func (s *Store) lookUp(b *Batch, from, to int) {
	slots, mask, hashes, ids := s.slots.Data, s.idMask, b.hashes[from:to], b.IDs[from:to]
	for i, h := range hashes {
		ids[i] = atomic.LoadUint32(&slots[uint32(h)&mask])
	}
	for i, h := range hashes {
		slot, tag := ids[i], s.tag(h)
		for at := uint32(h) + 1; slot != 0 && slot&^mask != tag; at++ {
			slot = atomic.LoadUint32(&slots[at&mask])
		}
		// An empty slot gives None.
		ids[i] = slot&mask - 1
	}
	if words, width := s.keys.words.Data, s.keys.width; len(words) > 0 {
		var touched uint64
		for _, id := range ids {
			touched += words[int(max(id+1, 1)-1)*width]
		}
		b.touched = touched
	}
	for i, id := range ids {
		if key := s.compared(b, from+i); id != None && !equal(s.keys.at(id), key) {
			ids[i], _ = s.probe(hashes[i], key)
		}
	}
}

// resize makes the table anew. The old one goes first, as the keys rebuild it.
func (s *Store) resize(slots int) error {
	if slots*4 >= hugePage {
		if err := s.budget.Allows(4 * int64(slots-len(s.slots.Data))); err != nil {
			return err
		}
	}
	var table Buffer[uint32]
	if err := table.Reserve(slots, Budget(1<<62)); err != nil {
		return err
	}
	s.slots.Free()
	table.Data = table.Data[:slots]
	s.slots, s.idMask = table, uint32(slots-1)
	s.index()
	return nil
}

// index enters every key in an empty table.
func (s *Store) index() {
	slots, mask := s.slots.Data, s.idMask
	var room [group]uint64
	var found [group]uint32
	for first := ID(0); first < s.count; first += group {
		hashes := room[:min(group, s.count-first)]
		for i := range hashes {
			if key := s.keys.at(first + ID(i)); s.mode == Exact {
				hashes[i] = hash(key)
			} else {
				hashes[i] = key[0]
			}
		}
		for i, h := range hashes {
			found[i] = slots[uint32(h)&mask]
		}
		for i, h := range hashes {
			at := uint32(h) & mask
			for taken := found[i] | slots[at]; taken != 0; taken = slots[at] {
				at = (at + 1) & mask
			}
			slots[at] = s.tag(h) | (first + ID(i) + 1)
		}
	}
}

// A bitstate store sets three bits for a state, in three words.
func (s *Store) bit(h uint64, i int) (word *uint32, bit uint32) {
	for range i {
		h = fold(h, 0xA0761D6478BD642F)
	}
	return &s.slots.Data[uint32(h)&s.idMask], 1 << (h >> 59)
}

func (s *Store) hasBits(h uint64) bool {
	for i := range 3 {
		if word, bit := s.bit(h, i); atomic.LoadUint32(word)&bit == 0 {
			return false
		}
	}
	return true
}

func (s *Store) setBits(h uint64) {
	for i := range 3 {
		atomic.OrUint32(s.bit(h, i))
	}
}
