package bvr

import (
	"time"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

var (
	line    = live.Links(0, 1, 1, 2, 2, 3)
	diamond = live.Links(0, 1, 0, 2, 1, 3, 2, 3)
	// fork has two arms of two hops from node 0. Seen from there they look alike.
	fork = live.Links(0, 1, 1, 2, 0, 3, 3, 4)
	// kite has a triangle on one side of node 0, and a tail of three hops on the other.
	kite  = live.Links(0, 1, 1, 2, 1, 3, 2, 3, 0, 4, 4, 5, 5, 6)
	pause = live.Wait(5 * time.Second)
)

// settle is long enough for a few floods and the adverts that follow.
var settle = live.Wait(5 * time.Minute)

var suite = []live.Case{
	scene("beacon floods give hop counts", live.Cites{ruleCoordinates, ruleBeaconFlood, rulePeriods}, spec.Settings{"beacons": "0,3"}, line, settle),
	scene("a better path takes the place of a shorter one", live.Cites{ruleCoordinates, ruleParent}, nil, live.Links(0, 1, 1, 2, 0, 2, 2, 3),
		settle, live.SetLink(0, 2, 3), settle, live.SetLink(0, 2, 1), settle),
	scene("a packet goes greedily along a line", live.Cites{ruleHeader, ruleMinima, ruleProgress, ruleForwards, ruleDelivery}, spec.Settings{"beacons": "0,3"}, line,
		settle, live.Submit(0, 3, 1), pause, live.Submit(3, 1, 2)),
	scene("only the k closest beacons count", live.Cites{ruleHeader, ruleBest}, spec.Settings{"beacons": "0,2,6", "k": "2"}, kite,
		settle, live.Submit(6, 3, 1), pause, live.Submit(2, 5, 1)),
	scene("the nearest neighbour is taken", live.Cites{ruleBest}, spec.Settings{"beacons": "0,4"}, live.Links(0, 1, 0, 2, 1, 3, 2, 3, 3, 4, 1, 5, 5, 4, 4, 6, 0, 7, 7, 2),
		settle, live.Submit(7, 6, 1), pause, live.Submit(2, 5, 1), pause, live.Submit(6, 7, 1)),
	scene("a dead end falls back to the beacon, which floods", live.Cites{ruleFallback, ruleFloodStart, ruleScope, ruleMinima}, nil, fork,
		settle, live.Submit(2, 4, 1), pause, live.Submit(1, 4, 1)),
	scene("fallback heads for the destination's beacon", live.Cites{ruleFallback}, spec.Settings{"beacons": "0,2", "k": "1"}, fork,
		settle, live.Submit(2, 4, 1)),
	scene("a flood is relayed once by each node", live.Cites{ruleRepeats, ruleScope}, nil, kite, settle, live.Submit(2, 6, 1)),
	scene("a lost ack does not double a packet", live.Cites{ruleRepeats, ruleRetries}, nil, line,
		settle, live.Mishap(live.DoLoseAck, 3, 2, 2), live.Submit(3, 0, 1)),
	scene("a silent next hop gives way to another", live.Cites{ruleRetries, ruleBest}, nil, diamond,
		settle, live.Mishap(live.DoLose, 3, 1, 12), live.Mishap(live.DoLose, 3, 2, 6), live.Submit(3, 0, 2)),
	scene("links are estimated, and the best are kept", live.Cites{ruleLinks, rulePeriods}, spec.Settings{"links": "estimated", "table": "2", "testing": "1", "window": "2m"},
		live.Links(0, 1, 0, 2, 0, 3), live.Kill(2), live.Kill(3), settle, live.Mishap(live.DoLose, 1, 0, 3), live.Boot(2), live.Boot(3),
		settle, live.Mishap(live.DoLose, 1, 0, 10), settle, settle, live.Kill(1), settle, settle, settle),
	scene("two-hop neighbours are fetched at a dead end", live.Cites{ruleTwoHop}, spec.Settings{"two-hop": "true", "layout": "paper"}, fork,
		settle, live.Submit(2, 4, 1), pause, live.Submit(1, 4, 1)),
	scene("two-hop neighbours are fetched again after an advert", live.Cites{ruleTwoHop}, spec.Settings{"two-hop": "true", "layout": "paper"}, kite,
		settle, live.Submit(2, 6, 1), live.Wait(90*time.Second), live.Submit(2, 6, 1)),
	scene("a position is published and looked up", live.Cites{ruleLocation}, spec.Settings{"location": "true", "layout": "paper", "beacons": "0,3"}, line,
		settle, settle, live.Submit(1, 2, 1), pause, live.Submit(2, 1, 1), pause, live.Submit(0, 3, 1), pause, live.Submit(3, 0, 1)),
}

var given = spec.Settings{"links": bvr.Given}

func scene(name string, rules live.Cites, set spec.Settings, links []live.Link, steps ...live.Step) live.Case {
	return live.Case{Name: name, Rules: rules, Scenario: live.On(links, given.With(set), steps...)}
}
