package meshsearch

import (
	"slices"

	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A ghost is the history that the properties need.
type ghost struct {
	// Round is the highest that the sink has started. Disturbed is true if since
	// then an advertisement was lost or the network changed.
	Round     int
	Disturbed bool
	// Dark is 1 more than the node that is blacked out.
	Dark, Blackouts int
	// Handled lists the reports that each node should still remember, by node and
	// then oldest first. It is kept apart from the caches, which it is to check.
	Handled []handled
}

type handled struct{ Node, ID int }

func (m *search) observe(s *State, t *turn) {
	g := &s.Ghost
	if round := s.Nodes[t.Node].Round; t.Node == m.rules.Sink && round > g.Round {
		g.Round, g.Disturbed = round, false
	}
	id, ok := tookOn(t)
	if !ok && t.Kind != spec.InputTimer {
		// A report that has no budget left takes a place in the cache all the same.
		id, ok = dropped(t, "over budget")
	}
	if ok {
		g.remember(handled{Node: t.Node, ID: id}, m.rules.Cache)
	}
}

// remember adds a report to its node's latest few.
func (g *ghost) remember(h handled, few int) {
	if slices.Contains(g.Handled, h) {
		return
	}
	byNode := func(h handled, node int) int { return h.Node - node }
	first, _ := slices.BinarySearchFunc(g.Handled, h.Node, byNode)
	end, _ := slices.BinarySearchFunc(g.Handled, h.Node+1, byNode)
	if g.Handled = slices.Insert(g.Handled, end, h); end-first == few {
		g.Handled = slices.Delete(g.Handled, first, first+1)
	}
}

// dropped returns the report that a turn dropped for some reason.
func dropped(t *turn, reason string) (id int, ok bool) {
	fields, _ := t.Reported(mesh.EventDrop)
	why, _ := fields.Get("reason")
	id, _ = fields.Int("packet")
	return id, why.Text == reason
}

// tookOn returns the report that a turn delivered, or sent other than as a retry.
func tookOn(t *turn) (id int, ok bool) {
	if len(t.Delivered) > 0 {
		return t.Delivered[0].Packet, true
	}
	if tx := sentData(t); tx != nil && t.Kind != spec.InputTimer {
		return tx.Frame.Report.ID, true
	}
	return 0, false
}

func (m *search) settle(s *State, a action) {
	g := &s.Ghost
	switch a.Kind {
	case network.Kill, network.Reboot:
		g.Disturbed = true
		g.Handled = slices.DeleteFunc(g.Handled, func(h handled) bool { return h.Node == a.Node })
	case network.ChangeLink:
		g.Disturbed = true
	case network.Lose:
		g.Disturbed = g.Disturbed || s.Motes[a.Node].Radio[0].Frame.Kind == mesh.Advertisement
	default:
	}
	// Once no copy of any report is left, the memory of them cannot matter.
	if s.Submitted > 0 && idle(s) {
		g.Handled = g.Handled[:0]
		for i := range s.Nodes {
			s.Nodes[i].Cache = s.Nodes[i].Cache[:0]
		}
		if m.endless {
			s.Submitted = 0
		}
	}
}

// idle reports whether no frame is on its way and no node awaits an ack.
func idle(s *State) bool {
	for i := range s.Nodes {
		if len(s.Nodes[i].Waiting) > 0 {
			return false
		}
	}
	return s.Quiet()
}
