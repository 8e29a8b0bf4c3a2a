package meshsearch

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// ackProperties are M2RC's own.
func (m *search) ackProperties() []property {
	controller, _ := spec.Find("parameter", "controller", m.rules.Params(), func(p spec.Param) string { return p.Name })
	multiplies := controller.Get()[0] == 'm'
	timesOut := func(v move) bool { return v.Kind == spec.InputTimer && v.Timer != mesh.AdvertiseTimer }
	flagged := func(v move) bool {
		return v.hears(mesh.Ack) && v.Frame.Flagged && v.Frame.Cost < v.was.Cost && v.was.Branching > 1
	}
	awaited := func(v move) bool {
		return (v.hears(mesh.Ack) || v.hears(mesh.Data)) && v.was.Awaits(v.Frame.Report) >= 0
	}
	acked := func(v move) bool { _, ok := v.Reported(mesh.EventAcked); return ok }
	return []property{
		spec.Always[action]("branching-in-range", everyNode(func(n *mesh.Node) bool {
			return 1 <= n.Branching && n.Branching <= max(1, len(n.Neighbours))
		})),
		everyMove("timeout-doubles", timesOut, func(v move) bool {
			wider := v.was.Branching + 1
			if multiplies {
				wider = 2 * v.was.Branching
			}
			return v.is.Branching == min(wider, len(v.was.Neighbours))
		}),
		everyMove("flag-halves", flagged, func(v move) bool {
			return multiplies && v.is.Branching == v.was.Branching/2 || !multiplies && v.is.Branching == v.was.Branching-1
		}),
		claim.Settles[action]("returns-to-one", m.endless, everyNode(func(n *mesh.Node) bool { return n.Branching == 1 })),
		everyMove("only-cheaper-acks", awaited, func(v move) bool {
			if v.Frame.Cost < v.was.Cost {
				return acked(v)
			}
			return !acked(v) && v.is.Awaits(v.Frame.Report) >= 0 && v.is.Branching == v.was.Branching
		}),
		everyMove("sender-acked", func(v move) bool { return v.hears(mesh.Data) && v.was.Round > 0 && v.was.Cost < v.Frame.Cost },
			func(v move) bool {
				return slices.ContainsFunc(v.Sent, func(tx transmission) bool {
					return tx.Frame.Report == v.Frame.Report && tx.Power >= v.Weight && (tx.To == v.From || tx.To == spec.Broadcast)
				})
			}),
		claim.Settles[action]("retries-end", m.env.Packets > 0, everyNode(func(n *mesh.Node) bool { return len(n.Waiting) == 0 })),

		someMove("widens", func(v move) bool { return timesOut(v) && v.is.Branching > v.was.Branching }),
		someMove("flagged-ack", flagged),
		someMove("narrows", func(v move) bool { return acked(v) && !v.Frame.Flagged && v.is.Branching < v.was.Branching }),
		someMove("ack-refused", func(v move) bool { return awaited(v) && !acked(v) }),
		someMove("implicit-ack", func(v move) bool { return v.hears(mesh.Data) && acked(v) }),
		someMove("gives-up", func(v move) bool { return v.drops("no ack") }),
		someMove("assists", func(v move) bool { return v.forwards() && v.Frame.Cost < v.was.Cost }),
	}
}

// grabProperties are those of GRAB and the baselines.
func (m *search) grabProperties() []property {
	endsWindow := func(v move) bool { return v.Kind == spec.InputTimer && v.Timer == mesh.WindowTimer }
	return []property{
		everyMove("fixed-branching", move.sends, m.fixedBranching),
		everyMove("refresh-on-loss", endsWindow, func(v move) bool {
			return v.is.Round == v.was.Round+count(v.was.Arrived < m.rules.LeastReports)
		}),
		someMove("branches", func(v move) bool { return v.sends() && !leastPower(v) }),
		someMove("credit-runs-out", func(v move) bool { return v.forwards() && sentData(v.turn).Power != reach(v.was, m.rules.Width) }),
		someMove("field-repaired", func(v move) bool {
			return v.hears(mesh.Advertisement) && v.was.Round > 0 && v.is.Round > v.was.Round && v.is.Cost > v.was.Cost
		}),
	}
}

// fixedBranching holds for any credit function that gives a source its credit
// and none to a report that has spent it all.
func (m *search) fixedBranching(v move) bool {
	tx := sentData(v.turn)
	switch m.rules.Scheme {
	case mesh.MaxPower:
		return tx.Power == reach(v.was, len(v.was.Neighbours))
	case mesh.MinPower:
		return leastPower(v) && tx.To != spec.Broadcast
	default:
	}
	used, wide := tx.Frame.Used-tx.Power, reach(v.was, m.rules.Width)
	switch {
	case used+v.was.Cost >= tx.Frame.Budget || used+wide > tx.Frame.Budget:
		return leastPower(v)
	case used == 0:
		return tx.Power == wide
	}
	return tx.Power == wide || leastPower(v)
}

// reach returns the power for a node's closest few neighbours.
func reach(n *mesh.Node, few int) int { return n.Neighbours[min(few, len(n.Neighbours))-1].Power }

func leastPower(v move) bool {
	return slices.ContainsFunc(v.was.Neighbours, func(m mesh.Neighbour) bool {
		return onPath(v.was, m) && m.Power == sentData(v.turn).Power
	})
}
