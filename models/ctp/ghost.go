package ctp

import (
	"cmp"
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// ghost is the history that claims are stated against. It is kept from what
// nodes send and receive, so that a fault in their own records cannot hide.
type ghost struct {
	Nodes []history
	// Visits and Delivered are sorted, so that their order makes no new states.
	Visits    []visit
	Delivered []int
	// Debtor is one more than a node that owes a beacon, or 0. It moves round
	// the nodes as they pay, so that one property can tell if any never does.
	Debtor int
	Paid   bool
}

type history struct {
	// Passed holds the last packets that the node passed on, as many as a cache should.
	Passed []Packet
	// Sending is the packet of the latest data frame, sent Tries times so far.
	Sending Packet
	Tries   int
	// Owes is true from an inconsistency until the next beacon.
	Owes  bool
	Order order
}

// An order says which of a node's beacon and pause timers has to fire first.
type order uint8

const (
	eitherFirst order = iota
	beaconFirst
	pauseFirst
)

func (g *ghost) followDebts() {
	if g.Paid = false; g.Debtor > 0 && g.Nodes[g.Debtor-1].Owes {
		return
	}
	for i := range g.Nodes {
		if next := (g.Debtor + i) % len(g.Nodes); g.Nodes[next].Owes {
			g.Debtor, g.Paid = next+1, g.Debtor > 0
			return
		}
	}
	g.Debtor = 0
}

// A visit is a packet's stay at one node.
type visit struct {
	ID, THL, Node int
	// From is NoParent at the origin.
	From int
	// Cost is the node's on arrival, and Came is that in the frame.
	Cost, Came int
	Tripped    bool
}

func compareVisits(a, b visit) int { return cmp.Or(a.ID-b.ID, a.THL-b.THL, a.Node-b.Node) }

func reported(t *turn, kind string) bool {
	_, ok := t.Reported(kind)
	return ok
}

func receivesData(t *turn) bool { return t.Kind == spec.InputReceive && t.Frame.Data }

func (m *model) observe(s *state, t *turn) {
	h := &s.Ghost.Nodes[t.Node]
	switch {
	case t.Kind == spec.InputInit:
		*h = history{}
	case t.Kind == spec.InputDone && s.Last.Sent.Frame.Data:
		// A packet that has come back to its origin has THL above 0.
		if p := h.Sending; t.Acked && (p.Origin != t.Node || p.THL > 0) {
			m.pass(h, p)
		}
		if t.Acked || reported(t, EventDropped) {
			h.Sending, h.Tries = Packet{}, 0
		}
	case len(t.Delivered) > 0:
		m.pass(h, arrived(t))
		at, _ := slices.BinarySearch(s.Ghost.Delivered, t.Delivered[0].Packet)
		s.Ghost.Delivered = slices.Insert(s.Ghost.Delivered, at, t.Delivered[0].Packet)
	}
	for i := range t.Sent {
		if f := &t.Sent[i].Frame; f.Data {
			h.Sending = f.Packet
			h.Tries++
		} else {
			h.Owes = false
		}
	}
	h.Owes = h.Owes || reported(t, EventInconsistency)
	m.orderTimers(s, h, t)
	if m.trails {
		m.recordVisit(s, t)
	}
}

// arrived returns the packet of a received frame as the paper has it, one hop older.
func arrived(t *turn) Packet {
	p := t.Frame.Packet
	p.THL++
	return p
}

func (m *model) pass(h *history, p Packet) {
	h.Passed = append(h.Passed, p)
	h.Passed = slices.Delete(h.Passed, 0, max(0, len(h.Passed)-m.rules.Cache))
}

// orderTimers stands in for a clock. When a pause begins, a beacon that is due
// before it can end comes first, and one that is due only after its end comes second.
func (m *model) orderTimers(s *state, h *history, t *turn) {
	var beacon, pause *network.TimerSetting
	for i := range t.Timers {
		switch t.Timers[i].Timer {
		case beaconTimer:
			beacon = &t.Timers[i]
		case pauseTimer:
			pause = &t.Timers[i]
		}
	}
	switch {
	case pause != nil && s.Nodes[t.Node].trickle.Interval <= pause.Least:
		h.Order = beaconFirst
	case pause != nil && beacon != nil && pause.Most <= beacon.Least:
		h.Order = pauseFirst
	case pause != nil, !s.Nodes[t.Node].paused, beacon != nil && h.Order == beaconFirst:
		h.Order = eitherFirst
	}
}

func (m *model) recordVisit(s *state, t *turn) {
	v := visit{Node: t.Node, Cost: m.cost(s, t.Node)}
	switch {
	case t.Kind == spec.InputPacket && !reported(t, EventBusy):
		v.ID, v.From = t.Packet.ID, NoParent
	case receivesData(t) && len(t.Delivered) == 0 && !reported(t, EventDuplicate) && !reported(t, EventOverflow):
		v.ID, v.THL = t.Frame.Packet.Payload, int(arrived(t).THL)
		v.From, v.Came, v.Tripped = t.From, t.Frame.Cost, reported(t, EventInconsistency)
	default:
		return
	}
	if at, again := slices.BinarySearchFunc(s.Ghost.Visits, v, compareVisits); again {
		s.Ghost.Visits[at] = v
	} else {
		s.Ghost.Visits = slices.Insert(s.Ghost.Visits, at, v)
	}
}

// A lap is a packet's trip from a node back to it.
type lap struct {
	// tripped is true if the cost test failed somewhere on the way.
	tripped bool
	// rose and fell say how the costs of the nodes moved while they were passed.
	rose, fell bool
}

func (l *lap) moved(from, to int) { l.rose, l.fell = l.rose || to > from, l.fell || to < from }

// lap returns the trip that a turn completes, if the packet has been there before.
func (m *model) lap(before *state, t *turn) (l lap, closed bool) {
	if !receivesData(t) {
		return lap{}, false
	}
	l.tripped = reported(t, EventInconsistency)
	v := visit{ID: t.Frame.Packet.Payload, THL: int(t.Frame.Packet.THL) + 1, From: t.From, Came: t.Frame.Cost}
	for {
		at, found := slices.BinarySearchFunc(before.Ghost.Visits, visit{ID: v.ID, THL: v.THL - 1, Node: v.From}, compareVisits)
		if !found {
			return lap{}, false
		}
		left := v.Came
		if v = before.Ghost.Visits[at]; v.Node == t.Node {
			l.moved(left, m.cost(before, t.Node))
			return l, true
		}
		l.moved(v.Cost, left)
		l.tripped = l.tripped || v.Tripped
	}
}

func (m *model) cost(s *state, node int) int { return m.rules.Cost(&s.Nodes[node].routing) }
