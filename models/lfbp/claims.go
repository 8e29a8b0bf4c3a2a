package lfbp

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type fault string

const (
	proseDirection   fault = "prose-direction"
	oneSided         fault = "one-sided"
	newLinkByID      fault = "new-link-by-id"
	labelOnce        fault = "label-once"
	stickyMarks      fault = "sticky-marks"
	uphill           fault = "uphill"
	ignoresDirection fault = "ignores-direction"
	clearsRelays     fault = "clears-relays"
)

var faults = []spec.Fault{
	{Name: string(proseDirection), CaughtBy: "carries-demand", Summary: "reverses links from overloaded nodes to the others, as the prose of III-C says"},
	{Name: string(oneSided), CaughtBy: "loop-free", Summary: "goes on using a link that the neighbour has reversed"},
	{Name: string(newLinkByID), CaughtBy: "loop-free", Summary: "directs a new link by IDs rather than labels"},
	{Name: string(labelOnce), CaughtBy: "labels-agree", Summary: "lowers its label only the first time that it is overloaded"},
	{Name: string(stickyMarks), CaughtBy: "threshold-finds-cut", Summary: "keeps its mark when a period ends"},
	{Name: string(uphill), CaughtBy: "backpressure", Summary: "sends to a neighbour with a longer queue"},
	{Name: string(ignoresDirection), CaughtBy: "packets-follow-dag", Summary: "uses incoming links too"},
	{Name: string(clearsRelays), CaughtBy: "clearing-keeps-throughput", Summary: "overlooks its first link when it tests for a dead end"},
}

// Marks is the model of directions and labels under arbitrary overload marks.
var Marks = spec.Part[MarksState, MarksAction]{New: newMarks, Scenarios: []spec.Scenario{
	{Name: "any-marks", Topology: "complete:4", Set: spec.Settings{"faults": "2"}, Fuzz: spec.Settings{"faults": "40", "periods": "100", "rescale-every": "12"}},
	{Name: "skewed", Topology: "complete:3", Set: spec.Settings{"epochs": "skewed", "periods": "1", "faults": "0"}},
	{Name: "short-labels", Topology: "line:2", Set: spec.Settings{"label-bits": "8", "periods": "6", "rescale-every": "6", "faults": "0"}},
	{Name: "divided-labels", Topology: "line:2", Set: spec.Settings{"rescaling": "divide", "faults": "0"}},
}}

// Steady is the model of real queues and thresholds under a constant load.
var Steady = spec.Part[SteadyState, SteadyAction]{New: newSteady, Scenarios: []spec.Scenario{
	{Name: "steady", Topology: "all:4", Set: spec.Settings{"faults": "1"}, Fuzz: spec.Settings{"faults": "2"}},
	{Name: "two-sources", Topology: "all:4", Set: spec.Settings{"sources": "2", "ties": "hold"}},
}}

var manyFaults = spec.Settings{
	"faults": "20", "losses": "6", "delays": "6", "duplicates": "3", "link-changes": "8", "kills": "1", "reboots": "3",
	"packets": "40", "slots": "12", "period": "2", "threshold": "1",
}

// Radio is the model of whole nodes, which exchange frames over a faulty radio.
var Radio = spec.Part[radioState, network.Action]{New: newRadio, Scenarios: []spec.Scenario{
	{Name: "radio", Topology: "complete:3", Set: spec.Settings{"packets": "3"}, Fuzz: manyFaults},
	{Name: "two-commodities", Topology: "line:3", Set: spec.Settings{"packets": "2", "commodities": "2"}, Fuzz: manyFaults},
}}

var (
	loaded     = []string{"steady", "two-sources"}
	framed     = []string{"radio", "two-commodities"}
	everywhere = slices.Concat([]string{"any-marks"}, loaded, framed)
)

func holds(name, section, witness string, in []string, statement string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Holds, In: in, WitnessedBy: witness}
}

func refuted(name, property, section, in, statement string) spec.Claim {
	return spec.Claim{Name: name, Property: property, Section: section, Statement: statement, Expect: spec.Refuted, In: []string{in}}
}

func witness(name, section, in, statement string) spec.Claim {
	return spec.Claim{Name: name, Section: section, Statement: statement, Expect: spec.Witness, In: []string{in}}
}

// Protocol is what the paper claims of Algorithms 2, 3 and 4.
var Protocol = spec.Protocol{
	Name:    "lfbp",
	Summary: "loop-free backpressure, with real queues and thresholds",
	Paper:   "Rai, Li, Paschos and Modiano, Loop-Free Backpressure Routing Using Link-Reversal Algorithms, IEEE/ACM Transactions on Networking, 2017",
	Faults:  faults,
	Claims: []spec.Claim{
		holds("loop-free", "Lemma 3, IV", "link-returns-reversed", everywhere, "each commodity's links form no cycle, whatever the marks and link changes"),
		holds("labels-agree", "IV-C", "link-returns-reversed", everywhere, "every link runs from a lower label to a higher"),
		holds("packets-follow-dag", "IV", "packet-on-reversed-link", framed, "a packet moves only from a lower label to a higher"),
		holds("backpressure", "Algorithms 2, 4", "packet-on-reversed-link", framed, "packets never go to a longer queue, over capacity, or both ways on a link"),
		holds("threshold-finds-cut", "Theorem 3", "relay-overloaded", loaded, "with R and T large enough, the marked nodes are the smallest min-cut"),
		holds("carries-demand", "Corollary 1, IV-A", "relay-overloaded", loaded, "in the end the DAG carries min(demand, max-flow), also from several sources"),
		holds("clearing-keeps-throughput", "IV-B", "dead-end", loaded, "removing dead ends never lowers the DAG's max-flow"),
		holds("dead-ends-go", "IV-B", "dead-end", loaded, "in the end every node that is joined to the destination has a path to it"),
		refuted("loop-free-when-skewed", "loop-free", "Algorithm 3", "skewed", "there is no cycle even if nodes end a period one after another"),
		refuted("labels-fit-a-word", "labels-agree", "IV-C", "short-labels", "labels that move by 2^k agree with the links in a word of fixed size"),
		refuted("division-keeps-order", "labels-agree", "IV-C", "divided-labels", "labels that are rescaled by integer division still agree with the links"),
		witness("link-returns-reversed", "IV-C", "any-marks", "a link returns and runs from the higher ID to the lower"),
		witness("packet-on-reversed-link", "Algorithm 3", "radio", "a packet crosses a link that was reversed"),
		witness("relay-overloaded", "Theorem 3", "steady", "a node other than a source crosses the threshold"),
		witness("dead-end", "IV-B", "steady", "a DAG that carries the demand has a dead end"),
	},
}
