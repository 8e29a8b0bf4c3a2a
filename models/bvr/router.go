package bvr

import (
	"cmp"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

// Reports of what a node does with a packet, each with its "origin" and "packet".
const (
	reportDuplicate = "duplicate"
	reportStuck     = "stuck"
)

// A held packet waits in a node's queue, with its minima lowered.
type held struct {
	Packet Packet
	Failed []Hop
	// Hop is the way being tried, with the header Sent, for Tries transmissions.
	Hop   Hop
	Sent  Packet
	Tries int
}

func report(t *turn, kind string, p *Packet) {
	t.Report(kind, spec.Int("origin", p.Origin), spec.Int("packet", p.Number))
}

func (r *Rules) submit(n *node, t *turn) {
	switch p := t.Packet; {
	case p.Dest == t.Node:
		t.Deliver(t.Node, p.ID)
	case len(p.Args) > 0:
		r.originate(n, t, Errand{Packet{Dest: p.Dest, Payload: p.ID}, p.Args})
	case r.Location:
		r.originate(n, t, n.Service.LookUp(n.Beacons, p.Dest, p.ID, n.position()))
	}
}

// arrive handles a packet at its destination.
func (r *Rules) arrive(n *node, t *turn, p *Packet) {
	if p.Purpose == Application {
		t.Deliver(p.Origin, p.Payload)
	}
	for _, e := range n.Service.Serve(p) {
		r.originate(n, t, e)
	}
}

func (r *Rules) originate(n *node, t *turn, e Errand) {
	switch p := r.Address(t.Node, e); {
	case p.Dest == t.Node:
		r.arrive(n, t, &p)
	case len(p.Target) > 0:
		p.Number, n.Number = n.Number, (n.Number+1)&0xFFFF
		r.hold(n, p)
	}
}

func (r *Rules) take(n *node, t *turn, p Packet) {
	switch {
	case !r.Admit(&n.Cache, t.Node, &p):
		report(t, reportDuplicate, &p)
	case p.Dest == t.Node:
		r.arrive(n, t, &p)
	case p.Mode != Flood:
		r.hold(n, p)
	default:
		if next, ok := p.Relayed(); ok {
			n.send(t, spec.Broadcast, Frame{Packet: next})
		}
	}
}

func (r *Rules) hold(n *node, p Packet) {
	if r.fault == forgetMinima {
		p.Minima = r.Start(p.Dest, p.Target).Minima
	}
	p.Minima = p.Lowered(n.position())
	n.Queue = append(n.Queue, held{Packet: p})
}

// serve starts the head of the queue on its next way, unless it is under way.
func (r *Rules) serve(n *node, t *turn) {
	for len(n.Queue) > 0 && n.Awaited == 0 && !n.Fetching {
		h, v := &n.Queue[0], n.view()
		hops := r.Best(&v, &h.Packet, h.Failed, nil)
		if r.TwoHop && !n.Fetched && (len(hops) == 0 || hops[0].Mode != Greedy) {
			n.Fetching = true
			n.send(t, spec.Broadcast, Frame{Kind: Query})
			t.SetTimer(timerFetch, r.Wait, r.Wait)
			return
		}
		if len(hops) == 0 {
			report(t, reportStuck, &h.Packet)
			n.Queue = slices.Delete(n.Queue, 0, 1)
			continue
		}
		h.Hop = hops[t.Choose(len(hops))]
		h.Sent, h.Tries = r.Stamp(&v, h.Packet, h.Hop), 0
		if h.Hop.Mode != Flood {
			n.transmit(t)
			return
		}
		r.Flooded(&n.Cache, t.Node, &h.Sent)
		n.send(t, spec.Broadcast, Frame{Packet: h.Sent})
		n.Queue = slices.Delete(n.Queue, 0, 1)
	}
}

func (n *node) view() View {
	v := View{Position: n.position(), Neighbours: n.Table.Placed(), Parents: n.parents()}
	for _, far := range n.Far {
		if via := n.Table.Find(far.Via); via != nil && n.Table.Find(far.ID) == nil {
			far.Quality = via.Quality
			v.Neighbours = append(v.Neighbours, far)
		}
	}
	return v
}

func (n *node) transmit(t *turn) {
	h := &n.Queue[0]
	h.Tries++
	n.send(t, h.Hop.To, Frame{Packet: h.Sent})
	n.Awaited = n.Sending
}

// done retries, then gives the next hop up (section 4.4).
func (r *Rules) done(n *node, t *turn) {
	n.Sending = max(0, n.Sending-1)
	if n.Awaited == 0 {
		return
	}
	if n.Awaited--; n.Awaited > 0 {
		return
	}
	switch h := &n.Queue[0]; {
	case t.Acked:
		n.Queue = slices.Delete(n.Queue, 0, 1)
	case h.Tries <= r.Retries && r.fault != noRetry:
		n.transmit(t)
	default:
		h.Failed = append(h.Failed, h.Hop)
	}
}

// takeList keeps a neighbour's neighbours (section 3.3).
func (n *node) takeList(t *turn) {
	if !n.Fetching && !n.Fetched {
		return
	}
	n.Far = slices.DeleteFunc(n.Far, func(far Neighbour) bool { return far.Via == t.From })
	for _, listed := range t.Frame.Listed {
		if listed.ID != t.Node {
			n.Far = append(n.Far, Neighbour{ID: listed.ID, Via: t.From, Position: listed.Position})
		}
	}
	slices.SortStableFunc(n.Far, func(a, b Neighbour) int { return cmp.Compare(a.Via, b.Via) })
}
