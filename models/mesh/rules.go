// Package mesh holds the rules of M2RC, GRAB and their two baselines, which all
// forward reports down one cost field and differ in the power that they use.
// Packages m2rc and grab state what is claimed of them.
//
// A link's weight is the power that it takes to cross it. Sections are those of
// the M2RC paper.
package mesh

import (
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A Scheme is a way to choose the power of a transmission.
type Scheme string

// The schemes. Only M2RC has acks, and only GRAB rebuilds its cost field.
const (
	M2RC     Scheme = "m2rc"
	GRAB     Scheme = "grab"
	MaxPower Scheme = "max-power"
	MinPower Scheme = "min-power"
)

// The timers. M2RC has one from ackTimer on for each report that awaits an ack.
const (
	AdvertiseTimer = 0
	WindowTimer    = 1
	ackTimer       = 1
)

// CommandAdvertise makes the sink start a new round of advertisements.
const CommandAdvertise = "advertise"

// Rules are one scheme with its constants.
type Rules struct {
	Scheme Scheme
	Sink   int
	// Cache is how many reports a node remembers.
	Cache int
	// Waits is how many reports can await an ack at once.
	Waits int
	// Threshold is the count of acks that has to be exceeded for a decrease.
	Threshold int
	// Width is GRAB's fixed branching factor.
	Width int
	// LeastReports is what GRAB's sink has to get in a window.
	LeastReports int

	credit                   int
	backoff, timeout, window time.Duration
	prune, assist            bool
	controller, first, ties  string
	fault                    fault
	params                   func(*Rules, []spec.Param) []spec.Param
}

// NewM2RC returns M2RC's rules with their default constants.
func NewM2RC() *Rules {
	r := shared(M2RC, (*Rules).m2rcParams)
	r.Waits, r.Threshold, r.timeout = 8, 3, 100*time.Millisecond
	r.assist, r.controller, r.first = true, "miad", "closest"
	return r
}

// NewGRAB returns GRAB's rules. The parameter "scheme" makes them a baseline's.
func NewGRAB() *Rules {
	r := shared(GRAB, (*Rules).grabParams)
	r.Width, r.LeastReports, r.window = 3, 8, 50*time.Second
	return r
}

func shared(scheme Scheme, params func(*Rules, []spec.Param) []spec.Param) *Rules {
	return &Rules{
		Scheme: scheme, credit: 600, Cache: 16, backoff: time.Millisecond, prune: true, ties: "closest",
		fault: spec.NoFault, params: params,
	}
}

// Params returns the constants and design choices, bound to r.
func (r *Rules) Params() []spec.Param {
	// Each live scenario asks several times, so there is room for a scheme's and a caller's.
	const room = 14
	return r.params(r, append(make([]spec.Param, 0, room),
		spec.IntParam("sink", &r.Sink, 0, spec.Broadcast-1, "the sink's address"),
		spec.IntParam("credit", &r.credit, 0, 1_000_000, "what a report's budget adds to its source's cost, in per cent"),
		spec.IntParam("cache", &r.Cache, 0, 4096, "reports that a node remembers"),
		spec.DurationParam("backoff", &r.backoff, "the wait before an advertisement, for each unit of the link's power"),
		spec.BoolParam("prune", &r.prune, "whether a node whose cost falls drops the neighbours that are no longer cheaper"),
		spec.EnumParam("ties", &r.ties, "which of several least-cost neighbours is taken", "closest", "farthest"),
	))
}

func (r *Rules) m2rcParams(common []spec.Param) []spec.Param {
	return append(common,
		spec.EnumParam("controller", &r.controller, "how the branching factor rises and falls", "miad", "aiad", "mimd", "aimd"),
		spec.IntParam("threshold", &r.Threshold, 0, 1_000_000, "the branching factor falls when more reports than this are acked in a row"),
		spec.DurationParam("ack-timeout", &r.timeout, "the wait for an ack"),
		spec.IntParam("waits", &r.Waits, 1, 15, "reports that can await an ack at once"),
		spec.BoolParam("assist", &r.assist, "whether a new report heard from a cheaper node is forwarded"),
		spec.EnumParam("first", &r.first, "the neighbour that a branching factor of 1 reaches", "closest", "least-cost"),
	)
}

func (r *Rules) grabParams(common []spec.Param) []spec.Param {
	return append(common,
		spec.EnumParam("scheme", &r.Scheme, "GRAB, or one of the baselines", GRAB, MaxPower, MinPower),
		spec.IntParam("width", &r.Width, 1, spec.Broadcast, "neighbours that a report with credit is sent to"),
		spec.DurationParam("window", &r.window, "the time over which the sink measures throughput"),
		spec.IntParam("least-reports", &r.LeastReports, 0, 1_000_000, "the sink rebuilds the cost field after a window with fewer reports"),
	)
}

// FaultyParams returns Params and the parameter that plants one of some faults.
func (r *Rules) FaultyParams(faults []spec.Fault) []spec.Param {
	return append(r.Params(), spec.FaultParam(&r.fault, faults))
}

// Host returns the implementation that follows a scheme's rules.
func Host(rules func() *Rules, faults []spec.Fault) spec.Implementation {
	return network.Host(func(set spec.Settings) (network.WireRules[Node, Frame], error) {
		r := rules()
		return r, spec.Apply(r.FaultyParams(faults), set)
	})
}

// A fault is a deliberate mistake. Packages m2rc and grab describe them.
type fault string

const (
	countsHops    fault = "counts-hops"
	whispers      fault = "whispers"
	listsEquals   fault = "lists-equals"
	forwardsLevel fault = "forwards-level"
	overspends    fault = "overspends"
	skipsCache    fault = "skips-cache"
	ignoresCredit fault = "ignores-credit"
	neverRefresh  fault = "never-refreshes"
	unclamped     fault = "unclamped"
	neverWidens   fault = "never-widens"
	neverNarrows  fault = "never-narrows"
	ignoresFlag   fault = "ignores-flag"
	takesAnyAck   fault = "takes-any-ack"
	neverGivesUp  fault = "never-gives-up"
	neverAcks     fault = "never-acks"
)
