// Package bcp is the Backpressure Collection Protocol of Moeller, Sridharan,
// Krishnamachari and Gnawali, "Routing Without Routes" (IPSN 2010).
//
// Its rules are the methods of Rules. Search, simulation and the judge of
// recordings all call them.
package bcp

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Service is the order in which waiting packets leave.
type Service string

// The orders of service.
const (
	LIFO Service = "lifo"
	FIFO Service = "fifo"
)

// An Arithmetic is a way to compute Equation 5.
type Arithmetic string

const (
	// Exact is the equation as printed.
	Exact Arithmetic = "exact"
	// Rounded rounds the penalty and the rate down to whole numbers.
	Rounded Arithmetic = "rounded"
	// Markov leaves the rate out, and takes ETX from a two-state chain.
	Markov Arithmetic = "markov"
)

// A Filter is a way to recognise duplicates, on which the paper is silent.
type Filter string

const (
	// LastPacket compares all of a packet with the last from that neighbour.
	LastPacket Filter = "packet"
	// LastHeader compares only its origin, sequence number and hop count.
	LastHeader Filter = "header"
	// Recent looks for its origin and sequence number among the latest of all.
	Recent Filter = "recent"
)

// Rules are BCP with its constants and design choices. Params describes them.
type Rules struct {
	V, Size, Attempts, Memory, Clock, HopLimit int

	Hold, Beacon time.Duration
	Service      Service
	Arithmetic   Arithmetic
	Filter       Filter
	Sinks        string

	Floating, FlightSlot, Reroute, IdleBeacons bool

	sinks []int
	fault fault
}

// NewRules returns the rules of the paper.
func NewRules() *Rules {
	return &Rules{
		V: 2, Size: 11, Attempts: 6, Memory: 90, Clock: 1_000_000,
		Hold: 50 * time.Millisecond, Beacon: 5 * time.Second,
		Service: LIFO, Arithmetic: Exact, Filter: LastPacket,
		Floating: true, FlightSlot: true, IdleBeacons: true,
	}
}

// Params returns the parameters, bound to r.
func (r *Rules) Params() []spec.Param {
	return []spec.Param{
		spec.IntParam("v", &r.V, 0, 1000, "V, the backlog difference that one expected transmission costs"),
		spec.IntParam("queue", &r.Size, 1, 60_000, "packets that the data queue holds"),
		spec.EnumParam("service", &r.Service, "which waiting packet leaves first", LIFO, FIFO),
		spec.BoolParam("floating", &r.Floating, "whether a discarded packet stays in the backlog, as a virtual one"),
		spec.BoolParam("flight-slot", &r.FlightSlot, "whether the packet in flight has a place outside the data queue"),
		spec.IntParam("attempts", &r.Attempts, 1, 100, "transmissions of a packet before weights are computed again"),
		spec.BoolParam("reroute", &r.Reroute, "whether each retry chooses its next hop afresh"),
		spec.DurationParam("hold", &r.Hold, "tau, the wait before weights are computed again"),
		spec.EnumParam("weight", &r.Arithmetic, "how the weight is computed", Exact, Rounded, Markov),
		spec.IntParam("memory", &r.Memory, 0, 100, "the percentage of each moving average that is the past"),
		spec.IntParam("clock", &r.Clock, 1, 1_000_000, "ticks a second of the clock that times transmissions"),
		spec.EnumParam("filter", &r.Filter, "how duplicates are recognised", LastPacket, LastHeader, Recent),
		spec.IntParam("hop-limit", &r.HopLimit, 0, 255, "hops after which a relay discards a packet; 0 is no limit"),
		spec.DurationParam("beacon", &r.Beacon, "the time between beacons"),
		spec.BoolParam("idle-beacons", &r.IdleBeacons, "whether only nodes with no backlog send beacons"),
		spec.TextParam("sinks", &r.Sinks, "nodes, separated by commas", "the nodes that start as sinks; by default the first"),
	}
}

// SinkAddresses returns the nodes that start as sinks, where nodes have numbers
// rather than names.
func (r *Rules) SinkAddresses() ([]int, error) { return r.findSinks(strconv.Atoi) }

func (r *Rules) findSinks(find func(name string) (int, error)) ([]int, error) {
	if r.Sinks == "" {
		return []int{0}, nil
	}
	return findNodes("sinks", r.Sinks, find)
}

func findNodes(param, names string, find func(name string) (int, error)) (nodes []int, err error) {
	for name := range strings.SplitSeq(names, ",") {
		node, err := find(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("parameter %s is %q, but must list nodes: %w", param, names, err)
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}

func (r *Rules) faultyParams() []spec.Param {
	return append(r.Params(), spec.FaultParam(&r.fault, faults))
}

// Implementation returns the reference node. The command "sink" with the
// argument 1 makes a node a sink, and with 0 an ordinary node.
func Implementation() spec.Implementation {
	return network.Host(func(set spec.Settings) (_ network.WireRules[node, Frame], err error) {
		r := NewRules()
		if err := spec.Apply(r.faultyParams(), set); err != nil {
			return nil, err
		}
		r.sinks, err = r.SinkAddresses()
		return engine{r}, err
	})
}

var profiles = []spec.Profile{
	{Name: "paper", Summary: "the constants of sections 4 and 5"},
	{Name: "tinyos", Summary: "the authors' code, built with LIFO and VIRTQ", Set: spec.Settings{
		"attempts": "5", "hold": "48.828125ms", "weight": "rounded", "clock": "1024", "filter": "header", "beacon": "4.8828125s",
	}},
	{Name: "contiki", Summary: "the BCP of ANRG's HDCP repository", Set: spec.Settings{
		"queue": "25", "flight-slot": "false", "attempts": "5", "reroute": "true", "hold": "15.625ms", "weight": "markov",
		"clock": "128", "filter": "recent", "hop-limit": "10", "idle-beacons": "false",
	}},
}
