package bvr

import (
	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/spec"
)

type fault string

const (
	greedyEqual  fault = "greedy-equal"
	forgetMinima fault = "forget-minima"
	ownBeacon    fault = "own-beacon"
	shortScope   fault = "short-scope"
	noCache      fault = "no-cache"
	noRetry      fault = "no-retry"
	keepHops     fault = "keep-hops"
	noSwap       fault = "no-swap"
	wrongHome    fault = "wrong-home"
)

var faults = []spec.Fault{
	{Name: string(greedyEqual), Summary: "a neighbour that only equals a minimum counts as progress", CaughtBy: "greedy-progress"},
	{Name: string(forgetMinima), Summary: "each node starts the minima afresh", CaughtBy: "delivery"},
	{Name: string(ownBeacon), Summary: "fallback heads for the forwarder's closest beacon", CaughtBy: "scope-suffices"},
	{Name: string(shortScope), Summary: "the flood's scope is one too small", CaughtBy: "scope-suffices"},
	{Name: string(noCache), Summary: "repeated packets are not recognised", CaughtBy: "forwarding-ends"},
	{Name: string(noRetry), Summary: "a next hop is given up after one transmission", CaughtBy: "delivery"},
	{Name: string(keepHops), Summary: "a node keeps its hop count when it changes parent", CaughtBy: "hops-follow-parent"},
	{Name: string(noSwap), Summary: "a tested neighbour never replaces a poorer one", CaughtBy: "best-links"},
	{Name: string(wrongHome), Summary: "positions are published at the wrong beacon", CaughtBy: "location-correct"},
}

// Protocol is what is claimed of BVR.
var Protocol = spec.Protocol{
	Name: "bvr", Summary: "Beacon Vector Routing: point-to-point routing on hop counts to beacons",
	Paper:  "Fonseca, Ratnasamy, Culler, Shenker and Stoica, Beacon Vector Routing, IRB-TR-04-012, 2004",
	Faults: faults,
	Profiles: []spec.Profile{
		{Name: paper, Summary: "Algorithm 1 with the constants of Table 5"},
		{Name: tinyOS, Summary: "the authors' TinyOS 1 code, version 0.5", Set: spec.Settings{
			"drop-beacons": "false", "lower-ahead": "true", "choice": byProgress, "next-hops": "6", "cache": "4",
			"relay": relayFirst, "spread": byAdverts, "table": "18", "testing": "0", "expiry": "6", "window": "30s",
			"advert-period": "10s", "report-period": "17.5s", "layout": tinyOS,
		}},
	},
	Claims: []spec.Claim{
		claim.Holds("delivery", "2", "with correct coordinates every packet arrives, whatever the beacons and the ties between next hops, unless a flood frame is lost",
			"flood-delivers", "routing", "as-printed", "two-hop", "location"),
		claim.Holds("forwarding-ends", "2, footnote 4", "no packet is forwarded for ever, even on stale coordinates",
			"fallback-hop", "routing", "as-printed", "two-hop", "stale"),
		claim.Holds("greedy-progress", "2", "a greedy hop that is not to the destination lowers a minimum", "greedy-hop", "routing", "as-printed", "two-hop"),
		claim.Holds("scope-suffices", "2", "with correct coordinates the flood's scope reaches the destination", "flood-delivers", "routing", "as-printed"),
		claim.Holds("fetch-on-demand", "3.3", "two-hop neighbours are fetched only where no neighbour makes progress", "two-hop-route", "two-hop"),
		claim.Holds("location-correct", "2", "a lookup returns the position that the destination published", "lookup-answered", "location"),
		claim.Holds("coordinates-settle", "4.3", "coordinates become and stay the true hop counts, and neighbours learn them", "parent-switch", "trees"),
		claim.Holds("hops-follow-parent", "4.3", "a node's hop count is one more than its parent announced", "parent-switch", "trees"),
		claim.Holds("best-links", "4.2", "the neighbour table ends up with the best links", "link-swap", "table"),

		claim.Refuted("no-revisit", "", "2, footnote 4", "a packet never comes back to a node", "as-printed"),
		claim.Refuted("stale-scope-suffices", "", "2", "the flood's scope reaches the destination after a link has failed", "stale"),
		claim.Refuted("minima-stop-loops", "forwarding-ends", "2, footnote 4", "the minima alone end forwarding on stale coordinates", "no-cache"),
		claim.Refuted("delivery-despite-loss", "", "2", "the flood ensures delivery though a frame is lost", "as-printed"),
		claim.Refuted("first-copy-suffices", "delivery", "2", "a flood arrives if each node relays only the first copy", "first-copy"),
		claim.Refuted("best-links-unjittered", "best-links", "4.2", "the table finds the best links in whatever order neighbours are heard", "unjittered"),

		claim.Witness("greedy-hop", "2", "a packet makes a greedy hop", "routing"),
		claim.Witness("fallback-hop", "2", "a packet falls back towards a beacon", "routing"),
		claim.Witness("flood-delivers", "2", "a scoped flood delivers a packet", "routing", "as-printed"),
		claim.Witness("two-hop-route", "3.3", "a packet makes for a two-hop neighbour", "two-hop"),
		claim.Witness("lookup-answered", "2", "a lookup is answered", "location"),
		claim.Witness("parent-switch", "4.3", "a node changes its parent", "trees"),
		claim.Witness("link-swap", "4.2", "a tested neighbour replaces a poorer one", "table"),
	},
}

