package meshsearch

import (
	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/spec"
)

// Paper is the source of both protocols' claims.
const Paper = "Morcos, Matta and Bestavros, M2RC: Multiplicative-increase/additive-decrease Multipath Routing Control for Wireless Sensor Networks"

// Settings that the scenarios of both protocols build on.
var (
	// Lossy allows no fault but a lost frame.
	Lossy = spec.Settings{"delays": "0", "duplicates": "0", "link-changes": "0", "kills": "0", "reboots": "0"}
	// Busy is for random schedules, which afford more of everything.
	Busy = spec.Settings{"packets": "6", "sources": "all", "faults": "8", "losses": "6"}
	// Rough adds every other fault to Busy.
	Rough = Busy.With(spec.Settings{"delays": "3", "duplicates": "3", "link-changes": "2", "kills": "2", "reboots": "2", "blackouts": "3"})

	forming = spec.Settings{"field": "forming", "packets": "0", "radio": "prompt", "powers": "1,4,3,1,2,1"}
)

// FieldScenarios are those of FieldClaims.
var FieldScenarios = []spec.Scenario{
	{Name: "field", Topology: "complete:4", Set: forming, Fuzz: spec.Settings{"faults": "6", "delays": "3", "duplicates": "3", "rounds": "3"}},
	{Name: "lost-advertisement", Topology: "complete:3", Set: forming.With(Lossy, spec.Settings{"powers": "1,3,1"})},
	{Name: "unpruned", Topology: "complete:4", Set: forming.With(spec.Settings{"prune": "false", "faults": "0"})},
}

// FieldClaims are about the cost field, which both protocols build alike.
var FieldClaims = []spec.Claim{
	claim.Holds("costs-settle", "3", "unless an advertisement is lost or the network changes, a round's costs settle to the least-power costs", "cost-improves", "field"),
	claim.Witness("cost-improves", "3", "a node hears of a cheaper path after it has taken a cost", "field"),
	claim.Refuted("costs-survive-loss", "", "3", "costs settle to the least-power costs although an advertisement is lost", "lost-advertisement"),
	claim.Holds("neighbours-cheaper", "3", "every listed neighbour is cheaper, and the list is in order of distance", "list-pruned", "field"),
	claim.Holds("neighbours-listed", "3", "unless an advertisement is lost or the network changes, a node comes to list every cheaper neighbour", "cost-improves", "field"),
	claim.Witness("list-pruned", "3", "a node whose cost falls drops a neighbour", "field"),
	claim.Refuted("cheaper-without-pruning", "neighbours-cheaper", "3", "every listed neighbour is cheaper if nodes only ever add to their lists", "unpruned"),
}

// Faults are the planted faults in what the protocols share.
var Faults = []spec.Fault{
	{Name: "counts-hops", Summary: "a cost adds 1 for each link, not its power", CaughtBy: "costs-settle"},
	{Name: "whispers", Summary: "an advertisement goes out with the least power", CaughtBy: "neighbours-listed"},
	{Name: "lists-equals", Summary: "a neighbour of equal cost is listed", CaughtBy: "neighbours-cheaper"},
	{Name: "forwards-level", Summary: "a node forwards for a sender of equal cost", CaughtBy: "cost-falls"},
	{Name: "overspends", Summary: "a report is sent although its budget is spent", CaughtBy: "within-budget"},
	{Name: "skips-cache", Summary: "the cache is not consulted", CaughtBy: "forward-once"},
}
