// Package kinds lists the names in docs/reference/events.md. Monitors pass over
// a kind that they do not know, so a mistyped one must be caught as it is read.
package kinds

import (
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// Formats are the layouts of recordings.
var Formats = strings.Fields("native pcap tossim serial listen tossim1 cooja rounds graph distalgo ns3 log")

const (
	shared = "boot off send tx rx ack done submit deliver link command end"
	mesh   = "acked branching cost drop"
)

var own = map[string]string{
	"ctp": `am-receive am-send am-snoop attempt attempt-done attempt-failed beacon beacon-heard beacon-timer busy debug
		dropped duplicate estimate forwarded idle inconsistency loopback no-route offer overflow parent pause queue
		queue-full queued received relay retry root route-best route-current route-reject route-row route-skip
		route-update sent table-insert table-refuse table-update unroot`,
	"bcp": `accept ack-heard admit attempt attempt-done backlog-heard bad-checksum beacon beacon-done beacon-heard
		beacon-timer burst-end burst-offer burst-offered burst-route busy debug depart discard dropped duplicate error
		estimate filtered give-up local null offer pop pop-bottom push queue queued relay retry root underflow unroot`,
	"bvr": `attempt boot-time coordinates debug dropped duplicate error fallback flood-end flood-failed flood-received
		flood-retry flood-scope flood-sent flood-start greedy header hop no-route overflow received reroute route-row
		route-start route-update stuck to-self`,
	"gafni-bertsekas": `algorithm changed cut dest dropped edge flip forward generate height heights neighbour nodes quiet
		remove reverse reversed rise round sink source`,
	"reversal": "dest edge flip overloaded quiet round source",
	"lfbp":     "",
	"m2rc":     mesh,
	"grab":     mesh,
}

// Of returns the kinds of event of a protocol, or nil for one that is not listed.
func Of(protocol string) []string {
	names, listed := own[protocol]
	if !listed {
		return nil
	}
	return slices.Concat(strings.Fields(shared), strings.Fields(names))
}

// Nodeless reports whether a kind is about the whole network, and so needs no
// node. Apart from the end, these are from the logs of link reversal.
func Nodeless(kind string) bool {
	switch kind {
	case spec.EventEnd, "algorithm", "nodes", "round", "quiet", "cut":
		return true
	}
	return false
}
