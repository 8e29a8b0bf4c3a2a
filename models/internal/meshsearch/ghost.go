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
	// Handled lists what each node has forwarded or delivered since it booted.
	Handled []handled
}

type handled struct{ Node, ID int }

func (m *search) observe(s *State, t *turn) {
	g := &s.Ghost
	if round := s.Nodes[t.Node].Round; t.Node == m.rules.Sink && round > g.Round {
		g.Round, g.Disturbed = round, false
	}
	if id, ok := tookOn(t); ok {
		h := handled{Node: t.Node, ID: id}
		if i, known := slices.BinarySearchFunc(g.Handled, h, compareHandled); !known {
			g.Handled = slices.Insert(g.Handled, i, h)
		}
	}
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
