package ctp

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/spec"
)

// Protocol is what the paper claims.
var Protocol = spec.Protocol{
	Name:    "ctp",
	Summary: "the Collection Tree Protocol: datapath validation and adaptive beaconing",
	Paper:   "Gnawali, Fonseca, Jamieson, Moss and Levis, Collection Tree Protocol, SenSys 2009",
	Claims:  claims, Faults: faults, Profiles: profiles,
}

// Network is the checkable model.
var Network = spec.Part[state, action]{Scenarios: scenarios, New: newBuilder}

var (
	// linksOnly allows just the faults that change the tree.
	linksOnly = spec.Settings{"losses": "0", "delays": "0", "duplicates": "0", "ack-losses": "0", "reboots": "0"}
	// circling lets a packet go round a loop for ever within a few states.
	circling = linksOnly.With(spec.Settings{"settled": "true", "link-changes": "0", "thl-period": "4", "cache": "1", "tries": "2", "radio": "queued"})
	stormy   = spec.Settings{
		"faults": "12", "losses": "4", "delays": "3", "duplicates": "3", "ack-losses": "3", "link-changes": "6", "kills": "2", "reboots": "2",
	}
	busy = stormy.With(spec.Settings{"packets": "30", "hops": "0", "link-costs": "10,10,20,15"})
)

var scenarios = []spec.Scenario{
	{Name: "routing", Topology: "rooted:4", Set: spec.Settings{"packets": "0", "late-sensing": "true"}, Fuzz: stormy},
	{Name: "two-roots", Topology: "complete:4", Set: spec.Settings{"packets": "0", "roots": "first,last", "late-sensing": "true"}, Fuzz: stormy},
	{Name: "trickle", Topology: "rooted:3", Fuzz: busy.With(spec.Settings{"levels": "3"}), Set: linksOnly.With(spec.Settings{
		"levels": "2", "settled": "true", "reboots": "1", "kills": "0", "hops": "2", "tries": "2",
	})},
	{Name: "forwarding", Topology: "rooted:3", Fuzz: busy.With(spec.Settings{"beacons": "true"}), Set: spec.Settings{
		"settled": "true", "beacons": "false", "late-sensing": "true", "packets": "2", "pool": "1", "cache": "1", "tries": "2", "hops": "4",
	}},
	{Name: "loops", Topology: "complete:3", Fuzz: busy.With(spec.Settings{"cache": "4"}), Set: linksOnly.With(spec.Settings{
		"settled": "true", "trails": "true", "hops": "3", "tries": "2", "cache": "1", "faults": "2", "losses": "1", "link-changes": "0",
	})},
	{Name: "rising-costs", Topology: "complete:3", Fuzz: busy, Set: linksOnly.With(spec.Settings{
		"settled": "true", "trails": "true", "hops": "3", "tries": "2", "late-sensing": "true", "link-costs": "20,10,10", "link-changes": "0",
	})},
	{Name: "tight-loop", Topology: "complete:3", Set: circling.With(spec.Settings{"radio": "prompt"}), Fuzz: busy},
	{Name: "tinyos-timing", Topology: "complete:3", Set: tinyOS.With(circling)},
}

// holds states a claim, with the witness that keeps it from holding emptily.
func holds(name, section, statement, witness, seen string, in ...string) []spec.Claim {
	return []spec.Claim{
		{Name: name, Section: section, Statement: statement, Expect: spec.Holds, In: in, WitnessedBy: witness},
		{Name: witness, Section: section, Statement: seen, Expect: spec.Witness, In: in},
	}
}

var claims = slices.Concat(
	holds("cost-sum", "3.1", "a beacon carries the parent's cost plus the link's",
		"route-advertised", "a node advertises a route", "routing", "two-roots"),
	holds("best-parent", "4.1", "a new parent offers the cheapest route, and one that is kept is not beaten by 1.5",
		"dearer-route-refused", "a node takes a new parent while a third neighbour offers a dearer route", "routing", "two-roots"),
	holds("hysteresis", "4.1", "a usable parent is left only for a route at least 1.5 cheaper",
		"parent-switched", "a node leaves a usable parent", "routing"),
	holds("pull-bit", "4.3", "a node with no route sets P",
		"routeless-beacon", "a node with no route beacons", "routing"),
	holds("converges", "4.3", "once links stop changing, all nodes that can reach a root get and keep loop-free routes",
		"connected-loop", "a loop forms among nodes that can reach a root", "routing", "two-roots"),
	holds("heals", "6.7", "the tree heals after a node dies",
		"tree-broken", "a death leaves a connected node without a working route", "routing", "two-roots"),
	holds("interval-range", "4.2", "the beacon interval stays between its bounds",
		"longest-interval", "a beacon goes out at the longest interval", "trickle"),
	holds("interval-doubles", "4.2", "the interval doubles after each beacon, up to the maximum",
		"interval-ends", "a beacon timer fires", "trickle"),
	holds("reset-on-pull", "4.3", "P resets the interval", "pull-heard", "a node with a long interval hears P", "trickle"),
	holds("reset-on-fall", "3.2", "a fall in cost of 1.5 resets the interval",
		"cost-falls", "the cost of a node with a long interval falls", "trickle"),
	holds("reset-on-inconsistency", "4.3", "a packet from a node whose cost is not higher resets the interval",
		"inconsistency-found", "a node with a long interval gets such a packet", "trickle"),
	holds("loop-detected", "3.1", "a packet that goes round a loop trips the cost test, if costs stay put",
		"steady-lap", "a packet goes round a loop while costs stay put", "loops"),
	holds("loop-forwarded", "5.4", "a looping packet is forwarded, and not taken for a duplicate",
		"packet-returns", "a packet comes back to a node, or seems to", "loops"),
	holds("beacon-first", "4.3", "after an inconsistency the beacon goes before any data",
		"beacon-owed", "a node finds an inconsistency", "loops"),
	holds("thl", "5", "each hop adds one to THL and changes nothing else", "packet-relayed", "a relay queues a packet", "forwarding"),
	holds("duplicate-suppressed", "5.4", "a duplicate of a queued or cached packet is suppressed",
		"duplicate-arrives", "such a duplicate arrives", "forwarding"),
	holds("retry-limit", "5", "a packet is transmitted no more often than the limit",
		"packet-given-up", "a packet is given up", "forwarding"),
	holds("queue-bound", "5.2", "the queue holds at most one packet of the client and a pool of others",
		"queue-full", "a packet finds the pool empty", "forwarding"),
	[]spec.Claim{
		{
			Name: "beacon-follows", Section: "4.3", Statement: "an inconsistency is followed by a beacon, even in a tight loop",
			Expect: spec.Holds, In: []string{"tight-loop"}, WitnessedBy: "beacon-owed",
		},
		claim.Refuted("loop-free", "", "2.2", "parents never form a loop", "routing"),
		claim.Refuted("cost-bounded", "", "4.3", "costs do not climb to whatever ceiling is set", "routing"),
		claim.Refuted("no-duplicates", "", "5.4", "no packet is delivered twice", "forwarding"),
		claim.Refuted("rising-loop-detected", "", "3.1", "a packet that goes round a loop trips the cost test even while costs rise", "rising-costs"),
		claim.Refuted("tinyos-beacon-first", "beacon-first", "4.3", "with TinyOS's timing the beacon goes before the data", "tinyos-timing"),
		claim.Refuted("tinyos-beacon-follows", "beacon-follows", "4.3", "with TinyOS's timing an inconsistency is followed by a beacon", "tinyos-timing"),
	},
)
