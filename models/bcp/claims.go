package bcp

import (
	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/spec"
)

// Protocol is what the paper claims of BCP.
var Protocol = spec.Protocol{
	Name:     "bcp",
	Summary:  "backpressure collection with LIFO floating queues",
	Paper:    "Moeller, Sridharan, Krishnamachari and Gnawali, Routing Without Routes: The Backpressure Collection Protocol, IPSN 2010",
	Claims:   claims,
	Faults:   faults,
	Profiles: profiles,
}

// Network is BCP's nodes on a topology, with the scenarios of its claims.
var Network = spec.Part[state, action]{Scenarios: scenarios, New: newBuilder}

// The scenarios keep V at 1 and queues short, so that few packets reach every rule.
var (
	small  = spec.Settings{"v": "1", "queue": "1", "attempts": "1", "radio": "prompt", "sources": "far", "filter": "packet"}
	noisy  = spec.Settings{"kills": "0", "reboots": "0", "link-changes": "0", "delays": "0", "duplicates": "0"}
	calm   = noisy.With(spec.Settings{"faults": "0"})
	busy   = spec.Settings{"packets": "80", "sources": "all", "burst": "false", "faults": "8", "losses": "4", "ack-losses": "4"}
	figure = small.With(noisy, spec.Settings{
		"queue": "11", "attempts": "6", "gradient": "true", "instant": "true", "burst": "true", "sources": "near", "packets": "6",
		"weight": "exact", "reroute": "false", "hop-limit": "0",
	})
)

var scenarios = []spec.Scenario{
	{Name: "floating", Topology: "complete:3", Set: small.With(spec.Settings{"packets": "3", "sources": "all"}), Fuzz: busy},
	{Name: "in-flight", Topology: "line:3", Set: small.With(noisy, spec.Settings{"queue": "2", "packets": "4", "radio": "queued"}), Fuzz: busy},
	{Name: "fifo", Topology: "line:3", Set: small.With(noisy, spec.Settings{"queue": "2", "packets": "4", "service": "fifo", "attempts": "2", "faults": "2", "losses": "2"}), Fuzz: busy},
	{Name: "moving-sink", Topology: "line:3", Set: small.With(noisy, spec.Settings{"packets": "4", "sink-moves": "1"}), Fuzz: busy.With(spec.Settings{"sink-moves": "5"})},
	{Name: "drain", Topology: "line:4", Set: small.With(noisy, spec.Settings{"queue": "2", "packets": "5", "burst": "true", "attempts": "6", "reroute": "false", "idle-beacons": "false"}), Fuzz: busy.With(spec.Settings{"faults": "5"})},
	{Name: "figure-1", Topology: "line:4", Set: figure.With(spec.Settings{"service": "fifo"})},
	{Name: "figure-3", Topology: "line:4", Set: figure},
	{Name: "figure-3-trails", Topology: "line:4", Set: figure.With(calm, spec.Settings{"trails": "true"})},
	{Name: "fixed-queues", Topology: "line:3", Set: small.With(calm, spec.Settings{"queue": "2", "packets": "4", "floating": "false", "idle-beacons": "false"})},
	{Name: "lost-acks", Topology: "line:2", Set: small.With(noisy, spec.Settings{"queue": "2", "packets": "2", "attempts": "2", "faults": "2", "ack-losses": "2", "losses": "0"})},
	{Name: "header-filter", Topology: "line:2", Set: small.With(noisy, spec.Settings{"packets": "4", "filter": "header", "reboots": "1"})},
}

var (
	general  = []string{"floating", "in-flight", "fifo", "moving-sink"}
	figures  = []string{"figure-1", "figure-3"}
	floating = []string{"floating"}
)

