package monitor

import (
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

// Unweighed is the reason of a run whose rules need the weights that a boot lacks.
const Unweighed = "a boot lists peers without their weights"

// BootLinks returns the links of a boot event, and whether each had its weight.
// A peer without one has weight 1.
func BootLinks(e *spec.Event) (links []spec.Neighbour, weighed bool) {
	peers, _ := e.Fields.Get("peers")
	weights, _ := e.Fields.Get("weights")
	for i, peer := range peers.List {
		l := spec.Neighbour{Peer: peer, Weight: 1}
		if i < len(weights.List) {
			l.Weight = weights.List[i]
		}
		links = append(links, l)
	}
	return links, len(weights.List) >= len(peers.List)
}

// Unbooted takes an event of a node that a complete trace has not shown to be on.
// If the event shows the node running, it leaves the run undecided and returns true.
func (j *Judge) Unbooted(e *spec.Event) bool {
	switch e.Kind {
	case spec.EventSend, spec.EventTx, spec.EventRx, spec.EventSubmit, spec.EventDeliver:
		j.Undecided(fmt.Sprintf("a node could not be followed: the trace is marked complete, but node %d acts without a boot event", e.Node))
		return true
	}
	return false
}
