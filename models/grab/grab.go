// Package grab states what the M2RC paper claims of GRAB, and of the baselines
// Max-power and Min-power. Their rules are in package mesh.
package grab

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
	search "github.com/motecheck/motecheck/models/internal/meshsearch"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/spec"
)

// Protocol is what the paper claims of GRAB.
var Protocol = spec.Protocol{
	Name:    "grab",
	Summary: "gradient broadcast on credit, with the baselines Max-power and Min-power",
	Paper:   search.Paper,
	Claims:  slices.Concat(search.FieldClaims, claims),
	Faults:  faults,
}

// Network is GRAB's nodes on a topology, with the scenarios of its claims.
var Network = search.Part(mesh.NewGRAB, faults, slices.Concat(search.FieldScenarios, scenarios))

// Implementation returns the reference nodes.
func Implementation() spec.Implementation { return mesh.Host(mesh.NewGRAB, faults) }

var (
	// On complete:4, level gives the costs 0, 1, 2 and 2, and steep 0, 1, 2 and 3.
	level = spec.Settings{"radio": "prompt", "faults": "2", "losses": "2", "trails": "true", "powers": "1,2,3,1,1,1"}
	steep = level.With(spec.Settings{"powers": "1,3,4,1,2,1"})
)

var scenarios = []spec.Scenario{
	{Name: "mesh", Topology: "complete:4", Set: level.With(spec.Settings{"radio": "queued", "blackouts": "1"}), Fuzz: search.Rough},
	{Name: "low-credit", Topology: "complete:4", Set: steep.With(spec.Settings{"credit": "34"}), Fuzz: search.Rough},
	{Name: "no-credit", Topology: "complete:4", Set: steep.With(spec.Settings{"credit": "0", "width": "2"}), Fuzz: search.Rough},
	{Name: "some-credit", Topology: "complete:4", Set: steep.With(spec.Settings{"credit": "100", "width": "2", "powers": "1,3,9,1,4,1"}), Fuzz: search.Rough},
	{Name: "no-cache", Topology: "complete:4", Set: level.With(search.Lossy, spec.Settings{"cache": "0"}), Fuzz: search.Busy.With(spec.Settings{"credit": "50"})},
	{Name: "refresh", Topology: "complete:3", Set: level.With(spec.Settings{"rounds": "2", "faults": "1", "least-reports": "1", "powers": "1,3,1", "trails": "false", "sources": "far"}), Fuzz: search.Rough.With(spec.Settings{"rounds": "3"})},
	{Name: "max-power", Topology: "complete:4", Set: steep.With(spec.Settings{"scheme": "max-power", "credit": "100"}), Fuzz: search.Rough},
	{Name: "min-power", Topology: "complete:4", Set: steep.With(spec.Settings{"scheme": "min-power"}), Fuzz: search.Rough},
}

var forwarding = []string{"mesh", "no-credit", "low-credit", "some-credit", "refresh", "max-power", "min-power"}

var claims = []spec.Claim{
	claim.Holds("cost-falls", "2", "each hop is to a cheaper node", "relayed", forwarding...),
	claim.Holds("loop-free", "2", "on a settled field no copy is forwarded by a node that it has passed, even without the cache", "relayed", "no-cache", "max-power", "min-power"),
	claim.Holds("forwarding-ends", "2", "the forwarding of a report ends", "relayed", "no-cache", "mesh"),
	claim.Witness("relayed", "2", "a node forwards another's report", "no-cache"),
	claim.Holds("forward-once", "3", "a node forwards or delivers a cached report once", "copy-suppressed", forwarding...),
	claim.Witness("copy-suppressed", "3", "a second copy reaches a cheaper node", "mesh"),
	claim.Holds("within-budget", "2", "every transmission is charged to its copy, and the budget is never exceeded", "budget-runs-out", forwarding...),
	claim.Witness("budget-runs-out", "2", "a report is dropped for its budget", "low-credit"),
	claim.Witness("delivered", "2", "a relayed report reaches the sink", "min-power"),
	claim.Holds("fixed-branching", "1, 2", "GRAB reaches its 3 closest neighbours on credit and else the least-cost one; Max-power all; Min-power one", "credit-runs-out", forwarding...),
	claim.Witness("branches", "2", "a report goes out with other power than the least-cost path takes", "mesh"),
	claim.Witness("credit-runs-out", "2", "a report without credit is held to the least-cost path", "some-credit"),
	claim.Holds("refresh-on-loss", "2", "the sink rebuilds the cost field just when a window's throughput is too low", "field-repaired", "refresh"),
	{
		Name: "refresh-repairs", Property: "costs-settle", Section: "2", Expect: spec.Holds, In: []string{"refresh"}, WitnessedBy: "field-repaired",
		Statement: "an undisturbed refresh gives the least-power costs of the network that is left",
	},
	claim.Witness("field-repaired", "2", "a refresh moves a node to a costlier path, round a hole", "refresh"),
}

var faults = slices.Concat(search.Faults, []spec.Fault{
	{Name: "ignores-credit", Summary: "a report without credit still goes to 3 neighbours", CaughtBy: "fixed-branching"},
	{Name: "never-refreshes", Summary: "the sink never rebuilds the cost field", CaughtBy: "refresh-on-loss"},
})
