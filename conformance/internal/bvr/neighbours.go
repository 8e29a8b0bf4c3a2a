package bvr

import (
	"fmt"
	"math"
	"slices"

	"github.com/motecheck/motecheck/models/bvr"
)

// serialPort is an address that TinyOS 1 never admits as a neighbour.
const serialPort = 126

// A neighbourhood is what a node has heard of others.
type neighbourhood struct {
	known []*known
	// senders are the nodes that it has heard at all.
	senders []int

	// table is followed only in an exact run.
	table      bvr.Table
	windowEnds float64
	// requalified is when a link's quality last changed.
	requalified float64
}

// A known neighbour has told the node its position, or had it told by Via.
type known struct {
	bvr.Neighbour
	previous bvr.Position
	// changed is when the position last changed, and earlier the time before.
	changed, earlier float64
	heard            float64
	told             *frame
}

// since returns the positions that the node may have routed on since a time,
// and whether those are all.
func (k *known) since(t float64) (positions []bvr.Position, all bool) {
	if k.changed < t || k.previous == nil {
		return []bvr.Position{k.Position}, true
	}
	return []bvr.Position{k.Position, k.previous}, k.earlier < t
}

func (n *mote) find(id, via int) *known {
	for _, k := range n.known {
		if k.ID == id && k.Via == via {
			return k
		}
	}
	return nil
}

func (m *air) learn(n *mote, id, via int, at bvr.Position, f *frame, afresh bool) {
	k := n.find(id, via)
	if k == nil {
		k = &known{Neighbour: bvr.Neighbour{ID: id, Via: via}, changed: never}
		n.known = append(n.known, k)
	}
	if afresh || !slices.Equal(k.Position, at) {
		k.previous, k.Position, k.earlier, k.changed = k.Position, at, k.changed, m.now
	}
	k.heard, k.told = m.now, f
}

func (m *air) learnPosition(n *mote, f *frame, link *bvr.Link) {
	// A neighbour that was forgotten meanwhile is news, even in the same place.
	k := n.find(f.at.Node, f.at.Node)
	afresh := k != nil && !m.exact && !m.fresh(k)
	if link != nil {
		afresh, link.Position = len(link.Position) == 0, f.position
	}
	m.learn(n, f.at.Node, f.at.Node, f.position, f, afresh)
}

func (m *air) lifetime() float64 { return float64(m.rules.Expiry-1) * m.rules.Window.Seconds() }

func (m *air) fresh(k *known) bool { return m.now-k.heard < m.lifetime() }

func (m *air) hear(n *mote, f *frame) {
	if !slices.Contains(n.senders, f.at.Node) {
		n.senders = append(n.senders, f.at.Node)
	}
	if m.exact && m.rules.Links != bvr.Given {
		if m.rules.Hear(&n.table, n.id, f.at.Node, &f.Frame); f.Kind == bvr.LinkReport {
			n.requalified = m.now
		}
	}
}

func (m *air) link(n *mote, peer, weight int) {
	if m.exact && m.rules.Links == bvr.Given {
		n.table.Give(peer, weight)
		n.requalified = m.now
	}
}

func (m *air) endWindows(n *mote) {
	if !m.exact || m.rules.Links == bvr.Given {
		return
	}
	window := m.rules.Window.Seconds()
	if due := math.Floor((m.now+tick/4-n.windowEnds)/window) + 1; due > 0 {
		// After that many the table is empty.
		for range int(min(due, float64(m.rules.Expiry+1))) {
			m.rules.EndWindow(&n.table)
		}
		n.windowEnds += due * window
	}
}

// sure returns the neighbours that have been in the node's table, at their
// present positions, ever since a time. To have heard one is not enough.
func (m *air) sure(n *mote, since float64) (sure []bvr.Neighbour) {
	if !m.exact && (len(n.senders) > m.rules.Table || m.now-n.joined < m.lifetime()) {
		return nil
	}
	sure = make([]bvr.Neighbour, 0, len(n.known))
	for _, k := range n.known {
		held := k.Neighbour
		switch link := n.table.Find(k.Via); {
		case k.ID != k.Via:
			if link != nil && m.fetched(n, k) {
				sure = append(sure, held)
			}
		case k.changed >= since:
		case link != nil && len(link.Position) > 0:
			held.Quality = link.Quality
			sure = append(sure, held)
		case !m.exact && m.fresh(k) && (k.ID != serialPort || m.Profile != tinyOS):
			sure = append(sure, held)
		}
	}
	return sure
}

func (m *air) linkReport(n *mote, f *frame) {
	m.period(n, f, m.rules.ReportPeriod)
	switch {
	case m.exact && m.rules.Links != bvr.Given && f.built == m.now:
		want := n.table.Report()
		same := len(want) == len(f.Listed) && !slices.ContainsFunc(want, func(w bvr.Neighbour) bool {
			// An implementation may round its average another way.
			return !slices.ContainsFunc(f.Listed, func(l bvr.Neighbour) bool {
				return l.ID == w.ID && max(l.Quality-w.Quality, w.Quality-l.Quality) <= 2
			})
		})
		if !m.Check(ruleLinks, same) {
			m.Report(breach(ruleLinks, "reports other links than its table should hold", qualities(want), qualities(f.Listed), f.evidence()))
		}
	case m.listening() && n.joined == never:
		for _, l := range f.Listed {
			if !m.Check(ruleLinks, slices.Contains(n.senders, l.ID)) {
				m.Report(breach(ruleLinks, fmt.Sprintf("reports a link from node %d, which it has never heard", l.ID),
					fmt.Sprint("links from some of ", n.senders), qualities(f.Listed), f.evidence()))
			}
		}
	}
}

func qualities(links []bvr.Neighbour) string {
	text := fmt.Sprintf("%d links", len(links))
	for _, l := range links {
		text += fmt.Sprintf(", %d at %d", l.ID, l.Quality)
	}
	return text
}
