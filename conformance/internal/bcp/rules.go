package bcp

import "github.com/motecheck/motecheck/conformance/internal/monitor"

const (
	needsQueue  = "a node's own log (serial records, debug log or Cooja log), or a trace with who received each frame"
	needsRoutes = "the TOSSIM debug log, or a trace with who received each frame and when it was built"
)

func rule(name, section, statement, needs string) *monitor.Rule {
	return &monitor.Rule{Name: name, Section: section, Statement: statement, Needs: needs}
}

var (
	queueSum = rule("queue-sum", "3.3", "the backlog rises by one for each arrival and falls by one for each ack, overflow or not",
		"the nodes' queue reports: serial records, the debug log or a Cooja log")
	advertised = rule("advertised-backlog", "4.4", "every frame advertises data plus virtual",
		"frames together with serial records, the debug log, or a trace with who received each frame")
	queueBound = rule("queue-bound", "4.5", "the data queue stays within its size, and discards only when full",
		"the nodes' queue reports: serial records, the debug log or a Cooja log")
	overflowOldest = rule("overflow-oldest", "4.5", "an overflow discards the oldest packet",
		"the debug log of an overflow, or a queue that is served after one")
	serviceOrder = rule("service-order", "3.2", "LIFO serves the newest packet, and FIFO the oldest", needsQueue)
	nullEmpty    = rule("null-when-empty", "4.5", "a null goes out when only virtual backlog is left, and only then",
		"a node with a virtual queue, in "+needsQueue)
	positiveWeight = rule("positive-weight", "4.1", "a packet moves only on a positive weight", "a data frame, or a node's log of sending one")
	largestWeight  = rule("largest-weight", "4.1", "a packet moves only on the largest weight", "a choice among neighbours, in "+needsRoutes)
	overheard      = rule("overheard-backlog", "4.4", "a node decides on the backlogs that it last heard",
		"a trace with who received each frame and when it was built")
	holdTime   = rule("hold-time", "4.2", "a node that has a positive weight sends within the hold time", needsRoutes)
	retryLimit = rule("retry-limit", "4.3", "a packet is retried until it is acked or its attempts are used up, and no longer",
		"a lost frame or ack, in "+needsQueue)
	linkEstimate = rule("link-estimate", "4.3", "ETX and rate are moving averages of the attempts and their time",
		"serial records or the debug log; in a complete trace, a choice that rests on them")
	duplicates = rule("duplicates", "4.3", "a packet that comes again after a lost ack is not taken again",
		"the TOSSIM debug log, or a complete trace with a lost ack")
	accounted = rule("accounted", "4.5", "an acked packet is queued or delivered, once, and leaves only by an ack or an overflow",
		"the TOSSIM debug log, or a complete trace")
	sinkBeacon  = rule("sink-beacon", "5.4", "a sink makes its empty queue known", "a complete trace")
	nodeBeacon  = rule("node-beacon", "4.4", "other nodes send beacons too; with idle-beacons, only while they have no backlog", "a complete trace")
	frameFormat = rule("frame-format", "4.4", "a frame has a whole header, and one that has made no hop names its sender as origin",
		"a capture or a trace with frames")
)

var rules = []*monitor.Rule{
	queueSum, advertised, queueBound, overflowOldest, serviceOrder, nullEmpty, positiveWeight, largestWeight,
	overheard, holdTime, retryLimit, linkEstimate, duplicates, accounted, sinkBeacon, nodeBeacon, frameFormat,
}
