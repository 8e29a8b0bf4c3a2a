package network

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// Next implements spec.Model.
func (m *Model[N, F, G]) Next(s *State[N, F, G], a Action) {
	s.Last.begin(a)
	if a.Kind < faultKinds {
		s.left.spend(a.Kind)
	}
	switch a.Kind {
	case Lose, Delay, Duplicate, LoseAck:
		s.mishaps = append(s.mishaps, mishap{Kind: a.Kind, Node: a.Node, Peer: a.Peer})
	case ChangeLink:
		m.changeLink(s, a.Node, a.Peer, a.Index)
	case Kill:
		m.kill(s, a.Node)
	case Reboot:
		m.reboot(s, a.Node)
	case Transmit:
		m.transmit(s, a.Node)
	case Arrive:
		late := s.Delayed[a.Index]
		s.Delayed = slices.Delete(s.Delayed, a.Index, a.Index+1)
		m.receive(s, &late)
	case Notice:
		n := s.news[a.Index]
		s.news = slices.Delete(s.news, a.Index, a.Index+1)
		m.notice(s, n)
	case Submit:
		in := spec.Input{Kind: spec.InputPacket, Node: a.Node, Packet: spec.Packet{ID: s.Submitted}}
		if m.Address != nil {
			m.Address(s, a.Node, a.Index, &in.Packet)
		}
		s.Submitted++
		m.Give(s, in)
	case Fire:
		s.Motes[a.Node].Armed &^= 1 << a.Index
		m.Give(s, spec.Input{Kind: spec.InputTimer, Node: a.Node, Timer: a.Index})
	case Own:
		m.Own[a.Peer].Do(s, a.Index)
	}
	m.checkChoices(s, a)
	if m.Settle != nil {
		m.Settle(s, a)
	}
}

// checkChoices stops a search that would silently skip some way to break a tie.
func (m *Model[N, F, G]) checkChoices(s *State[N, F, G], a Action) {
	if m.Choices == nil {
		return
	}
	if made := s.Last.combinations(); made > max(1, a.Choices) {
		panic(fmt.Sprintf("the rules chose among %d combinations, but the layer declared %d", made, a.Choices))
	}
}

func (r *Record[F]) combinations() int {
	product := 1
	for _, t := range r.Turns {
		product *= t.combinations
	}
	return product
}

// Give runs one turn of a node, unless it is off.
func (m *Model[N, F, G]) Give(s *State[N, F, G], in spec.Input) { m.give(s, &in, nil) }

func (m *Model[N, F, G]) give(s *State[N, F, G], in *spec.Input, frame *F) {
	mote := &s.Motes[in.Node]
	if mote.Off {
		return
	}
	if choice := s.Last.action.Choice; choice > 0 {
		in.Random = uint32(choice / s.Last.combinations())
	}
	t := s.Last.newTurn()
	t.begin(in, true)
	if frame != nil {
		t.Frame = *frame
	}
	m.rules.Step(&s.Nodes[in.Node], t)
	mote.Radio = append(mote.Radio, t.Sent...)
	for _, setting := range t.Timers {
		if setting.Timer >= len(m.Timers) {
			panic(fmt.Sprintf("the rules use timer %d, which the layer does not name", setting.Timer))
		}
		mote.Armed &^= 1 << setting.Timer
		if !setting.Stop {
			mote.Armed |= 1 << setting.Timer
		}
	}
	if m.Observe != nil {
		m.Observe(s, t)
	}
}

func (m *Model[N, F, G]) transmit(s *State[N, F, G], node int) {
	last := &s.Last
	last.Sent = s.Motes[node].Radio[0]
	s.Motes[node].Radio = slices.Delete(s.Motes[node].Radio, 0, 1)
	for _, peer := range m.Topology.Neighbours(node) {
		weight := m.reach(s, node, peer, &last.Sent)
		if weight == 0 {
			continue
		}
		if s.befalls(Lose, peer) {
			last.Missed = append(last.Missed, peer)
			continue
		}
		if peer == last.Sent.To {
			last.Acked = !s.befalls(LoseAck, peer)
		}
		heard := Delayed[F]{Node: peer, From: node, To: last.Sent.To, Weight: weight, Frame: last.Sent.Frame}
		delayed := s.befalls(Delay, peer)
		if delayed || s.befalls(Duplicate, peer) {
			s.Delayed = append(s.Delayed, heard)
		}
		if delayed {
			last.Missed = append(last.Missed, peer)
		} else {
			m.receive(s, &heard)
		}
	}
	s.mishaps = s.mishaps[:0]
	m.give(s, &spec.Input{Kind: spec.InputDone, Node: node, Acked: last.Acked}, nil)
}

func (m *Model[N, F, G]) receive(s *State[N, F, G], d *Delayed[F]) {
	m.give(s, &spec.Input{Kind: spec.InputReceive, Node: d.Node, From: d.From, Dst: d.To, Weight: d.Weight}, &d.Frame)
}

func (m *Model[N, F, G]) boot(s *State[N, F, G], node int) {
	in := spec.Input{Kind: spec.InputInit, Node: node}
	if m.Sensing != Never {
		in.Links = m.working(s, node)
	}
	m.Give(s, in)
}

func (m *Model[N, F, G]) working(s *State[N, F, G], node int) (links []spec.Neighbour) {
	for _, peer := range m.Topology.Neighbours(node) {
		if weight := m.Between(s, node, peer); weight > 0 {
			links = append(links, spec.Neighbour{Peer: peer, Weight: weight})
		}
	}
	return links
}

func (m *Model[N, F, G]) kill(s *State[N, F, G], node int) {
	links := m.working(s, node)
	var erased N
	s.Nodes[node], s.Motes[node] = erased, Mote[F]{Off: true}
	s.Delayed = slices.DeleteFunc(s.Delayed, func(d Delayed[F]) bool { return d.Node == node })
	s.news = slices.DeleteFunc(s.news, func(n news) bool { return n.Node == node })
	for _, l := range links {
		m.tell(s, l.Peer, node, 0)
	}
}

func (m *Model[N, F, G]) reboot(s *State[N, F, G], node int) {
	m.kill(s, node)
	s.Motes[node].Off = false
	m.boot(s, node)
	for _, l := range m.working(s, node) {
		m.tell(s, l.Peer, node, l.Weight)
	}
}

func (m *Model[N, F, G]) changeLink(s *State[N, F, G], a, b, weight int) {
	link, _ := m.Topology.LinkBetween(a, b)
	s.Weights[link] = weight
	if !s.Motes[a].Off && !s.Motes[b].Off {
		m.tell(s, a, b, weight)
		m.tell(s, b, a, weight)
	}
}

// tell lets a node learn the weight of its link to peer, when its sensing allows.
func (m *Model[N, F, G]) tell(s *State[N, F, G], node, peer, weight int) {
	n := news{Node: node, Link: spec.Neighbour{Peer: peer, Weight: weight}}
	switch m.Sensing {
	case AtOnce:
		m.notice(s, n)
	case Late:
		s.news = append(s.news, n)
		slices.SortStableFunc(s.news, compareNews)
	case Never:
	}
}

func compareNews(a, b news) int {
	return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Link.Peer, b.Link.Peer))
}

func (m *Model[N, F, G]) notice(s *State[N, F, G], n news) {
	m.Give(s, spec.Input{Kind: spec.InputLink, Node: n.Node, Links: []spec.Neighbour{n.Link}})
}
