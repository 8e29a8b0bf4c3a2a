package monitor

import "github.com/motecheck/motecheck/spec"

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
