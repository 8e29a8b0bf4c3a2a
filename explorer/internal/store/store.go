package store

import (
	"errors"
	"math"
	"slices"
	"sync"
)

// An ID numbers a state, from 0 in the order of adding.
type ID = uint32

// None is the ID of a state that is not stored.
const None ID = math.MaxUint32

// ErrFull says that IDs have run out.
var ErrFull = errors.New("one search cannot hold more than 3 billion states")

// A Mode says what is remembered of a state.
type Mode uint8

// The modes, from the surest to the smallest.
const (
	Exact Mode = iota
	Fingerprint
	Bitstate
)

// A Store is a set of states. One goroutine adds, while any number find and read.
type Store struct {
	mode   Mode
	budget Budget
	// moving is held to read, and locked while buffers move or keys are packed.
	moving sync.RWMutex

	slots   Buffer[uint32]
	idMask  uint32
	packing *Packing
	// keys are what is compared: whole states or their hashes.
	keys records
	// queue has the states still to be read, where keys does not.
	queue  records
	queued bool
	count  ID
}

// New returns a store of keys that have a fixed width, or any if that is 0.
// Unless queued, the states of an inexact store cannot be read back.
func New(mode Mode, width int, queued bool, budget Budget) (*Store, error) {
	s := &Store{mode: mode, budget: budget, queued: queued && mode != Exact}
	s.keys.width, s.queue.width = width, width
	if mode == Fingerprint {
		s.keys.width = 1
	}
	slots := 1 << 8
	for mode == Bitstate && slots < 1<<27 && int64(slots)*4*8 <= int64(budget) {
		slots *= 2
	}
	return s, s.resize(slots)
}

// Free gives the store's memory back.
func (s *Store) Free() {
	s.slots.Free()
	s.keys.free()
	s.queue.free()
}

// Len returns the number of states. Only the one who adds may call it.
func (s *Store) Len() ID { return s.count }

// Packing returns the packing in force. Only the one who adds may call it.
func (s *Store) Packing() *Packing { return s.packing }

// Read replaces a batch by the states from one ID up to another.
func (s *Store) Read(b *Batch, from, to ID) {
	s.moving.RLock()
	defer s.moving.RUnlock()
	source := &s.keys
	if s.queued {
		source = &s.queue
	}
	b.Truncate(0)
	b.Packing = s.packing
	if width := source.width; width > 0 {
		b.Words = append(b.Words, source.words.Data[int(from-source.first)*width:int(to-source.first)*width]...)
		for end := width; end <= len(b.Words); end += width {
			b.ends = append(b.ends, end)
		}
		return
	}
	for id := from; id < to; id++ {
		b.Words = append(b.Words, source.at(id)...)
		b.End()
	}
}

// Forget says that no state below an ID will be read again.
func (s *Store) Forget(below ID) {
	if s.queued {
		s.moving.Lock()
		defer s.moving.Unlock()
		s.queue.dropBefore(below)
	}
}

// Find sets the IDs of a batch. It may miss states that are added meanwhile. A
// bitstate store gives 0 for all that it has seen.
func (s *Store) Find(b *Batch) {
	n := b.Len()
	b.IDs, b.hashes, b.missing = slices.Grow(b.IDs[:0], n)[:n], slices.Grow(b.hashes[:0], n)[:n], b.missing[:0]
	from := 0
	for i, to := range b.ends {
		b.hashes[i], from = hash(b.Words[from:to]), to
	}
	s.moving.RLock()
	defer s.moving.RUnlock()
	if s.mode != Bitstate && b.Packing == s.packing {
		for from := 0; from < n; from += group {
			s.lookUp(b, from, min(n, from+group))
		}
	} else {
		for i, h := range b.hashes {
			if b.IDs[i] = None; s.mode == Bitstate && s.hasBits(h) {
				b.IDs[i] = 0
			}
		}
	}
	// Written so that there is no branch to guess.
	missing, count := slices.Grow(b.missing, n)[:n], 0
	for i, id := range b.IDs {
		missing[count] = int32(i)
		count += int((uint64(id) + 1) >> 32)
	}
	b.missing = missing[:count]
}

func (s *Store) compared(b *Batch, i int) []uint64 {
	if s.mode == Exact {
		return b.Key(i)
	}
	return b.hashes[i : i+1]
}

// Add stores what Find missed, while there are fewer states than limit. It
// appends the batch's index of each new state to added, and reports whether the
// limit kept one out.
func (s *Store) Add(b *Batch, limit ID, added []int32) (_ []int32, refused bool, err error) {
	if err := s.makeRoom(b); err != nil {
		return added, false, err
	}
	for n, i := range b.missing {
		if n%group == 0 {
			for _, ahead := range b.missing[n:min(len(b.missing), n+group)] {
				b.touched += uint64(s.slots.Data[uint32(b.hashes[ahead])&s.idMask])
			}
		}
		h, id, slot := b.hashes[i], None, uint32(0)
		if s.mode != Bitstate {
			id, slot = s.probe(h, s.compared(b, int(i)))
		} else if s.hasBits(h) {
			id = 0
		}
		if id == None && s.count < limit {
			id, added = s.insert(b, int(i), slot), append(added, i)
		}
		b.IDs[i], refused = id, refused || id == None
	}
	return added, refused, nil
}

func (s *Store) insert(b *Batch, i int, slot uint32) ID {
	id := s.count
	s.count++
	if s.queued {
		s.queue.add(b.Key(i))
	}
	if s.mode == Bitstate {
		s.setBits(b.hashes[i])
		return id
	}
	s.keys.add(s.compared(b, i))
	s.publish(slot, b.hashes[i], id)
	return id
}

func (s *Store) makeRoom(b *Batch) error {
	keys, words := len(b.missing), len(b.Words)
	total, slots := int64(s.count)+int64(keys), int64(len(s.slots.Data))
	if total > 3<<30 {
		return ErrFull
	}
	queueFits := !s.queued || s.queue.hasRoom(keys, words)
	kept := [...]int{Exact: words, Fingerprint: keys, Bitstate: 0}[s.mode]
	if queueFits && (s.mode == Bitstate || s.keys.hasRoom(keys, kept) && 4*total <= 3*slots) {
		return nil
	}
	s.moving.Lock()
	defer s.moving.Unlock()
	if !queueFits {
		if err := s.queue.reserve(keys, words, s.budget); err != nil {
			return err
		}
	}
	if s.mode == Bitstate {
		return nil
	}
	if err := s.keys.reserve(keys, kept, s.budget); err != nil || 4*total <= 3*slots {
		return err
	}
	for 4*total > 3*slots {
		// Small tables grow faster, since filling them again is the cost that matters.
		if slots *= 2; slots < 1<<24 {
			slots *= 2
		}
	}
	return s.resize(int(slots))
}
