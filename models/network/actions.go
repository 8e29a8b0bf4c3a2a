package network

import (
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// Actions implements spec.Model.
func (m *Model[N, F, G]) Actions(s *State[N, F, G], enabled []Action) []Action {
	// A mishap and the frame that it befalls are one event; nothing comes between.
	if len(s.mishaps) > 0 {
		return m.radioActions(s, s.mishaps[0].Node, enabled)
	}
	before := len(enabled)
	for node := range s.Motes {
		if len(s.Motes[node].Radio) > 0 {
			enabled = m.radioActions(s, node, enabled)
		}
	}
	if m.env.Radio == Prompt && len(enabled) > before {
		return enabled
	}
	for i := range s.Delayed {
		enabled = m.offer(s, Action{Kind: Arrive, Node: s.Delayed[i].Node, Peer: s.Delayed[i].From, Index: i}, enabled)
	}
	for i, n := range s.news {
		// News is sorted by link, and that of one link arrives in order.
		if i == 0 || compareNews(s.news[i-1], n) != 0 {
			enabled = m.offer(s, Action{Kind: Notice, Node: n.Node, Peer: n.Link.Peer, Index: i}, enabled)
		}
	}
	for node := range s.Motes {
		enabled = m.nodeActions(s, node, enabled)
	}
	for i := range m.Own {
		for variant := range m.Own[i].Variants(s) {
			enabled = m.offer(s, Action{Kind: Own, Peer: i, Index: variant}, enabled)
		}
	}
	return m.linkActions(s, enabled)
}

// offer appends an action that the layer allows, once for each choice.
func (m *Model[N, F, G]) offer(s *State[N, F, G], a Action, enabled []Action) []Action {
	if m.Allow != nil && !m.Allow(s, a) {
		return enabled
	}
	if m.Choices == nil || a.Kind <= LoseAck {
		return append(enabled, a)
	}
	a.Choices = max(1, m.Choices(s, a))
	for a.Choice = range a.Choices {
		enabled = append(enabled, a)
	}
	return enabled
}

func (m *Model[N, F, G]) offerFault(s *State[N, F, G], a Action, enabled []Action) []Action {
	if s.left.Each[a.Kind] == 0 {
		return enabled
	}
	return m.offer(s, a, enabled)
}

// radioActions offers a node's next frame and the mishaps that can befall it,
// in rising order of neighbour, so that each set of them arises once.
func (m *Model[N, F, G]) radioActions(s *State[N, F, G], node int, enabled []Action) []Action {
	before := len(enabled)
	enabled = m.offer(s, Action{Kind: Transmit, Node: node}, enabled)
	if len(enabled) == before || s.left.Faults == 0 {
		return enabled
	}
	last := mishap{Peer: -1}
	if len(s.mishaps) > 0 {
		last = s.mishaps[len(s.mishaps)-1]
	}
	tx := &s.Motes[node].Radio[0]
	for _, peer := range m.Topology.Neighbours(node) {
		if peer < last.Peer || m.reach(s, node, peer, tx) == 0 {
			continue
		}
		if peer > last.Peer {
			for _, kind := range [...]Kind{Lose, Delay, Duplicate} {
				enabled = m.offerFault(s, Action{Kind: kind, Node: node, Peer: peer}, enabled)
			}
		}
		if tx.To == peer && !m.Unacked && !s.befalls(Lose, peer) && !s.befalls(LoseAck, peer) {
			enabled = m.offerFault(s, Action{Kind: LoseAck, Node: node, Peer: peer}, enabled)
		}
	}
	return enabled
}

// reach returns the weight of the link over which peer gets a frame, or 0.
func (m *Model[N, F, G]) reach(s *State[N, F, G], node, peer int, tx *Transmission[F]) int {
	if tx.To != peer && tx.To != spec.Broadcast && !m.Overhear {
		return 0
	}
	weight := m.Between(s, node, peer)
	if tx.Power > 0 && weight > tx.Power {
		return 0
	}
	return weight
}

func (m *Model[N, F, G]) nodeActions(s *State[N, F, G], node int, enabled []Action) []Action {
	if mote := &s.Motes[node]; !mote.Off {
		for timer := range m.Timers {
			if mote.Running(timer) {
				enabled = m.offer(s, Action{Kind: Fire, Node: node, Index: timer}, enabled)
			}
		}
		if m.Offers != nil && s.Submitted < m.env.Packets {
			for offer := range m.Offers(s, node) {
				enabled = m.offer(s, Action{Kind: Submit, Node: node, Index: offer}, enabled)
			}
		}
		enabled = m.offerFault(s, Action{Kind: Kill, Node: node}, enabled)
	}
	return m.offerFault(s, Action{Kind: Reboot, Node: node}, enabled)
}

func (m *Model[N, F, G]) linkActions(s *State[N, F, G], enabled []Action) []Action {
	if s.left.Each[ChangeLink] == 0 {
		return enabled
	}
	for link, l := range m.Topology.Links() {
		change := func(weight int) {
			if weight != s.Weights[link] {
				enabled = m.offer(s, Action{Kind: ChangeLink, Node: l.A, Peer: l.B, Index: weight}, enabled)
			}
		}
		change(0)
		for _, weight := range m.Weights {
			change(weight)
		}
		if first := m.firstWeight(link); first != 0 && !slices.Contains(m.Weights, first) {
			change(first)
		}
	}
	return enabled
}
