package bvr

import (
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// idle reports whether nothing is on its way or waits to be sent.
func idle(s *state) bool {
	for id := range s.Nodes {
		if len(s.Nodes[id].Queue) > 0 || len(s.Nodes[id].Unrelayed) > 0 {
			return false
		}
	}
	return s.Quiet()
}

// allow turns the timers' periods into an order: a periodic message starts only
// when the last has run its course.
func (x *search) allow(s *state, a network.Action) bool {
	if !s.Ghost.Started {
		return a.Kind == network.Own
	}
	switch a.Kind {
	case network.Reboot:
		// The paper leaves failed beacons out, and gives no way to restart their numbers.
		return !x.cold || !slices.Contains(s.Ghost.Beacons, a.Node)
	case network.Submit:
		return !x.rules.Location || x.publisher(s) == len(s.Nodes) && idle(s)
	case network.Fire:
		switch a.Index {
		case timerAdvert:
			return x.cold && x.misknown(s, a.Node) && idle(s)
		case timerFlood:
			return x.cold && idle(s)
		case timerPublish:
			return !x.cold && a.Node == x.publisher(s) && idle(s)
		case timerFetch:
			// The wait outlasts the answers, unless one is delayed.
			return !slices.ContainsFunc(s.Motes, func(m network.Mote[Frame]) bool { return len(m.Radio) > 0 })
		}
	}
	return true
}

func (x *search) publisher(s *state) int {
	id := s.Ghost.Published
	for id < len(s.Nodes) && s.Motes[id].Off {
		id++
	}
	return id
}

// misknown reports whether some neighbour has another position for a node than
// the node has. If none has, its advert would change nothing.
func (x *search) misknown(s *state, id int) bool {
	for _, peer := range x.Topology.Neighbours(id) {
		l := s.Nodes[peer].Table.Find(id)
		if l != nil && !slices.EqualFunc(l.Position, s.Nodes[id].Trees, func(hops int, t Tree) bool { return hops == t.Hops }) {
			return true
		}
	}
	return false
}

func (x *search) offers(s *state, _ int) int { return len(s.Nodes) - 1 }

// address gives the position that the destination has at that moment.
func (x *search) address(s *state, id, offer int, p *spec.Packet) {
	if p.Dest = offer; offer >= id {
		p.Dest++
	}
	if !x.rules.Location {
		p.Args = s.Nodes[p.Dest].position()
	}
}

// choices bounds the ties of a step. A node picks at most one hop in a turn.
func (x *search) choices(s *state, a network.Action) int {
	switch a.Kind {
	case network.Submit, network.Fire, network.Arrive:
		return ways(&s.Nodes[a.Node])
	case network.Transmit:
		n, tx := &s.Nodes[a.Node], &s.Motes[a.Node].Radio[0]
		count := 1
		if n.Awaited == 1 && (len(n.Queue) > 1 || !x.rules.MayRetry(n.Queue[0].Tries)) {
			count = ways(n)
		}
		p := &tx.Frame.Packet
		switch {
		case tx.Frame.Kind != Data:
		case p.Mode != Flood && p.Dest != tx.To:
			count *= ways(&s.Nodes[tx.To])
		case p.Purpose == Lookup || p.Purpose == Answer:
			count *= ways(&s.Nodes[p.Dest])
		}
		return count
	}
	return 1
}

func ways(n *node) int { return max(1, len(n.Table)+len(n.Far)) }

func (x *search) observe(s *state, t *turn) {
	g := &s.Ghost
	switch p := &t.Frame.Packet; {
	case t.Kind == spec.InputPacket:
		g.Routes = append(g.Routes, route{Origin: t.Node, Dest: t.Packet.Dest, Trail: []int{t.Node}})
	case t.Kind == spec.InputTimer && t.Timer == timerPublish:
		g.Published = t.Node + 1
	case t.Kind == spec.InputReceive && t.Frame.Kind == Data && p.Purpose == Application && p.Mode != Flood:
		// A second copy from the same hop is the link's doing, and no revisit.
		_, repeated := t.Reported(reportDuplicate)
		if r := &g.Routes[p.Payload]; !slices.Contains(r.Trail, t.Node) {
			r.Trail = append(r.Trail, t.Node)
		} else if !repeated {
			r.Revisited = true
		}
	}
	for _, d := range t.Delivered {
		if r := &g.Routes[d.Packet]; r.Dest == t.Node {
			r.Delivered = true
		}
	}
}

func (x *search) settle(s *state, a network.Action) {
	g := &s.Ghost
	switch {
	case a.Kind == network.Reboot:
		x.configure(s, a.Node)
		g.Moved = !x.cold
	case a.Kind == network.Kill || a.Kind == network.ChangeLink:
		g.Moved = !x.cold
	case x.cold && a.Kind == network.Fire && a.Index == timerFlood:
		x.renumber(s, slices.Index(g.Beacons, a.Node))
	case !x.cold && (a.Kind == network.Lose || a.Kind == network.LoseAck):
		if tx := &s.Motes[a.Node].Radio[0]; tx.Frame.Kind == Data && tx.To == spec.Broadcast {
			g.FloodLost = true
		} else if tx.Frame.Kind == Data {
			g.Losses = min(g.Losses+1, x.rules.Retries+1)
		}
	}
	if x.cold || !idle(s) {
		return
	}
	// With nothing on its way, no repeat can come and no trail can grow.
	for id := range s.Nodes {
		s.Nodes[id].Cache, s.Nodes[id].Number = nil, 0
	}
	for i, r := range g.Routes {
		if r.Delivered {
			g.Routes[i] = route{Delivered: true, Revisited: r.Revisited}
		}
	}
	if g.Losses <= x.rules.Retries {
		g.Losses = 0
	}
}

// renumber keeps the newest flood's number at 0, so that endless floods need
// finitely many states. Nothing is lost: all earlier floods have ended, and the
// rules cannot tell apart parents that are overdue.
func (x *search) renumber(s *state, slot int) {
	for id := range s.Nodes {
		if trees := s.Nodes[id].Trees; len(trees) > 0 && trees[slot].Hops != Unknown {
			trees[slot].Seq = max(Ahead(trees[slot].Seq, 1), -x.rules.patience) & 0xFF
		}
	}
	s.Motes[s.Ghost.Beacons[slot]].Radio[0].Frame.Offers = []Offer{x.rules.Root(0).Offer}
}
