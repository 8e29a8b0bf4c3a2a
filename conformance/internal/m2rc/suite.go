package m2rc

import (
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// Node 0 is the sink of every network.
var (
	// In fan, node 6 has the neighbours 1 to 5 at the powers 2 to 6, and only the
	// last is on the least-cost path.
	fan = live.Weighted(0, 1, 9, 0, 2, 9, 0, 3, 9, 0, 4, 9, 0, 5, 4, 6, 1, 2, 6, 2, 3, 6, 3, 4, 6, 4, 5, 6, 5, 6)
	// In level, nodes 1 and 2 cost the same and hear each other, and node 3 lists both.
	level = live.Weighted(0, 1, 2, 0, 2, 2, 1, 2, 1, 1, 3, 1, 2, 3, 1)
	// In detour, node 2 lists node 3 until it hears node 1, which makes the two cost the same.
	detour = live.Weighted(0, 1, 1, 0, 2, 6, 0, 3, 3, 1, 2, 2, 2, 3, 1)

	pause = live.Wait(time.Second)
)

// settled is a case whose steps follow the building of the cost field.
func settled(name string, rules live.Cites, network []live.Link, set spec.Settings, steps ...live.Step) live.Case {
	return live.Case{Name: name, Rules: rules, Scenario: live.On(network, set, append([]live.Step{live.Wait(fieldTime)}, steps...)...)}
}

func send(node int) live.Step { return live.Submit(node, 0, 1) }

func miss(from, to, frames int) live.Step { return live.Mishap(live.DoLose, from, to, frames) }

var sharedSuite = []live.Case{
	settled("costs are least-power costs", live.Cites{wellFormed, leastCost, advertise}, detour, nil),
	settled("a late, better offer prunes the list", live.Cites{leastCost, branching}, detour, nil,
		live.Mishap(live.DoDelay, 1, 2, 1), live.Command(0, mesh.CommandAdvertise), live.Wait(fieldTime), send(2)),
	settled("a new round replaces the old costs", live.Cites{leastCost, advertise}, detour, nil,
		live.Kill(1), live.Command(0, mesh.CommandAdvertise), live.Wait(fieldTime), send(2)),
	settled("a report runs down the field", live.Cites{forward, deliver, budget, branching}, live.Weighted(0, 1, 2, 1, 2, 1, 2, 3, 3), nil, send(3)),
	settled("a node of equal cost is not listed and does not forward", live.Cites{downhill}, level, nil, send(1)),
	settled("two copies are delivered once", live.Cites{cache}, level, nil, send(3)),
	settled("without credit a report takes the least-cost path", live.Cites{credit}, fan, spec.Settings{"credit": "0"}, send(6)),
	settled("a copy that strays runs out of budget", live.Cites{budget}, fan, spec.Settings{"credit": "20"},
		live.Kill(5), send(6), pause, live.Boot(5), send(5)),
}

var ackSuite = []live.Case{
	settled("a longer next hop is the ack (Figure 1)", live.Cites{implicitAck, ackEndsWait}, live.Weighted(0, 1, 3, 1, 2, 1), nil, send(2)),
	settled("a shorter next hop needs an ack (Figure 2)", live.Cites{explicitAck, ackEndsWait}, live.Weighted(0, 1, 1, 1, 2, 3), nil, send(2)),
	settled("a costlier node assists", live.Cites{assist}, live.Weighted(0, 1, 3, 1, 2, 1), nil, send(1)),
	settled("a costlier node's forward is no ack", live.Cites{ackSource}, live.Weighted(0, 1, 3, 1, 2, 1, 0, 3, 1, 1, 3, 4), nil, miss(1, 0, 1), send(1)),
	settled("timeouts double the branching factor until the list ends", live.Cites{retry, widen, giveUp}, fan, nil,
		live.Kill(1), live.Kill(2), live.Kill(3), live.Kill(4), live.Kill(5), send(6), pause),
	settled("a lost ack is flagged and undoes the doubling", live.Cites{flaggedAck, undo}, live.Weighted(0, 1, 1, 1, 2, 2, 0, 2, 9), nil,
		miss(1, 2, 1), send(2), pause, send(2)),
	settled("good links narrow the branching factor", live.Cites{narrow}, live.Weighted(0, 1, 1, 1, 2, 2, 0, 2, 9), spec.Settings{"threshold": "1"},
		miss(2, 1, 1), send(2), pause, send(2), pause, send(2)),
}

var grabSuite = []live.Case{
	settled("on credit a report reaches three neighbours", live.Cites{branching}, fan, nil, send(6)),
	settled("a poor window rebuilds the field", live.Cites{refresh}, detour, spec.Settings{"window": "10s", "least-reports": "1"},
		send(2), live.Wait(10*time.Second), live.Kill(1), send(2), live.Wait(15*time.Second), send(2)),
	settled("Max-power reaches the whole list", live.Cites{branching}, fan, spec.Settings{"scheme": "max-power"}, send(6)),
	settled("Min-power keeps to one path", live.Cites{branching}, fan, spec.Settings{"scheme": "min-power"}, send(6)),
}
