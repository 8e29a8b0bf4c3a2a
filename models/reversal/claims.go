package reversal

import "github.com/motecheck/motecheck/spec"

// Fluid is the model of Algorithm 1 under a routing policy that induces the
// least overload vector.
var Fluid = spec.Part[State, Action]{New: newBuilder, Scenarios: []spec.Scenario{
	{Name: "max-flow", Topology: "all:4"},
	{Name: "overload", Topology: "all:4", Set: spec.Settings{"demand": "200%", "varied": "true"}},
	{Name: "two-sources", Topology: "all:4", Set: spec.Settings{"demand": "75%", "sources": "2"}, Fuzz: spec.Settings{"sources": "4"}},
	{Name: "wrong-marks", Topology: "all:4", Set: spec.Settings{"faults": "1"}, Fuzz: spec.Settings{"faults": "8", "fallible": "1000000"}},
	{Name: "cut-off", Topology: "line:3", Set: spec.Settings{"cut-off": "true", "demand": "1"}},
}}

var (
	everywhere = []string{"max-flow", "overload", "two-sources", "wrong-marks"}
	plain      = []string{"max-flow"}
)

func holds(name, section, witness, statement string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Holds, In: everywhere, WitnessedBy: witness}
}

// Protocol is what the paper claims of Algorithm 1.
var Protocol = spec.Protocol{
	Name:    "reversal",
	Summary: "link reversal for throughput, on the fluid level",
	Paper:   "Rai, Li, Paschos and Modiano, Loop-Free Backpressure Routing Using Link-Reversal Algorithms, IEEE/ACM Transactions on Networking, 2017",
	Faults:  faults,
	Claims: []spec.Claim{
		holds("acyclic", "Lemma 3", "wrong-reversal", "every graph along the way is acyclic, also under wrong marks"),
		holds("least-overload", "Lemma 1", "uneven-overload", "the flows induce the least overload vector, and carry the DAG's max-flow"),
		holds("smallest-min-cut", "Lemmas 6, 7", "uneven-overload", "the overloaded nodes are the source's side of the smallest min-cut"),
		holds("link-to-reverse", "Lemmas 2, 5", "several-iterations", "there is a link to reverse while another DAG could carry more"),
		holds("overload-falls", "Lemma 4", "several-iterations", "each iteration lowers the overload vector lexicographically"),
		holds("progress", "Lemma 8", "plateau", "each iteration raises the max-flow, or keeps it and enlarges the smallest min-cut"),
		holds("carries-demand", "Theorems 1, 2", "stops-overloaded", "reversal stops, with a DAG that carries min(demand, max-flow)"),
		holds("within-bound", "Theorem 4", "several-iterations", "that DAG is found within ⌈N · max-flow / δ⌉ iterations"),
		holds("within-rational-bound", "Corollary 2", "several-iterations", "it is found within N · max-flow · the capacities' common denominator"),
		{
			Name: "within-unit-bound", Section: "Corollary 3", Expect: spec.Holds, In: []string{"max-flow", "wrong-marks"},
			WitnessedBy: "several-iterations", Statement: "with unit capacities it is found within N · E",
		},
		{
			Name: "capacity-falls", Section: "Lemma 8", Expect: spec.Refuted, In: plain,
			Statement: "as printed: each iteration lowers the min-cut's capacity, or keeps it and enlarges the cut",
		},
		{
			Name: "stops-within-bound", Section: "Theorem 4", Expect: spec.Refuted, In: []string{"cut-off"},
			Statement: "as printed: reversal stops within the bound, which is 0 if the destination is cut off",
		},
		{Name: "several-iterations", Section: "III-C", Expect: spec.Witness, In: plain, Statement: "a network needs more than one iteration"},
		{Name: "plateau", Section: "Lemma 8", Expect: spec.Witness, In: plain, Statement: "an iteration leaves the max-flow as it was"},
		{Name: "uneven-overload", Section: "II-C", Expect: spec.Witness, In: []string{"overload"}, Statement: "two queues grow at different rates"},
		{Name: "stops-overloaded", Section: "III-D", Expect: spec.Witness, In: []string{"overload"}, Statement: "reversal stops while nodes are still overloaded"},
		{Name: "wrong-reversal", Section: "IV", Expect: spec.Witness, In: []string{"wrong-marks"}, Statement: "links reverse on a wrong mark"},
	},
}
