package bvr

import (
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

func (r *Rules) originate(n *node, t *turn, e Errand) {
	p := r.Address(t.Node, e)
	if p.Fate(t.Node) == Routed {
		p.Number, n.Number = n.Number, (n.Number+1)&0xFFFF
	}
	r.handle(n, t, &p)
}

func (r *Rules) take(n *node, t *turn, p *Packet) {
	if r.Admit(&n.Cache, t.Node, p) {
		r.handle(n, t, p)
	} else {
		report(t, reportDuplicate, p)
	}
}

func (r *Rules) handle(n *node, t *turn, p *Packet) {
	switch p.Fate(t.Node) {
	case Dropped:
	case Delivered:
		t.Deliver(p.Origin, p.Payload)
	case Served:
		for _, e := range n.Service.Serve(p) {
			r.originate(n, t, e)
		}
	case Routed:
		r.hold(n, *p)
	case Rebroadcast:
		next, _ := p.Relayed()
		n.send(t, spec.Broadcast, Frame{Packet: next})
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
	for len(n.Queue) > 0 && n.Awaited == 0 && !n.Fetch.waiting {
		h, v := &n.Queue[0], n.view()
		hops := r.Best(&v, &h.Packet, h.Failed, nil)
		if r.MustFetch(n.Fetch, hops) {
			n.Fetch.Ask()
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
	v := View{Position: n.position(), Neighbours: n.Table.placed(), Parents: n.parents()}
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
	case r.MayRetry(h.Tries):
		n.transmit(t)
	default:
		h.Failed = append(h.Failed, h.Hop)
	}
}
