package ctp

import (
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// repeated reports whether a turn brings a packet that the node holds, or has
// passed on within the cache's reach.
func repeated(before *state, t *turn, _ *state) bool {
	if !receivesData(t) {
		return false
	}
	p := arrived(t)
	return slices.ContainsFunc(before.Ghost.Nodes[t.Node].Passed, p.Same) ||
		slices.ContainsFunc(before.Nodes[t.Node].forwarder.Queue, func(e Entry) bool { return e.Packet.Same(p) })
}

// fresh reports whether a turn brings a relay a new packet that it has room for.
func (m *model) fresh(before *state, t *turn) bool {
	n := &before.Nodes[t.Node]
	return receivesData(t) && !n.routing.Root() && !repeated(before, t, nil) && len(n.forwarder.Queue)-n.forwarder.own() < m.rules.Pool
}

func grows(before *state, t *turn, after *state) bool {
	return len(after.Nodes[t.Node].forwarder.Queue) > len(before.Nodes[t.Node].forwarder.Queue)
}

func reports(kind string) func(*state, action, *state) bool {
	return func(_ *state, _ action, after *state) bool { return after.Last.Reported(kind) }
}

func (m *model) dataProperties() []property {
	return slices.Concat([]property{
		spec.Always[action]("no-duplicates", func(s *state) bool {
			return len(slices.Compact(slices.Clone(s.Ghost.Delivered))) == len(s.Ghost.Delivered)
		}),
		spec.Always[action]("retry-limit", func(s *state) bool {
			return everyNode(s, func(n int) bool { return s.Ghost.Nodes[n].Tries <= m.rules.Tries })
		}),
		spec.SometimesStep("packet-given-up", reports(EventDropped)),
		spec.Always[action]("queue-bound", func(s *state) bool {
			return everyNode(s, func(n int) bool {
				f := &s.Nodes[n].forwarder
				return f.own() <= 1 && len(f.Queue)-f.own() <= m.rules.Pool
			})
		}),
		spec.SometimesStep("queue-full", reports(EventOverflow)),
	},
		everyTurn("thl", "packet-relayed",
			func(before *state, t *turn, after *state) bool { return receivesData(t) && grows(before, t, after) },
			func(_ *state, t *turn, after *state) bool {
				queue := after.Nodes[t.Node].forwarder.Queue
				return queue[len(queue)-1].Packet == arrived(t)
			}),
		everyTurn("duplicate-suppressed", "duplicate-arrives", repeated,
			func(before *state, t *turn, after *state) bool {
				return !grows(before, t, after) && len(t.Delivered) == 0
			}),
	)
}

func (m *model) loopProperties() []property {
	laps := func(test func(lap) bool) turnTest {
		return func(before *state, t *turn, _ *state) bool {
			l, closed := m.lap(before, t)
			return closed && test(l) && m.fresh(before, t)
		}
	}
	tripped := laps(func(l lap) bool { return l.tripped })
	// A packet that fails the cost test may be looping, for all that its receiver knows.
	returns := func(before *state, t *turn, _ *state) bool {
		_, closed := m.lap(before, t)
		return m.fresh(before, t) && (closed || reported(t, EventInconsistency))
	}
	owing := func(s *state) bool { return s.Ghost.Debtor > 0 }
	return slices.Concat([]property{
		spec.LeadsTo[action]("beacon-follows", owing, func(s *state) bool { return !owing(s) || s.Ghost.Paid }),
		spec.Sometimes[action]("beacon-owed", owing),
		spec.AlwaysStep("beacon-first",
			func(before *state, _ action, after *state) bool { return owing(before) || owing(after) },
			func(_ *state, _ action, after *state) bool {
				return !after.Last.Any(func(t *turn) bool { return sent(t, true) != nil && after.Ghost.Nodes[t.Node].Owes })
			}),
	},
		everyTurn("loop-detected", "steady-lap", laps(func(l lap) bool { return !l.rose && !l.fell }), tripped),
		[]property{alwaysTurn("rising-loop-detected", laps(func(l lap) bool { return !l.fell }), tripped)},
		everyTurn("loop-forwarded", "packet-returns", returns, grows),
	)
}
