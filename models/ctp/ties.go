package ctp

import "github.com/motecheck/motecheck/models/network"

// sparse reports whether every way to break ties can be tried. All of a node's
// neighbours may choose in one step, so the ways grow exponentially with its degree.
func (m *model) sparse() bool {
	const mostNeighbours = 4
	for node := range m.Topology.Len() {
		if len(m.Topology.Neighbours(node)) > mostNeighbours {
			return false
		}
	}
	return true
}

// choices bounds the ways in which the nodes of one step can break their ties.
func (m *model) choices(s *state, a action) int {
	switch a.Kind {
	case network.Fire:
		return m.ties(s, a.Node, NoParent, nil)
	case network.Arrive:
		return m.ties(s, a.Node, a.Peer, &s.Delayed[a.Index].Frame)
	case network.Notice:
		return m.ties(s, a.Node, a.Peer, nil)
	case network.Transmit:
		if f := &s.Motes[a.Node].Radio[0].Frame; !f.Data {
			return m.tiesAround(s, a.Node, f)
		}
		return m.ties(s, a.Node, NoParent, nil)
	case network.ChangeLink:
		if !m.late {
			return m.ties(s, a.Node, a.Peer, nil) * m.ties(s, a.Peer, a.Node, nil)
		}
	case network.Kill, network.Reboot:
		if !m.late {
			return m.tiesAround(s, a.Node, nil)
		}
	default:
	}
	return 1
}

func (m *model) tiesAround(s *state, node int, f *Frame) int {
	product := 1
	for _, peer := range m.Topology.Neighbours(node) {
		product *= m.ties(s, peer, node, f)
	}
	return product
}

// ties counts the parents that a node may choose among after a peer's frame or, without
// one, after the loss of that peer. No other change of a link leaves more tied.
func (m *model) ties(s *state, node, peer int, f *Frame) int {
	rt := s.Nodes[node].routing
	if len(rt.table) < 2 || f != nil && f.Data {
		return 1
	}
	// Only a parent's news can leave others tied, where each change brings a computation.
	if m.rules.Reroutes(false) && peer != rt.Parent {
		return 1
	}
	if rt = rt.Clone(); f != nil {
		m.rules.Hear(&rt, peer, f)
	} else {
		rt.remove(peer)
	}
	var room [8]int
	return len(m.rules.Parents(&rt, room[:0]))
}
