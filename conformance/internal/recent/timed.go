package recent

// Timed holds values by key, and forgets them in the order in which they came.
// The zero value is empty.
type Timed[K comparable, V any] struct {
	values map[K]V
	order  []dated[K]
}

type dated[K comparable] struct {
	key  K
	time float64
}

// Get returns a key's value, or the zero value.
func (t *Timed[K, V]) Get(key K) V { return t.values[key] }

// Put sets a key's value. A key is as old as its first value.
func (t *Timed[K, V]) Put(key K, value V, now float64) {
	if t.values == nil {
		t.values = map[K]V{}
	}
	before := len(t.values)
	if t.values[key] = value; len(t.values) > before {
		t.order = append(t.order, dated[K]{key, now})
	}
}

// Expire forgets the keys that are older than age. Those that are still wanted
// count as new instead, unless there are too many.
func (t *Timed[K, V]) Expire(now, age float64, wanted func(V) bool) {
	const most = 1 << 18
	for len(t.order) > 0 && (t.order[0].time < now-age || len(t.order) > most) {
		key := t.order[0].key
		if t.order = t.order[1:]; len(t.order) < most && wanted(t.values[key]) {
			t.order = append(t.order, dated[K]{key, now})
		} else {
			delete(t.values, key)
		}
	}
}
