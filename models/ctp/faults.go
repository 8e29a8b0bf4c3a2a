package ctp

import "github.com/motecheck/motecheck/spec"

type fault string

const (
	linkCostOnly    fault = "link-cost-only"
	noHysteresis    fault = "no-hysteresis"
	firstUsable     fault = "first-usable"
	goodNewsOnly    fault = "good-news-only"
	keepDeadParent  fault = "keep-dead-parent"
	noPullBit       fault = "no-pull-bit"
	noDoubling      fault = "no-doubling"
	noPullReset     fault = "no-pull-reset"
	noFallReset     fault = "no-fall-reset"
	noLoopReset     fault = "no-loop-reset"
	strictCostTest  fault = "strict-cost-test"
	noPause         fault = "no-pause"
	dropLooping     fault = "drop-looping"
	noTHL           fault = "no-thl"
	cacheIgnoresTHL fault = "cache-ignores-thl"
	noCache         fault = "no-cache"
	extraTry        fault = "extra-try"
	noGuard         fault = "no-guard"
)

func planted(f fault, caughtBy, summary string) spec.Fault {
	return spec.Fault{Name: string(f), CaughtBy: caughtBy, Summary: summary}
}

var faults = []spec.Fault{
	planted(linkCostOnly, "cost-sum", "a node's cost leaves out its parent's"),
	planted(noHysteresis, "hysteresis", "any lower cost wins"),
	planted(firstUsable, "best-parent", "the first usable neighbour is taken, not the cheapest"),
	planted(goodNewsOnly, "converges", "a beacon that advertises a higher cost is ignored"),
	planted(keepDeadParent, "heals", "a link that goes down stays in the table"),
	planted(noPullBit, "pull-bit", "a node with no route does not set P"),
	planted(noDoubling, "interval-doubles", "the beacon interval stays at its minimum"),
	planted(noPullReset, "reset-on-pull", "P does not reset the beacon interval"),
	planted(noFallReset, "reset-on-fall", "a fall in cost does not reset the beacon interval"),
	planted(noLoopReset, "reset-on-inconsistency", "an inconsistency does not reset the beacon interval"),
	planted(strictCostTest, "loop-detected", "equal costs pass the cost test"),
	planted(noPause, "beacon-first", "forwarding does not pause after an inconsistency"),
	planted(dropLooping, "loop-forwarded", "a packet that fails the cost test is dropped"),
	planted(noTHL, "thl", "THL is not incremented"),
	planted(cacheIgnoresTHL, "loop-forwarded", "the transmit cache ignores THL"),
	planted(noCache, "duplicate-suppressed", "the transmit cache never hits"),
	planted(extraTry, "retry-limit", "a packet is sent once more than the limit"),
	planted(noGuard, "queue-bound", "the client may queue a packet while its last is outstanding"),
}
