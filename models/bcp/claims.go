package bcp

import "github.com/motecheck/motecheck/spec"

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

func holds(name, section, witness string, in []string, statement string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Holds, In: in, WitnessedBy: witness}
}

func refuted(name, property, section, in, statement string) spec.Claim {
	return spec.Claim{Name: name, Property: property, Section: section, Statement: statement, Expect: spec.Refuted, In: []string{in}}
}

func witness(name, section string, in []string, statement string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Witness, In: in}
}

var claims = []spec.Claim{
	holds("queue-sum", "3.3", "overflow", general, "data plus virtual equals the backlog of an unbounded queue, at every node and step"),
	holds("accounted", "4.5", "give-up", general, "every admitted packet is queued, in flight, delivered or discarded"),
	holds("nulls-bounded", "4.5", "null-sent", general, "a node's nulls never outnumber its discards"),
	holds("queue-bound", "4.5", "overflow", general, "the data queue stays within its size"),
	holds("overflow-oldest", "4.5", "overflow", general, "only a full queue discards, and it discards its oldest packet"),
	holds("null-when-empty", "4.5", "null-sent", []string{"floating", "moving-sink"}, "a null goes out only from an empty data queue"),
	holds("service-order", "3.2", "choice-of-packet", general, "LIFO serves the newest packet, and FIFO the oldest"),
	holds("advertised-backlog", "4.4", "virtual-advertised", general, "every frame advertises data plus virtual"),
	holds("overheard-backlog", "4.4", "overheard", general, "every frame heard updates the sender's backlog"),
	holds("positive-weight", "4.1", "held", general, "a packet moves only on a positive weight"),
	holds("largest-weight", "4.1", "choice-of-neighbour", general, "a packet moves only on the largest weight"),
	holds("retry-limit", "4.3", "give-up", general, "weights are computed again after the last attempt allowed"),
	holds("link-estimate", "4.3", "give-up", general, "ETX and rate are moving averages of the attempts and their time"),
	holds("only-duplicates-dropped", "4.3", "duplicate-dropped", []string{"floating", "fifo"}, "what is dropped as a duplicate was taken before"),
	holds("network-sum", "3.3", "duplicate-dropped", []string{"drain"}, "while no sender gives up, backlog and deliveries never exceed admissions"),
	holds("no-starvation", "3.3", "backpressure", []string{"drain"}, "every node sends until none of its links has a positive weight"),
	holds("gradient-restored", "2.2", "delivery", figures, "a burst on the standing gradient gives as many deliveries, and the same backlogs again"),
	holds("new-packets-first", "3.2", "delivery", []string{"figure-3"}, "under LIFO only the new packets are delivered"),

	refuted("loop-free", "", "2.2", "figure-3-trails", "no packet returns to a node"),
	refuted("no-starvation-without-floating", "no-starvation", "5.2.2", "fixed-queues", "far nodes keep sending without floating queues"),
	refuted("network-sum-after-give-up", "network-sum", "4.3", "lost-acks", "the network's backlog does not grow when acks are lost until the sender gives up"),
	refuted("new-packets-first-under-fifo", "new-packets-first", "2.2", "figure-1", "under FIFO only the new packets are delivered"),
	refuted("header-filter-exact", "only-duplicates-dropped", "4.3", "header-filter", "TinyOS's filter, which compares only headers, drops nothing new"),

	witness("overflow", "4.5", general, "a full queue discards a packet"),
	witness("null-sent", "4.5", floating, "an empty data queue sends a null"),
	witness("choice-of-packet", "3.2", []string{"in-flight", "fifo"}, "a queue is served while several packets wait"),
	witness("virtual-advertised", "4.4", general, "a node with a virtual queue sends a frame"),
	witness("overheard", "4.4", general, "a node overhears a packet for another"),
	witness("held", "4.2", general, "a node with a backlog finds no positive weight"),
	witness("choice-of-neighbour", "4.1", floating, "a node has two different positive weights"),
	witness("give-up", "4.3", general, "a packet uses up its attempts"),
	witness("duplicate-dropped", "4.3", []string{"floating", "fifo", "drain"}, "a node drops a duplicate"),
	witness("backpressure", "3.3", []string{"drain"}, "some link has a positive weight"),
	witness("delivery", "2.2", figures, "a packet reaches the sink"),
}