var claims = []spec.Claim{
	claim.Holds("queue-sum", "3.3", "data plus virtual equals the backlog of an unbounded queue, at every node and step", "overflow", general...),
	claim.Holds("accounted", "4.5", "every admitted packet is queued, in flight, delivered or discarded", "give-up", general...),
	claim.Holds("nulls-bounded", "4.5", "a node's nulls never outnumber its discards", "null-sent", general...),
	claim.Holds("queue-bound", "4.5", "the data queue stays within its size", "overflow", general...),
	claim.Holds("overflow-oldest", "4.5", "only a full queue discards, and it discards its oldest packet", "overflow", general...),
	claim.Holds("null-when-empty", "4.5", "a null goes out only from an empty data queue", "null-sent", "floating", "moving-sink"),
	claim.Holds("service-order", "3.2", "LIFO serves the newest packet, and FIFO the oldest", "choice-of-packet", general...),
	claim.Holds("advertised-backlog", "4.4", "every frame advertises data plus virtual", "virtual-advertised", general...),
	claim.Holds("overheard-backlog", "4.4", "every frame heard updates the sender's backlog", "overheard", general...),
	claim.Holds("positive-weight", "4.1", "a packet moves only on a positive weight", "held", general...),
	claim.Holds("largest-weight", "4.1", "a packet moves only on the largest weight", "choice-of-neighbour", general...),
	claim.Holds("retry-limit", "4.3", "weights are computed again after the last attempt allowed", "give-up", general...),
	claim.Holds("link-estimate", "4.3", "ETX and rate are moving averages of the attempts and their time", "give-up", general...),
	claim.Holds("only-duplicates-dropped", "4.3", "what is dropped as a duplicate was taken before", "duplicate-dropped", "floating", "fifo"),
	claim.Holds("network-sum", "3.3", "while no sender gives up, backlog and deliveries never exceed admissions", "duplicate-dropped", "drain"),
	claim.Holds("no-starvation", "3.3", "every node sends until none of its links has a positive weight", "backpressure", "drain"),
	claim.Holds("gradient-restored", "2.2", "a burst on the standing gradient gives as many deliveries, and the same backlogs again", "delivery", figures...),
	claim.Holds("new-packets-first", "3.2", "under LIFO only the new packets are delivered", "delivery", "figure-3"),

	claim.Refuted("loop-free", "", "2.2", "no packet returns to a node", "figure-3-trails"),
	claim.Refuted("no-starvation-without-floating", "no-starvation", "5.2.2", "far nodes keep sending without floating queues", "fixed-queues"),
	claim.Refuted("network-sum-after-give-up", "network-sum", "4.3", "the network's backlog does not grow when acks are lost until the sender gives up", "lost-acks"),
	claim.Refuted("new-packets-first-under-fifo", "new-packets-first", "2.2", "under FIFO only the new packets are delivered", "figure-1"),
	claim.Refuted("header-filter-exact", "only-duplicates-dropped", "4.3", "TinyOS's filter, which compares only headers, drops nothing new", "header-filter"),

	claim.Witness("overflow", "4.5", "a full queue discards a packet", general...),
	claim.Witness("null-sent", "4.5", "an empty data queue sends a null", floating...),
	claim.Witness("choice-of-packet", "3.2", "a queue is served while several packets wait", "in-flight", "fifo"),
	claim.Witness("virtual-advertised", "4.4", "a node with a virtual queue sends a frame", general...),
	claim.Witness("overheard", "4.4", "a node overhears a packet for another", general...),
	claim.Witness("held", "4.2", "a node with a backlog finds no positive weight", general...),
	claim.Witness("choice-of-neighbour", "4.1", "a node has two different positive weights", floating...),
	claim.Witness("give-up", "4.3", "a packet uses up its attempts", general...),
	claim.Witness("duplicate-dropped", "4.3", "a node drops a duplicate", "floating", "fifo", "drain"),
	claim.Witness("backpressure", "3.3", "some link has a positive weight", "drain"),
	claim.Witness("delivery", "2.2", "a packet reaches the sink", figures...),
}
