package merge

import "slices"

// drift is how far, in seconds, a corrected clock may be out.
const drift = 2

// waiting reports whether a lane's head must wait for an event of another file:
// it shows a later stage of something whose earlier stage is still to come.
func (m *Merger) waiting(l *lane, n *entry) bool {
	for _, t := range n.ties {
		for s := range t.stage {
			cause := tie{t.key, s}
			if m.pending[cause] > l.pending[cause] && !m.fulfilled(use{t, l.index, n.event.Node}, cause) && m.mayPrecede(l, n, cause) {
				return true
			}
		}
	}
	return false
}

// fulfilled reports whether a cause has been given since the node last relied
// on it. A hop, or a numbered frame, can cause several events at one node.
func (m *Merger) fulfilled(u use, cause tie) bool {
	given, ok := m.given.get(cause)
	used, _ := m.used.get(u)
	return ok && (given > used || cause.what == hop || cause.what == numbered)
}

// mayPrecede reports whether the times leave room for a pending cause to come
// first. Sound clocks are believed, since a file may lack the true cause.
func (m *Merger) mayPrecede(l *lane, n *entry, cause tie) bool {
	if !n.event.Timed {
		return true
	}
	for _, other := range m.lanes {
		if other == l || other.pending[cause] == 0 || !l.source.Skewed && !other.source.Skewed {
			continue
		}
		for i := 0; i < other.size && other.at(i).at <= n.at+drift; i++ {
			if candidate := other.at(i); candidate.event.Timed && slices.Contains(candidate.ties, cause) {
				return true
			}
		}
	}
	return false
}

func (m *Merger) give(l *lane, n *entry) {
	m.count++
	for _, t := range n.ties {
		for _, pending := range [...]map[tie]int32{l.pending, m.pending} {
			if pending[t]--; pending[t] == 0 {
				delete(pending, t)
			}
		}
		if t.stage < concluding {
			m.given.put(t, m.count)
		}
		if t.stage > sending {
			m.used.put(use{t, l.index, n.event.Node}, m.count)
		}
	}
}
