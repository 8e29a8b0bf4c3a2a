package simulator

import "github.com/motecheck/motecheck/spec"

// Between returns the weight of the link between two nodes. It is 0 if there
// is none, it is down, or either node is off.
func (s *Simulator) Between(a, b int) int {
	link, linked := s.topology.LinkBetween(a, b)
	if !linked || !s.On(a) || !s.On(b) {
		return 0
	}
	return s.weights[link]
}

// Boot starts a node afresh, whether it was on or off.
func (s *Simulator) Boot(node int) {
	s.Kill(node)
	s.motes[node].on = true
	links := s.sensed(node)
	var peers, weights []int
	for _, l := range links {
		peers, weights = append(peers, l.Peer), append(weights, l.Weight)
	}
	s.emit(node, spec.EventBoot, spec.Radio{}, withList("weights", weights, withList("peers", peers)...)...)
	s.give(spec.Input{Kind: spec.InputInit, Node: node, Links: links})
	for _, l := range links {
		s.tell(l.Peer, node, l.Weight)
	}
}

// Kill switches a node off, with its timers and the frames at its radio.
func (s *Simulator) Kill(node int) {
	if !s.On(node) {
		return
	}
	links := s.sensed(node)
	s.motes[node] = mote{life: s.motes[node].life + 1}
	s.emit(node, spec.EventOff, spec.Radio{})
	for _, l := range links {
		s.tell(l.Peer, node, 0)
	}
}

// SetLink changes the weight of a link of the topology; 0 takes it down.
func (s *Simulator) SetLink(a, b, weight int) {
	link, linked := s.topology.LinkBetween(a, b)
	if !linked || s.weights[link] == weight {
		return
	}
	s.weights[link] = weight
	if s.options.Sensing && s.On(a) && s.On(b) {
		s.tell(a, b, weight)
		s.tell(b, a, weight)
	}
}

// sensed returns the working links that a node is told of.
func (s *Simulator) sensed(node int) (links []spec.Neighbour) {
	for _, peer := range s.topology.Neighbours(node) {
		if weight := s.Between(node, peer); weight > 0 && s.options.Sensing {
			links = append(links, spec.Neighbour{Peer: peer, Weight: weight})
		}
	}
	return links
}

func (s *Simulator) tell(node, peer, weight int) {
	s.emit(node, spec.EventLink, spec.Radio{}, spec.Int("peer", peer), spec.Int("weight", weight))
	s.give(spec.Input{Kind: spec.InputLink, Node: node, Links: []spec.Neighbour{{Peer: peer, Weight: weight}}})
}
