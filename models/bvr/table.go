package bvr

import "slices"

// Perfect is the quality of a link that loses nothing.
const Perfect = 255

// A Link is one slot of the neighbour table.
type Link struct {
	Neighbour
	// In is the estimated quality of the link from the neighbour.
	In int

	testing bool
	// age counts windows up to the probation; silent, the last ones with no frame.
	age, silent int
	// last is the neighbour's latest counter. It sent due frames in this window,
	// of which heard arrived.
	last, due, heard int
}

// A Table is a node's neighbours, in order of address (sections 4.1 and 4.2).
type Table []Link

// search is by hand because the library's copies a Link for each comparison.
func (t Table) search(peer int) (i int, found bool) {
	for end := len(t); i < end; {
		if middle := (i + end) / 2; t[middle].ID < peer {
			i = middle + 1
		} else {
			end = middle
		}
	}
	return i, i < len(t) && t[i].ID == peer
}

// Find returns a neighbour's slot, or nil.
func (t Table) Find(peer int) *Link {
	if i, found := t.search(peer); found {
		return &t[i]
	}
	return nil
}

func (t *Table) insert(l Link) {
	i, _ := t.search(l.ID)
	*t = slices.Insert(*t, i, l)
}

// Give takes a link's weight from the environment in place of an estimate: the
// expected number of transmissions, or 0 for a link that is down.
func (t *Table) Give(peer, weight int) {
	switch i, found := t.search(peer); {
	case weight <= 0 && found:
		*t = slices.Delete(*t, i, i+1)
	case weight <= 0:
	case found:
		(*t)[i].Quality = Perfect / weight
	default:
		t.insert(Link{Neighbour: Neighbour{ID: peer, Via: peer, Quality: Perfect / weight}})
	}
}

// Hear counts any frame that a node receives or overhears, and admits a new
// sender if there is room or a tested neighbour to evict.
func (r *Rules) Hear(t *Table, self, peer int, f *Frame) {
	l := t.Find(peer)
	if l == nil {
		if l = r.admitLink(t, peer); l == nil {
			return
		}
		l.last = f.Counter - 1
	}
	// A counter that does not rise is a repeated or late frame, or a reboot.
	if gap := int(int16(f.Counter - l.last)); gap > 0 {
		l.due, l.heard = l.due+gap, l.heard+1
	}
	l.last = f.Counter
	if f.Kind == LinkReport {
		if i := slices.IndexFunc(f.Listed, func(n Neighbour) bool { return n.ID == self }); i >= 0 {
			l.Quality = f.Listed[i].Quality
		}
	}
}

func (r *Rules) admitLink(t *Table, peer int) *Link {
	if len(*t) == r.Table {
		evicted := r.evictable(*t)
		if evicted < 0 {
			return nil
		}
		*t = slices.Delete(*t, evicted, evicted+1)
	}
	t.insert(Link{Neighbour: Neighbour{ID: peer, Via: peer}, testing: t.kept() == r.Table-r.testing})
	return t.Find(peer)
}

func (r *Rules) evictable(t Table) int {
	return t.worst(func(l *Link) bool { return l.testing && l.age == r.probation })
}

// kept counts the neighbours outside the testing slots.
func (t Table) kept() (n int) {
	for i := range t {
		if !t[i].testing {
			n++
		}
	}
	return n
}

// worst returns the index of the poorest of some links, or -1.
func (t Table) worst(among func(*Link) bool) int {
	worst := -1
	for i := range t {
		if among(&t[i]) && (worst < 0 || t[i].In < t[worst].In) {
			worst = i
		}
	}
	return worst
}

// EndWindow updates the estimates, removes silent neighbours, and lets each
// tested neighbour take the place of a poorer one.
func (r *Rules) EndWindow(t *Table) {
	for i := range *t {
		l, sample := &(*t)[i], 0
		if l.silent++; l.heard > 0 {
			sample, l.silent = Perfect*l.heard/l.due, 0
		}
		l.In = (r.smoothing*l.In + (100-r.smoothing)*sample + 50) / 100
		l.age, l.due, l.heard = min(l.age+1, r.probation), 0, 0
	}
	*t = slices.DeleteFunc(*t, func(l Link) bool { return l.silent >= r.Expiry })
	for i := range *t {
		l := &(*t)[i]
		if !l.testing || l.age < r.probation || r.fault == noSwap {
			continue
		}
		if t.kept() < r.Table-r.testing {
			l.testing = false
		} else if worst := &(*t)[t.worst(func(l *Link) bool { return !l.testing })]; l.In > worst.In {
			l.testing, worst.testing = false, true
		}
	}
}

// Report returns the entries of a link report.
func (t Table) Report() []Neighbour {
	listed := make([]Neighbour, len(t))
	for i := range t {
		listed[i] = Neighbour{ID: t[i].ID, Quality: t[i].In}
	}
	return listed
}

// placed returns the neighbours whose positions are known.
func (t Table) placed() []Neighbour {
	placed := make([]Neighbour, 0, len(t))
	for i := range t {
		if len(t[i].Position) > 0 {
			placed = append(placed, t[i].Neighbour)
		}
	}
	return placed
}