var (
	// radioFaults leave the coordinates correct.
	radioFaults = spec.Settings{"link-changes": "0", "kills": "0", "reboots": "0", "relay": relayWider}
	// moves make them stale.
	moves       = spec.Settings{"losses": "0", "delays": "0", "duplicates": "0", "ack-losses": "0", "retries": "0", "r": "1", "radio": "prompt"}
	fuzzRouting = spec.Settings{"packets": "8", "faults": "4", "losses": "2", "delays": "2", "duplicates": "2", "ack-losses": "2", "r": "5", "cache": "64"}
)

// Network is BVR's nodes on a network: trees, forwarding and the location service.
var Network = spec.Part[state, action]{New: newNetworkBuilder, Scenarios: []spec.Scenario{
	{Name: "routing", Topology: "rooted:4", Set: radioFaults, Fuzz: fuzzRouting},
	{Name: "as-printed", Topology: "rooted:4", Set: radioFaults.With(spec.Settings{"direct": "false", "r": "2"}), Fuzz: fuzzRouting},
	{Name: "two-hop", Topology: "line:5", Fuzz: fuzzRouting,
		Set: radioFaults.With(spec.Settings{"two-hop": "true", "r": "1"})},
	{Name: "location", Topology: "line:4", Fuzz: fuzzRouting.With(spec.Settings{"packets": "3"}),
		Set: radioFaults.With(spec.Settings{"location": "true", "r": "2"})},
	{Name: "first-copy", Topology: "rooted:4", Set: radioFaults.With(spec.Settings{"relay": relayFirst, "r": "1"})},
	{Name: "stale", Topology: "ring:5", Set: moves, Fuzz: spec.Settings{"packets": "8", "faults": "6", "link-changes": "6", "r": "3", "radio": "queued"}},
	{Name: "no-cache", Topology: "ring:5", Set: moves.With(spec.Settings{"cache": "0", "kills": "0", "reboots": "0"})},
	{Name: "trees", Topology: "ring:4", Set: spec.Settings{"start": cold, "spread": ByFloods, "r": "1", "radio": "prompt"},
		Fuzz: spec.Settings{"faults": "4", "losses": "2", "link-changes": "3", "r": "2"}},
}}

// Selection is one node's link estimator and neighbour table.
var Selection = spec.Part[selectionState, window]{New: newSelection, Scenarios: []spec.Scenario{
	{Name: "table", Topology: "star:4", Set: spec.Settings{"table": "2", "testing": "1"}, Fuzz: spec.Settings{"table": "4", "faults": "3"}},
	{Name: "unjittered", Topology: "star:5", Set: spec.Settings{"table": "2", "testing": "1", "jitter": "false", "faults": "0"}},
}}
