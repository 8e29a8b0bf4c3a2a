package lfbp

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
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
	smallestWins     fault = "smallest-wins"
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
	{Name: string(smallestWins), CaughtBy: "largest-difference", Summary: "gives a link to the commodity with the smallest backlog difference"},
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
	// Two bids differ only with three packets, and one slot keeps that search small.
	{Name: "contest", Topology: "line:3", Set: spec.Settings{"packets": "3", "commodities": "2", "slots": "1"}, Fuzz: manyFaults.With(spec.Settings{"commodities": "3"})},
}}

var (
	loaded     = []string{"steady", "two-sources"}
	framed     = []string{"radio", "two-commodities", "contest"}
	everywhere = slices.Concat([]string{"any-marks"}, loaded, framed)
)

// Protocol is what the paper claims of Algorithms 2, 3 and 4.
var Protocol = spec.Protocol{
	Name:    "lfbp",
	Summary: "loop-free backpressure, with real queues and thresholds",
	Paper:   "Rai, Li, Paschos and Modiano, Loop-Free Backpressure Routing Using Link-Reversal Algorithms, IEEE/ACM Transactions on Networking, 2017",
	Faults:  faults,
	Claims: []spec.Claim{
		claim.Holds("loop-free", "Lemma 3, IV", "each commodity's links form no cycle, whatever the marks and link changes", "link-returns-reversed", everywhere...),
		claim.Holds("labels-agree", "IV-C", "every link runs from a lower label to a higher", "link-returns-reversed", everywhere...),
		claim.Holds("packets-follow-dag", "IV", "a packet moves only from a lower label to a higher", "packet-on-reversed-link", framed...),
		claim.Holds("backpressure", "Algorithms 2, 4", "packets never go to a longer queue, over capacity, or both ways on a link", "packet-on-reversed-link", framed...),
		claim.Holds("largest-difference", "Algorithm 4", "a link carries a commodity with the largest backlog difference, of both directions", "contested-link", "two-commodities", "contest"),
		claim.Holds("threshold-finds-cut", "Theorem 3", "with R and T large enough, the marked nodes are the smallest min-cut", "relay-overloaded", loaded...),
		claim.Holds("carries-demand", "Corollary 1, IV-A", "in the end the DAG carries min(demand, max-flow), also from several sources", "relay-overloaded", loaded...),
		claim.Holds("clearing-keeps-throughput", "IV-B", "removing dead ends never lowers the DAG's max-flow", "dead-end", loaded...),
		claim.Holds("dead-ends-go", "IV-B", "in the end every node that is joined to the destination has a path to it", "dead-end", loaded...),
		claim.Refuted("loop-free-when-skewed", "loop-free", "Algorithm 3", "there is no cycle even if nodes end a period one after another", "skewed"),
		claim.Refuted("labels-fit-a-word", "labels-agree", "IV-C", "labels that move by 2^k agree with the links in a word of fixed size", "short-labels"),
		claim.Refuted("division-keeps-order", "labels-agree", "IV-C", "labels that are rescaled by integer division still agree with the links", "divided-labels"),
		claim.Witness("link-returns-reversed", "IV-C", "a link returns and runs from the higher ID to the lower", "any-marks"),
		claim.Witness("packet-on-reversed-link", "Algorithm 3", "a packet crosses a link that was reversed", "radio"),
		claim.Witness("contested-link", "Algorithm 4", "a commodity takes a link from one with a smaller difference", "contest"),
		claim.Witness("relay-overloaded", "Theorem 3", "a node other than a source crosses the threshold", "steady"),
		claim.Witness("dead-end", "IV-B", "a DAG that carries the demand has a dead end", "steady"),
	},
}
