package bvr

import (
	"slices"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// EventCoordinates reports a node's "coords" and "parents", each a list by slot.
const EventCoordinates = "coordinates"

const (
	timerAdvert = iota
	timerFlood
	timerRelay
	timerFetch
	timerPublish
	timerWindow
	timerReport
)

type turn = network.Turn[Frame]

type node struct {
	Beacons []int
	Trees   []Tree
	// Unrelayed lists the slots whose latest flood the node has yet to pass on.
	Unrelayed []int
	Table     Table
	// Far holds the two-hop neighbours, once fetched.
	Far   []Neighbour
	Fetch Fetch

	Queue []held
	Cache Cache
	// Sending counts the frames at the radio; Awaited, those up to and including
	// the one that holds the head of the queue.
	Sending, Awaited int
	Number           int

	Service Service

	Counter, Reported int `state:"-"`
}

// running is the rules as the network package takes them.
type running struct{ *Rules }

func (r running) Step(n *node, t *turn) {
	switch t.Kind {
	case spec.InputInit:
		r.takeLinks(n, t)
		r.boot(n, t, r.Beacons)
	case spec.InputLink:
		r.takeLinks(n, t)
	case spec.InputReceive:
		r.receive(n, t)
	case spec.InputDone:
		r.done(n, t)
	case spec.InputTimer:
		r.fire(n, t)
	case spec.InputPacket:
		r.originate(n, t, r.Submitted(&n.Service, n.Beacons, t.Node, t.Packet, n.position()))
	case spec.InputCommand:
	}
	r.serve(n, t)
}

func (r *Rules) takeLinks(n *node, t *turn) {
	if r.Links == Given {
		for _, l := range t.Links {
			n.Table.Give(l.Peer, l.Weight)
		}
	}
}

func (r *Rules) boot(n *node, t *turn, beacons []int) {
	n.Beacons, n.Trees = beacons, slices.Repeat([]Tree{NoTree()}, len(beacons))
	if slot := slices.Index(beacons, t.Node); slot >= 0 {
		if n.Trees[slot] = r.Root(0); r.Spread == ByFloods {
			jittered(t, timerFlood, r.FloodPeriod)
		}
	}
	jittered(t, timerAdvert, r.AdvertPeriod)
	if r.Location {
		jittered(t, timerPublish, r.PublishPeriod)
	}
	if r.Links == estimated {
		t.SetTimer(timerWindow, r.Window, r.Window)
		jittered(t, timerReport, r.ReportPeriod)
	}
}

func jittered(t *turn, timer int, period time.Duration) {
	least, most := Jitter(period)
	t.SetTimer(timer, least, most)
}

func (n *node) send(t *turn, to int, f Frame) {
	n.Counter = (n.Counter + 1) & 0xFFFF
	n.Sending++
	f.Sender, f.Counter = t.Node, n.Counter
	t.Send(to, f)
}

func (n *node) position() Position {
	p := make(Position, len(n.Trees))
	for slot := range p {
		p[slot] = n.Trees[slot].Hops
	}
	return p
}

func (n *node) parents() []int {
	parents := make([]int, len(n.Trees))
	for slot := range parents {
		parents[slot] = n.Trees[slot].Parent
	}
	return parents
}

func (r *Rules) receive(n *node, t *turn) {
	f := &t.Frame
	if r.Links == estimated {
		r.Hear(&n.Table, t.Node, t.From, f)
	}
	if t.Dst != t.Node && t.Dst != spec.Broadcast {
		return
	}
	switch link := n.Table.Find(t.From); {
	case f.Kind == Data:
		r.take(n, t, &f.Packet)
	case f.Kind == Query:
		n.send(t, t.From, Frame{Kind: NeighbourList, Listed: n.Table.placed()})
	case link == nil:
	case f.Kind == NeighbourList:
		n.takeList(t)
	case f.Kind == BeaconFlood && r.Spread == ByFloods:
		r.consider(n, t, link, f.Slot, f.Offers[0])
	case f.Kind == Advert:
		offers := f.Offers[:min(len(f.Offers), len(n.Trees))]
		if !slices.EqualFunc(link.Position, offers, func(hops int, o Offer) bool { return hops == o.Hops }) {
			link.Position = f.Position()[:len(offers)]
		}
		for slot, o := range offers {
			if r.Spread == byAdverts {
				r.consider(n, t, link, slot, o)
			}
		}
	}
}

func (r *Rules) consider(n *node, t *turn, from *Link, slot int, o Offer) {
	if slot >= len(n.Trees) || o.Hops == Unknown {
		return
	}
	old, offered := n.Trees[slot], r.Under(from.ID, o, from.Quality)
	if move, _ := r.Weigh(old, offered, n.Table); !move {
		return
	}
	if r.fault == keepHops && old.Hops != Unknown && old.Parent != offered.Parent {
		offered.Hops = old.Hops
	}
	n.Trees[slot] = offered
	if old.Hops != offered.Hops || old.Parent != offered.Parent {
		t.Report(EventCoordinates, spec.Field{Name: "coords", List: n.position()}, spec.Field{Name: "parents", List: n.parents()})
	}
	if r.Spread == ByFloods && (old.Hops == Unknown || old.Seq != offered.Seq) && !slices.Contains(n.Unrelayed, slot) {
		if n.Unrelayed = append(n.Unrelayed, slot); len(n.Unrelayed) == 1 {
			t.SetTimer(timerRelay, 0, r.Wait)
		}
	}
}

func (r *Rules) fire(n *node, t *turn) {
	switch t.Timer {
	case timerAdvert:
		r.advertise(n, t)
		jittered(t, timerAdvert, r.AdvertPeriod)
	case timerFlood:
		if slot := r.nextRound(n, t); slot >= 0 {
			n.relay(t, slot)
			jittered(t, timerFlood, r.FloodPeriod)
		}
	case timerRelay:
		for _, slot := range n.Unrelayed {
			n.relay(t, slot)
		}
		n.Unrelayed = nil
	case timerFetch:
		n.Fetch.EndWait()
	case timerPublish:
		r.originate(n, t, r.Publication(n.Beacons, t.Node, n.position()))
		jittered(t, timerPublish, r.PublishPeriod)
	case timerWindow:
		r.EndWindow(&n.Table)
		t.SetTimer(timerWindow, r.Window, r.Window)
	case timerReport:
		r.reportLinks(n, t)
		jittered(t, timerReport, r.ReportPeriod)
	}
}

// nextRound raises a beacon's sequence number, and returns its slot or -1.
func (r *Rules) nextRound(n *node, t *turn) int {
	slot := slices.Index(n.Beacons, t.Node)
	if slot >= 0 {
		n.Trees[slot] = r.Root(n.Trees[slot].Seq + 1)
	}
	return slot
}

func (n *node) relay(t *turn, slot int) {
	n.send(t, spec.Broadcast, Frame{Kind: BeaconFlood, Slot: slot, Offers: []Offer{n.Trees[slot].Offer}})
}

func (r *Rules) advertise(n *node, t *turn) {
	if r.Spread == byAdverts {
		r.nextRound(n, t)
	}
	offers := make([]Offer, len(n.Trees))
	for slot, tree := range n.Trees {
		if offers[slot].Hops = tree.Hops; r.Spread == byAdverts {
			offers[slot] = tree.Offer
		}
	}
	n.send(t, spec.Broadcast, Frame{Kind: Advert, Offers: offers})
	if n.Fetch.Lapse() {
		n.Far = nil
	}
}

func (r *Rules) reportLinks(n *node, t *turn) {
	listed := n.Table.Report()
	if r.layout == tinyOS && len(listed) > tinyReportEntries {
		from := n.Reported % len(listed)
		listed, n.Reported = slices.Concat(listed[from:], listed[:from])[:tinyReportEntries], from+tinyReportEntries
	}
	n.send(t, spec.Broadcast, Frame{Kind: LinkReport, Listed: listed})
}
