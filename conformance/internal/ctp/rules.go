package ctp

import "github.com/motecheck/motecheck/conformance/internal/monitor"

const (
	needsFrames = "the frames on the air, from a capture or a native trace"
	needsRadio  = "a native trace with boot, tx, rx and done from each node's boot"
	needsRoutes = needsRadio + ", or TOSSIM's TreeRouting channel"
	needsQueues = needsRadio + ", or the CollectionDebug serial records"
	needsResets = needsRadio + ", or timed TreeRouting and Forwarder channels"
	needsLive   = "a live run, where the time at which each frame is built is known"
)

var rules = []*monitor.Rule{
	frameFormat, costSum, bestParent, hysteresis, pullBit, intervalDoubles, intervalRange, resetOnPull, resetOnFall, resetOnLoop,
	beaconFollows, loopPause, pacing, thl, forwarded, loopForwarded, suppressed, retryLimit, queueBound,
}

func rule(name, section, statement, needs string) *monitor.Rule {
	return &monitor.Rule{Name: name, Section: section, Statement: statement, Needs: needs}
}

var (
	frameFormat     = rule("frame-format", "4.1, 5", "frames are whole and numbered in turn, beacons are broadcast, and data is unicast", needsFrames)
	costSum         = rule("cost-sum", "3.1", "a node's cost is its parent's plus the link's, and a root's is 0", "beacons, in any recording")
	bestParent      = rule("best-parent", "4.1", "data and beacons follow the cheapest usable route", needsRoutes)
	hysteresis      = rule("hysteresis", "4.1", "a usable parent is left only for a route that is cheaper by the threshold", "a change of parent in "+needsRoutes)
	pullBit         = rule("pull-bit", "4.3", "a node sets P just when it has no route", "a beacon of a node with no route, in "+needsFrames)
	intervalDoubles = rule("interval-doubles", "4.2", "without a reset the beacon interval doubles", needsResets)
	intervalRange   = rule("interval-range", "4.2", "each interval has a beacon, and none is longer than the maximum", needsResets)
	resetOnPull     = rule("reset-on-pull", "4.3", "P resets the beacon interval", "a P that is heard, in "+needsResets)
	resetOnFall     = rule("reset-on-fall", "3.2", "a significant fall in cost resets the beacon interval", needsRadio)
	resetOnLoop     = rule("reset-on-inconsistency", "4.3", "a packet from a node whose cost is not higher resets the beacon interval", "an inconsistency, in a timed log or "+needsRadio)
	beaconFollows   = rule("beacon-follows", "4.3", "a beacon follows an inconsistency, even if more keep coming", "an inconsistency and the beacon after it, in a timed recording")
	loopPause       = rule("pause", "4.3", "forwarding pauses after an inconsistency, and then goes on", "an inconsistency in TOSSIM's Forwarder channel, or in "+needsLive)
	pacing          = rule("pacing", "5.3", "a node sends one data frame at a time, and waits between them for neither too short nor too long", needsLive)
	thl             = rule("thl", "5", "a packet starts with THL 0, and each hop adds one", "forwarded packets, as frames or serial records")
	forwarded       = rule("forwarded", "5.2", "queued packets are sent on in order, and a root delivers what it receives or is given", needsQueues)
	loopForwarded   = rule("loop-forwarded", "5.4", "a looping packet is forwarded, and not taken for a duplicate", "a looping packet in "+needsQueues)
	suppressed      = rule("duplicate-suppressed", "5.4", "a duplicate of a queued or cached packet is suppressed", "a duplicate in "+needsQueues)
	retryLimit      = rule("retry-limit", "5", "a packet is sent until it is acked or the limit is reached", "retransmissions, in any recording")
	queueBound      = rule("queue-bound", "5.1, 5.2", "the queue holds one packet of the client and a pool of others", "an overflow in "+needsQueues)
)

// The documented defects of TinyOS's CTP.
const (
	costWrap       = "cost-wrap"
	starvedBeacon  = "starved-beacon"
	rootDuplicates = "root-duplicates"
)
