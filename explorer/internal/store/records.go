package store

// records is a list of keys, numbered from first.
type records struct {
	// width is the length of every key, or 0 if starts says where each begins.
	width  int
	words  Buffer[uint64]
	starts Buffer[uint64]

	first       ID
	count, used int
}

func (r *records) at(id ID) []uint64 {
	i := int(id - r.first)
	if r.width > 0 {
		return r.words.Data[i*r.width:][:r.width]
	}
	return r.words.Data[r.starts.Data[i]:r.starts.Data[i+1]]
}

func (r *records) hasRoom(keys, words int) bool {
	return r.used+words <= len(r.words.Data) && (r.width > 0 || r.count+keys < len(r.starts.Data))
}

func (r *records) reserve(keys, words int, budget Budget) error {
	if r.width == 0 {
		if err := r.starts.Reserve(r.count+keys+1, budget); err != nil {
			return err
		}
	}
	return r.words.Reserve(r.used+words, budget)
}

func (r *records) add(key []uint64) {
	r.used += copy(r.words.Data[r.used:], key)
	r.count++
	if r.width == 0 {
		r.starts.Data[r.count] = uint64(r.used)
	}
}

// dropBefore forgets the keys below an ID.
func (r *records) dropBefore(id ID) {
	dropped := int(id - r.first)
	from := dropped * r.width
	if r.width == 0 && dropped > 0 {
		from = int(r.starts.Data[dropped])
		for i := range r.count - dropped + 1 {
			r.starts.Data[i] = r.starts.Data[i+dropped] - uint64(from)
		}
	}
	r.used = copy(r.words.Data, r.words.Data[from:r.used])
	r.first, r.count = id, r.count-dropped
}

func (r *records) free() {
	r.words.Free()
	r.starts.Free()
}

// A Batch is a list of states to look up together, so that their cache misses overlap.
type Batch struct {
	// Packing is the one that the keys were made with, if any.
	Packing *Packing
	// Words holds the keys. After appending one, call End.
	Words []uint64
	// IDs has, after Find or Add, each state's ID or None.
	IDs []ID

	ends    []int
	hashes  []uint64
	missing []int32
	// touched keeps the compiler from dropping loads that only warm the cache.
	touched uint64
}

// End ends the key that was appended to Words.
func (b *Batch) End() { b.ends = append(b.ends, len(b.Words)) }

// Len returns the number of keys.
func (b *Batch) Len() int { return len(b.ends) }

// Truncate keeps the first n keys.
func (b *Batch) Truncate(n int) { b.Words, b.ends = b.Words[:b.start(n)], b.ends[:n] }

// Key returns one key.
func (b *Batch) Key(i int) []uint64 { return b.Words[b.start(i):b.ends[i]] }

func (b *Batch) start(i int) int {
	if i == 0 {
		return 0
	}
	return b.ends[i-1]
}
