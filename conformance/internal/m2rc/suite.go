package m2rc

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// links joins each pair of a list of triples with the third as its power.
func links(triples ...int) (all []live.Link) {
	for t := range slices.Chunk(triples, 3) {
		all = append(all, live.Link{A: t[0], B: t[1], Weight: t[2]})
	}
	return all
}

// Node 0 is the sink of every network.
var (
	// In fan, node 6 has the neighbours 1 to 5 at the powers 2 to 6, and only the
	// last is on the least-cost path.
	fan = links(0, 1, 9, 0, 2, 9, 0, 3, 9, 0, 4, 9, 0, 5, 4, 6, 1, 2, 6, 2, 3, 6, 3, 4, 6, 4, 5, 6, 5, 6)
	// In level, nodes 1 and 2 cost the same and hear each other, and node 3 lists both.
	level = links(0, 1, 2, 0, 2, 2, 1, 2, 1, 1, 3, 1, 2, 3, 1)
	// In detour, node 2 lists node 3 until it hears node 1, which makes the two cost the same.
	detour = links(0, 1, 1, 0, 2, 6, 0, 3, 3, 1, 2, 2, 2, 3, 1)

	pause = live.Wait(time.Second)
)

// settled is a case whose steps follow the building of the cost field.
func settled(name string, rules []*monitor.Rule, network []live.Link, set spec.Settings, steps ...live.Step) live.Case {
	return live.Case{Name: name, Rules: rules, Scenario: live.On(network, set, append([]live.Step{live.Wait(fieldTime)}, steps...)...)}
}

func of(rules ...*monitor.Rule) []*monitor.Rule { return rules }

func send(node int) live.Step { return live.Submit(node, 0, 1) }

func miss(from, to, frames int) live.Step { return live.Mishap(live.DoLose, from, to, frames) }

var sharedSuite = []live.Case{
	settled("costs are least-power costs", of(wellFormed, leastCost, advertise), detour, nil),
	settled("a late, better offer prunes the list", of(leastCost, branching), detour, nil,
		live.Mishap(live.DoDelay, 1, 2, 1), live.Command(0, mesh.CommandAdvertise), live.Wait(fieldTime), send(2)),
	settled("a new round replaces the old costs", of(leastCost, advertise), detour, nil,
		live.Kill(1), live.Command(0, mesh.CommandAdvertise), live.Wait(fieldTime), send(2)),
	settled("a report runs down the field", of(forward, deliver, budget, branching), links(0, 1, 2, 1, 2, 1, 2, 3, 3), nil, send(3)),
	settled("a node of equal cost is not listed and does not forward", of(downhill), level, nil, send(1)),
	settled("two copies are delivered once", of(cache), level, nil, send(3)),
	settled("without credit a report takes the least-cost path", of(credit), fan, spec.Settings{"credit": "0"}, send(6)),
	settled("a copy that strays runs out of budget", of(budget), fan, spec.Settings{"credit": "20"},
		live.Kill(5), send(6), pause, live.Boot(5), send(5)),
}

var ackSuite = []live.Case{
	settled("a longer next hop is the ack (Figure 1)", of(implicitAck, ackEndsWait), links(0, 1, 3, 1, 2, 1), nil, send(2)),
	settled("a shorter next hop needs an ack (Figure 2)", of(explicitAck, ackEndsWait), links(0, 1, 1, 1, 2, 3), nil, send(2)),
	settled("a costlier node assists", of(assist), links(0, 1, 3, 1, 2, 1), nil, send(1)),
	settled("a costlier node's forward is no ack", of(ackSource), links(0, 1, 3, 1, 2, 1, 0, 3, 1, 1, 3, 4), nil, miss(1, 0, 1), send(1)),
	settled("timeouts double the branching factor until the list ends", of(retry, widen, giveUp), fan, nil,
		live.Kill(1), live.Kill(2), live.Kill(3), live.Kill(4), live.Kill(5), send(6), pause),
	settled("a lost ack is flagged and undoes the doubling", of(flaggedAck, undo), links(0, 1, 1, 1, 2, 2, 0, 2, 9), nil,
		miss(1, 2, 1), send(2), pause, send(2)),
	settled("good links narrow the branching factor", of(narrow), links(0, 1, 1, 1, 2, 2, 0, 2, 9), spec.Settings{"threshold": "1"},
		miss(2, 1, 1), send(2), pause, send(2), pause, send(2)),
}

var grabSuite = []live.Case{
	settled("on credit a report reaches three neighbours", of(branching), fan, nil, send(6)),
	settled("a poor window rebuilds the field", of(refresh), detour, spec.Settings{"window": "10s", "least-reports": "1"},
		send(2), live.Wait(10*time.Second), live.Kill(1), send(2), live.Wait(15*time.Second), send(2)),
	settled("Max-power reaches the whole list", of(branching), fan, spec.Settings{"scheme": "max-power"}, send(6)),
	settled("Min-power keeps to one path", of(branching), fan, spec.Settings{"scheme": "min-power"}, send(6)),
}
