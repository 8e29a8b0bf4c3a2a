package gafnibertsekas

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type fault string

const (
	hasty         fault = "hasty"
	guesses       fault = "guesses"
	destReverses  fault = "dest-reverses"
	noTieBreak    fault = "no-tie-break"
	shortRise     fault = "short-rise"
	keepsDeadLink fault = "keeps-dead-link"
	noRefresh     fault = "no-refresh"
)

var faults = []spec.Fault{
	{Name: string(hasty), CaughtBy: "routed-nodes-stay", Summary: "reverses whenever it loses a link"},
	{Name: string(guesses), CaughtBy: "routed-nodes-stay", Summary: "takes the link of a neighbour that it has not heard for incoming"},
	{Name: string(destReverses), CaughtBy: "routed-nodes-stay", Summary: "the destination reverses like any other node"},
	{Name: string(noTieBreak), CaughtBy: "loop-free", Summary: "a link between equal heights is outgoing at both ends"},
	{Name: string(shortRise), CaughtBy: "reversal-opens-links", Summary: "rises one level too little; in list form, reverses just one link"},
	{Name: string(keepsDeadLink), CaughtBy: "finds-routes", Summary: "keeps a neighbour whose link is down"},
	{Name: string(noRefresh), CaughtBy: "finds-routes", Summary: "never repeats its height, so a lost frame is not made good"},
}

var (
	partial     = spec.Settings{"method": "partial"}
	manyFailing = spec.Settings{"faults": "8"}
	manyFaults  = spec.Settings{
		"faults": "10", "losses": "4", "delays": "4", "duplicates": "2", "link-changes": "6", "kills": "2", "reboots": "1",
	}
)

// Lists is the model in which a sink turns its links round in one step.
var Lists = spec.Part[State, Action]{New: newLists, Scenarios: []spec.Scenario{
	{Name: "full-lists", Topology: "all:4", Fuzz: manyFailing},
	{Name: "partial-lists", Topology: "all:4", Set: partial, Fuzz: manyFailing},
	{Name: "partition", Topology: "all:4", Set: spec.Settings{"partitions": "true"}, Fuzz: spec.Settings{"faults": "3"}},
}}

// Heights is the model in which nodes broadcast their heights over a faulty radio.
var Heights = spec.Part[state, network.Action]{New: newHeights, Scenarios: []spec.Scenario{
	{Name: "full-heights", Topology: "all:4", Fuzz: manyFaults},
	{Name: "partial-heights", Topology: "all:4", Set: partial, Fuzz: manyFaults},
}}

var (
	byLists    = []string{"full-lists", "partial-lists"}
	byHeights  = []string{"full-heights", "partial-heights"}
	connected  = slices.Concat(byLists, byHeights)
	everywhere = append([]string{"partition"}, connected...)
)

// Protocol is what is claimed of link reversal. Sections are those of the LFBP
// paper, which restates the claims.
var Protocol = spec.Protocol{
	Name:    "gafni-bertsekas",
	Summary: "full and partial link reversal, for routes that survive link failures",
	Paper:   "Gafni and Bertsekas (1981), as restated in Rai, Li, Paschos and Modiano, Loop-Free Backpressure Routing Using Link-Reversal Algorithms",
	Faults:  faults,
	Claims: []spec.Claim{
		{
			Name: "loop-free", Section: "I", Expect: spec.Holds, In: everywhere, WitnessedBy: "spared-link",
			Statement: "the links' directions never form a cycle",
		},
		{
			Name: "routed-nodes-stay", Section: "IV-B", Expect: spec.Holds, In: everywhere, WitnessedBy: "repair",
			Statement: "a node with a path to the destination never reverses",
		},
		{
			Name: "reversal-opens-links", Section: "III", Expect: spec.Holds, In: byHeights, WitnessedBy: "stale-reversal",
			Statement: "a new height turns all of a node's links outwards; under partial reversal, at least one",
		},
		{
			Name: "finds-routes", Section: "III", Expect: spec.Holds, In: everywhere, WitnessedBy: "repair",
			Statement: "in the end, every node that is joined to the destination has a path to it",
		},
		{
			Name: "stops", Section: "III", Expect: spec.Holds, In: connected, WitnessedBy: "repair",
			Statement: "reversal stops in a connected network",
		},
		{
			Name: "stops-when-cut-off", Property: "stops", Section: "III", Expect: spec.Refuted, In: []string{"partition"},
			Statement: "reversal stops in a part that is cut off from the destination",
		},
		{
			Name: "views-loop-free", Section: "I", Expect: spec.Refuted, In: []string{"full-heights"},
			Statement: "the links that nodes believe to be outgoing never form a cycle",
		},
		{Name: "repair", Section: "III", Expect: spec.Witness, In: []string{"full-lists"}, Statement: "a reversal restores all routes after a link has failed"},
		{Name: "spared-link", Section: "III", Expect: spec.Witness, In: []string{"partial-lists"}, Statement: "a partial reversal leaves a link as it was"},
		{Name: "stale-reversal", Section: "III", Expect: spec.Witness, In: []string{"full-heights"}, Statement: "a node reverses before all neighbours know its old height"},
	},
}
