// Package m2rc states what is claimed of M2RC, which widens a report's path down
// a cost field where acks go missing. Its rules are in package mesh.
package m2rc

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
	search "github.com/motecheck/motecheck/models/internal/meshsearch"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// Protocol is what the paper claims of M2RC.
var Protocol = spec.Protocol{
	Name:    "m2rc",
	Summary: "multipath forwarding down a cost field, widened and narrowed by acks",
	Paper:   search.Paper,
	Claims:  slices.Concat(search.FieldClaims, claims),
	Faults:  faults,
}

// Network is M2RC's nodes on a topology, with the scenarios of its claims.
var Network = search.Part(mesh.NewM2RC, faults, slices.Concat(search.FieldScenarios, scenarios))

// Implementation returns the reference nodes.
func Implementation() spec.Implementation { return mesh.Host(mesh.NewM2RC, faults) }

var (
	// On complete:4, level gives the costs 0, 1, 2 and 2, and steep 0, 1, 2 and 3.
	level = spec.Settings{"radio": "prompt", "threshold": "0", "powers": "1,2,3,1,1,1"}
	steep = level.With(spec.Settings{"powers": "1,3,4,1,2,1"})
	basic = spec.Settings{"assist": "false", "trails": "true"}
	twice = spec.Settings{"faults": "2", "losses": "2"}
)

var scenarios = []spec.Scenario{
	{Name: "acks", Topology: "complete:4", Set: level.With(twice), Fuzz: search.Rough},
	{Name: "blackout", Topology: "complete:4", Set: steep.With(search.Lossy, spec.Settings{"blackouts": "1", "packets": "2", "sources": "far", "credit": "100"}), Fuzz: search.Rough},
	{Name: "early-timeouts", Topology: "complete:3", Set: level.With(search.Lossy, spec.Settings{"radio": "queued", "powers": "1,2,1"}), Fuzz: search.Busy},
	{Name: "moving-field", Topology: "complete:3", Set: level.With(search.Lossy, spec.Settings{"field": "forming", "powers": "1,3,1", "sources": "far"}), Fuzz: search.Rough.With(spec.Settings{"rounds": "3"})},
	{Name: "basic", Topology: "complete:4", Set: level.With(basic, search.Lossy, twice, spec.Settings{"cache": "0"}), Fuzz: search.Busy.With(spec.Settings{"credit": "50"})},
	{Name: "assisted", Topology: "complete:4", Set: level.With(search.Lossy, twice, spec.Settings{"trails": "true"}), Fuzz: search.Busy},
	{Name: "no-cache", Topology: "line:3", Set: level.With(search.Lossy, spec.Settings{"cache": "0", "trails": "true", "powers": "1", "credit": "100", "sources": "far"}), Fuzz: search.Busy.With(spec.Settings{"packets": "2", "credit": "25"})},
	{Name: "good-links", Topology: "complete:4", Set: steep.With(search.Lossy, twice, spec.Settings{"endless": "true", "threshold": "1"}), Fuzz: spec.Settings{"faults": "3", "losses": "3", "threshold": "0"}},
	{Name: "detour", Topology: "complete:3", Set: spec.Settings{"field": "forming", "radio": "prompt", "faults": "0", "powers": "2,3,2", "packets": "0"}},
}

var acking = []string{"acks", "blackout", "early-timeouts", "moving-field"}

var claims = []spec.Claim{
	claim.Refuted("closest-is-least-cost", "", "1, 3", "a node's closest listed neighbour is on a least-cost path", "detour"),

	claim.Holds("cost-falls", "3", "in basic forwarding each hop is to a cheaper node", "relayed", "basic"),
	claim.Holds("loop-free", "3", "no copy is forwarded by a node that it has passed: in basic forwarding even without the cache", "relayed", "basic", "assisted"),
	claim.Witness("relayed", "3", "a node forwards another's report", "basic"),
	claim.Refuted("cost-falls-when-assisting", "cost-falls", "3", "each hop is to a cheaper node although nodes forward what they hear from cheaper ones", "assisted"),
	claim.Refuted("loop-free-without-cache", "loop-free", "3", "assisted forwarding is loop-free when the cache has forgotten the report", "no-cache"),
	claim.Holds("forwarding-ends", "3", "the budget ends the forwarding of a report, even in a loop", "assists", "no-cache", "assisted"),
	claim.Witness("assists", "3", "a node forwards a report that it heard from a cheaper one", "assisted"),
	claim.Holds("forward-once", "3", "a node forwards or delivers a cached report once, retries apart", "copy-suppressed", acking...),
	claim.Witness("copy-suppressed", "3", "a second copy reaches a cheaper node", "acks"),
	claim.Holds("within-budget", "2, 3", "every transmission is charged to its copy, and the budget is never exceeded", "budget-runs-out", append([]string{"no-cache"}, acking...)...),
	claim.Witness("budget-runs-out", "2", "a report is dropped for its budget", "no-cache"),
	claim.Witness("delivered", "3", "a relayed report reaches the sink", "acks"),

	claim.Holds("branching-in-range", "3", "the branching factor stays between 1 and the list's length", "widens", acking...),
	claim.Holds("timeout-doubles", "3", "a timeout doubles the branching factor, up to the list's length", "widens", acking...),
	claim.Witness("widens", "3", "a timeout raises the branching factor", acking...),
	claim.Holds("flag-halves", "3", "a cheaper node's flagged ack halves the branching factor", "flagged-ack", "acks", "early-timeouts"),
	claim.Witness("flagged-ack", "3", "a flagged ack reaches a node that has widened", "acks", "early-timeouts"),
	claim.Holds("returns-to-one", "3, 4", "once losses stop, the branching factor of every node that keeps sending returns to 1 and stays", "narrows", "good-links"),
	claim.Witness("narrows", "3", "plain acks lower the branching factor", "good-links"),
	claim.Holds("only-cheaper-acks", "3", "an explicit or implicit ack counts just if it is a cheaper node's", "ack-refused", acking...),
	claim.Witness("ack-refused", "3", "a waiting node hears its report from one that is no cheaper", "acks"),
	claim.Holds("sender-acked", "3", "a cheaper node answers each report with a frame that reaches its sender", "implicit-ack", acking...),
	claim.Witness("implicit-ack", "3", "an overheard forward serves as the ack", "acks"),
	claim.Holds("retries-end", "1, 3", "every wait for an ack ends", "gives-up", acking...),
	claim.Witness("gives-up", "1", "a node gives up after it has tried its whole list", "blackout"),
}

var faults = slices.Concat(search.Faults, []spec.Fault{
	{Name: "unclamped", Summary: "the branching factor outgrows the list", CaughtBy: "branching-in-range"},
	{Name: "never-widens", Summary: "a retry uses the same branching factor", CaughtBy: "timeout-doubles"},
	{Name: "never-narrows", Summary: "acks never lower the branching factor", CaughtBy: "returns-to-one"},
	{Name: "ignores-flag", Summary: "a flagged ack is taken as a plain one", CaughtBy: "flag-halves"},
	{Name: "takes-any-ack", Summary: "an ack counts whatever its sender's cost", CaughtBy: "only-cheaper-acks"},
	{Name: "never-acks", Summary: "no explicit ack is sent", CaughtBy: "sender-acked"},
	{Name: "never-gives-up", Summary: "after the whole list was tried, the report starts again with a fresh budget", CaughtBy: "retries-end"},
})
