package ctp

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/spec"
)

var (
	// grow lets the tree form and its beacons slow down.
	grow  = live.Wait(2100 * time.Millisecond)
	brief = live.Wait(300 * time.Millisecond)

	pair = live.Weighted(0, 1, perfect)
	line = live.Weighted(0, 1, perfect, 1, 2, perfect)
	// In kite, nodes 1, 2 and 3 form a triangle that hangs from the root by node 1.
	kite = live.Weighted(0, 1, perfect, 1, 2, perfect, 2, 3, perfect, 1, 3, 40)
	fork = live.Weighted(0, 1, perfect, 0, 2, perfect, 1, 3, perfect, 2, 3, 20)
	star = live.Weighted(0, 1, perfect, 0, 2, perfect, 0, 3, perfect, 0, 4, perfect, 0, 5, perfect)
	// In fan, node 4 reaches the root through node 1, 2 or 3, of which 2 is the dearest.
	fan = live.Weighted(0, 1, perfect, 0, 2, perfect, 0, 3, perfect, 1, 4, perfect, 2, 4, 45, 3, 4, 30)
)

func packet(node int) live.Step { return live.Submit(node, 0, 1) }

func after(ms int) live.Step { return live.Wait(time.Duration(ms) * time.Millisecond) }

func times(count int, steps ...live.Step) []live.Step { return slices.Repeat(steps, count) }

func test(name string, rules live.Cites, links []live.Link, set spec.Settings, steps ...live.Step) live.Case {
	return live.Case{Name: name, Rules: rules, Scenario: live.On(links, set, append([]live.Step{grow}, steps...)...)}
}

var suite = []live.Case{
	test("a tree forms", live.Cites{frameFormat, costSum, bestParent, intervalDoubles}, line, nil),
	test("the interval stops at its maximum", live.Cites{intervalRange}, pair, spec.Settings{"beacon-max": "256ms"}),
	test("a node that boots pulls", live.Cites{pullBit, resetOnPull}, line, nil, live.SetLink(0, 1, 0), live.Boot(1), brief, live.SetLink(0, 1, perfect)),
	test("a small gain keeps the parent, and a large one does not", live.Cites{hysteresis}, fork, nil,
		live.SetLink(2, 3, 45), live.SetLink(2, 3, 20), live.SetLink(1, 3, 34), grow, packet(3), brief, live.SetLink(1, 3, 35), grow, packet(3)),
	test("bad news travels", live.Cites{costSum}, line, nil, live.SetLink(0, 1, 30), grow, grow, grow, packet(2)),
	test("a fall in cost is told at once", live.Cites{resetOnFall}, live.Weighted(0, 1, 40), nil, live.SetLink(0, 1, perfect)),
	test("a dead link is left", live.Cites{bestParent}, fork, nil, live.SetLink(1, 3, 0), grow, packet(3)),
	test("the cheapest of the other routes is taken", live.Cites{bestParent}, fan, nil, live.SetLink(1, 4, 0), packet(4)),
	test("a packet climbs the tree", live.Cites{thl, forwarded}, line, nil, packet(2)),
	test("a root delivers its own packets", live.Cites{forwarded}, pair, nil, live.Submit(0, 0, 2)),
	test("a lost frame is retried", live.Cites{retryLimit, pacing}, pair, nil, live.Mishap(live.DoLose, 1, 0, 2), packet(1)),
	test("a packet is given up", live.Cites{retryLimit}, pair, spec.Settings{"tries": "3"}, live.Mishap(live.DoLose, 1, 0, 9), packet(1)),
	test("a lost ack makes no second packet", live.Cites{suppressed}, line, nil,
		live.Mishap(live.DoLoseAck, 2, 1, 1), live.Mishap(live.DoLoseAck, 1, 0, 1), packet(2)),
	test("the client has one packet outstanding", live.Cites{queueBound}, pair, nil, live.Submit(1, 0, 2)),
	test("a full pool drops", live.Cites{queueBound}, line, spec.Settings{"pool": "1"},
		live.Mishap(live.DoLose, 1, 0, 20), packet(2), after(30), packet(2)),
	test("an equal cost is an inconsistency", live.Cites{resetOnLoop, loopPause}, line, nil, live.SetLink(0, 1, 20), packet(2)),
	test("a packet goes round a loop", live.Cites{loopForwarded, beaconFollows}, kite, nil, live.SetLink(0, 1, 0), packet(2), brief, live.SetLink(0, 1, perfect)),
	test("a fall of just the gain is told at once", live.Cites{resetOnFall}, live.Weighted(0, 1, 39), nil, live.SetLink(0, 1, 25), brief, live.SetLink(0, 1, perfect)),
	test("a cost that does not fit is no route", live.Cites{bestParent}, live.Weighted(0, 1, 40_000, 1, 2, 40_000), nil),
	test("a beacon over a dead link makes no entry", live.Cites{bestParent}, pair, nil,
		live.Mishap(live.DoDelay, 0, 1, 2), live.Boot(0), after(70), live.SetLink(0, 1, 0), after(55), live.SetLink(0, 1, perfect), packet(1)),
	test("each packet has its own tries", live.Cites{retryLimit}, pair, spec.Settings{"tries": "3"},
		packet(1), after(100), live.Mishap(live.DoLose, 1, 0, 6), packet(1), after(100), packet(1)),
	test("a packet that is given up is not cached", live.Cites{forwarded}, line, spec.Settings{"tries": "1"},
		live.Mishap(live.DoDuplicate, 2, 1, 1), live.Mishap(live.DoLose, 1, 0, 1), packet(2)),
	test("the client's packet is not cached", live.Cites{suppressed}, line, spec.Settings{"cache": "1"},
		live.Mishap(live.DoDuplicate, 2, 1, 1), packet(2), after(10), packet(1)),
	test("the cache reaches just so far", live.Cites{suppressed}, star, nil,
		live.Mishap(live.DoDuplicate, 1, 0, 1), packet(1), after(10), packet(2), packet(3), packet(4), after(100),
		live.Mishap(live.DoDuplicate, 1, 0, 1), packet(1), after(10), packet(2), packet(3), packet(4), packet(5)),
	test("a long queue keeps its order", live.Cites{queueBound, forwarded, pacing}, line, nil, slices.Concat(
		times(1, live.Mishap(live.DoLose, 1, 0, 29)), times(6, packet(2), after(20)), times(1, packet(1)), times(8, packet(2), after(20)))...),
	test("a second inconsistency starts the pause again", live.Cites{loopPause}, line, nil, live.SetLink(0, 1, 20), packet(2), after(20), packet(2)),
	test("a packet that comes back is not the client's", live.Cites{loopForwarded}, kite, nil, slices.Concat(
		times(1, live.SetLink(0, 1, 0)), times(4, packet(1), packet(2), packet(3), after(90)), times(1, live.SetLink(0, 1, perfect)))...),
	test("THL wraps", live.Cites{thl}, kite, nil, live.SetLink(0, 1, 0), packet(2), live.Wait(12*time.Second), live.SetLink(0, 1, perfect)),
	test("the numbers of packets and beacons wrap", live.Cites{frameFormat}, pair, spec.Settings{"beacon-max": "256ms"}, times(260, packet(1), after(256))...),
}
