package bvr

import (
	"fmt"
	"math"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
)

// anyParent is the parent of a place that is known only from the node's advert.
const anyParent = -2

// A place is one that a node may have in a beacon's tree. Frames do not name the
// parent, and the paper leaves ties open, so there are often several.
type place struct {
	bvr.Tree
	// wild stands for every place, where the recording has not shown enough.
	wild bool
	// It may have been taken at since, and was left by until.
	since, until float64
	told         *frame
}

func (p *place) live() bool { return math.IsInf(p.until, 1) }

func (m *air) newPlace(t bvr.Tree, told *frame) place {
	return place{Tree: t, since: m.now, until: math.Inf(1), told: told}
}

func (m *air) wildPlace() place { return place{wild: true, since: never, until: math.Inf(1)} }

func (m *air) places(n *mote, slot int) *[]place {
	for len(n.trees) <= slot {
		first := m.newPlace(bvr.NoTree(), nil)
		if first.since = never; n.joined != never {
			first = m.wildPlace()
		} else if m.complete && slices.Index(m.rules.Beacons, n.id) == len(n.trees) {
			first.Tree = m.rules.Root(0)
		}
		n.trees = append(n.trees, []place{first})
	}
	return &n.trees[slot]
}

// offer takes in a path that a node has been told of. A beacon needs none to itself.
func (m *air) offer(n *mote, f *frame, slot int, o bvr.Offer, link *bvr.Link) {
	const most = 1024
	if o.Hops == bvr.Unknown || m.complete && (slot >= len(m.rules.Beacons) || m.beacon(slot) == n.id) {
		return
	}
	places := m.places(n, slot)
	if len(*places) > most {
		*places = append((*places)[:0], m.wildPlace())
	}
	if !m.exact {
		*places = append(*places, m.newPlace(m.rules.Under(f.at.Node, o, 0), f))
		return
	}
	offered, taken := m.rules.Under(f.at.Node, o, link.Quality), false
	for i := range *places {
		if p := &(*places)[i]; p.live() && !p.wild {
			move, open := m.rules.Weigh(p.Tree, offered, n.table)
			if taken = taken || move || open; move && !open {
				p.until = m.now
			}
		}
	}
	if taken {
		*places = append(*places, m.newPlace(offered, f))
	}
}

// narrow keeps the places that agree with what a node says of itself, and those
// that it may have taken since it built the frame. It is false if none agrees.
func (m *air) narrow(n *mote, slot int, built float64, says bvr.Offer, agrees func(*bvr.Tree) bool) (ok, proved bool) {
	places := m.places(n, slot)
	*places = slices.DeleteFunc(*places, func(p place) bool { return p.until < m.now-memory/4 })
	wild := false
	for i := range *places {
		if p := &(*places)[i]; p.until >= built {
			wild, ok = wild || p.wild, ok || !p.wild && agrees(&p.Tree)
		}
	}
	if !ok && !wild {
		return false, true
	}
	for i := range *places {
		if p := &(*places)[i]; p.live() && p.since < built && (p.wild && !m.exact || !p.wild && !agrees(&p.Tree)) {
			p.until = m.now
		}
	}
	if wild && !m.exact {
		*places = append(*places, m.newPlace(bvr.Tree{Offer: says, Parent: anyParent}, nil))
	}
	return true, !wild
}

// announced checks one coordinate that a node sends out.
func (m *air) announced(n *mote, f *frame, slot int, o bvr.Offer) {
	numbered := f.Kind == bvr.BeaconFlood || m.rules.Spread != bvr.ByFloods
	if o.Hops == 0 {
		m.claim(n, f, slot)
	}
	if numbered {
		m.sniffOffer(f, slot, o)
	}
	if !m.listening() {
		return
	}
	if o.Hops == 0 {
		*m.places(n, slot) = append((*m.places(n, slot))[:0], m.newPlace(m.rules.Root(o.Seq), f))
		return
	}
	if o.Hops == bvr.Unknown && !m.complete {
		// The paper does not say when a beacon is forgotten.
		*m.places(n, slot) = append(*m.places(n, slot), m.newPlace(bvr.NoTree(), nil))
	}
	agrees := func(t *bvr.Tree) bool {
		return t.Hops == o.Hops && (!numbered || o.Hops == bvr.Unknown ||
			(t.Seq == o.Seq || t.Parent == anyParent) && (!m.exact || max(t.Path-o.Path, o.Path-t.Path) <= 1))
	}
	ok, proved := m.narrow(n, slot, f.built-m.rules.Wait.Seconds(), o, agrees)
	if !proved || ok && o.Hops == bvr.Unknown {
		return
	}
	if m.exact {
		m.Check(ruleParent, ok)
	}
	if !m.Check(ruleCoordinates, ok) {
		rule, fault := m.misplaced(n, slot, agrees)
		expected, told := m.expectedPlaces(n, slot, o, numbered)
		m.Report(breach(rule, fmt.Sprintf("announces a distance from beacon %d that %s", slot, fault),
			expected, m.describe(o, numbered), told.evidence(), f.evidence()))
		*m.places(n, slot) = append(*m.places(n, slot), m.wildPlace())
	}
}

// misplaced returns the rule that a wrong place breaks: the choice of parent if a
// neighbour's latest offer gives that place, and otherwise the coordinate itself.
func (m *air) misplaced(n *mote, slot int, agrees func(*bvr.Tree) bool) (rule *monitor.Rule, fault string) {
	for i := range n.table {
		link := &n.table[i]
		var offers []bvr.Offer
		switch peer := m.motes[link.ID]; {
		case peer == nil:
		case peer.relayed[slot] != nil:
			offers = peer.relayed[slot].Offers
		case m.rules.Spread != bvr.ByFloods && peer.last[bvr.Advert] != nil && slot < len(peer.last[bvr.Advert].Offers):
			offers = peer.last[bvr.Advert].Offers[slot:]
		}
		if len(offers) > 0 && offers[0].Hops != bvr.Unknown && agrees(new(m.rules.Under(link.ID, offers[0], link.Quality))) {
			return ruleParent, fmt.Sprintf("it has from node %d, which should not be its parent", link.ID)
		}
	}
	return ruleCoordinates, "no parent gave it"
}

func (m *air) describe(o bvr.Offer, numbered bool) string {
	switch {
	case o.Hops == bvr.Unknown:
		return "no path"
	case !numbered:
		return fmt.Sprintf("%d hops", o.Hops)
	case m.exact:
		return fmt.Sprintf("%d hops with number %d and quality %d", o.Hops, o.Seq, o.Path)
	}
	return fmt.Sprintf("%d hops with number %d", o.Hops, o.Seq)
}

// expectedPlaces words the live places, or just those with the number announced.
func (m *air) expectedPlaces(n *mote, slot int, o bvr.Offer, numbered bool) (text string, told *frame) {
	places := slices.DeleteFunc(slices.Clone(*m.places(n, slot)), func(p place) bool { return !p.live() })
	if other := func(p place) bool { return p.Seq != o.Seq }; numbered && slices.ContainsFunc(places, func(p place) bool { return !other(p) }) {
		places = slices.DeleteFunc(places, other)
	}
	for i, p := range places[max(0, len(places)-3):] {
		if i > 0 {
			text += ", or "
		}
		if text, told = text+m.describe(p.Offer, numbered), p.told; p.Parent >= 0 {
			text += fmt.Sprintf(" through node %d", p.Parent)
		}
	}
	return text, told
}

// beacon returns the node that holds a slot, or None if that is not known.
func (m *air) beacon(slot int) int {
	switch {
	case m.complete && slot < len(m.rules.Beacons):
		return m.rules.Beacons[slot]
	case !m.complete && slot < len(m.beacons) && m.beacons[slot] != nil:
		return m.beacons[slot].at.Node
	}
	return bvr.None
}

func (m *air) claim(n *mote, f *frame, slot int) {
	m.useSlot(slot)
	beacon := m.beacon(slot)
	if (m.complete || beacon != bvr.None) && !m.Check(ruleCoordinates, beacon == n.id) {
		m.Report(breach(ruleCoordinates, fmt.Sprintf("claims to be beacon %d", slot), "a distance of 1 or more", "0 hops",
			m.beacons[slot].evidence(), f.evidence()))
	} else if m.beacons[slot] == nil {
		m.beacons[slot] = f
	}
}

func (m *air) useSlot(slot int) {
	for len(m.beacons) <= slot {
		m.beacons = append(m.beacons, nil)
	}
}

func (m *air) advert(n *mote, f *frame) {
	m.counts.adverts++
	m.period(n, f, m.rules.AdvertPeriod)
	// The authors' code leaves unused slots all zero, which reads as being their beacon.
	for slot, o := range f.Offers {
		if o != (bvr.Offer{}) {
			m.useSlot(slot)
		}
	}
	used := len(m.beacons)
	if m.complete {
		if used = len(m.rules.Beacons); len(f.Offers) < used {
			m.Report(breach(ruleCoordinates, "advertises too few coordinates", fmt.Sprint(used), fmt.Sprint(len(f.Offers)), f.evidence()))
		}
	}
	f.Offers = f.Offers[:min(used, len(f.Offers))]
	f.position = f.Position()
	if !m.complete {
		// Only a hop that is judged without receptions needs the past.
		n.past.add(f.position)
	}
	for slot, o := range f.Offers {
		m.announced(n, f, slot, o)
	}
}

func (m *air) beaconFlood(n *mote, f *frame) {
	o, before := f.Offers[0], n.relayed[f.Slot]
	if o.Hops == 0 {
		m.period(n, f, m.rules.FloodPeriod)
	}
	m.announced(n, f, f.Slot, o)
	if before != nil && !m.Check(ruleBeaconFlood, o.Seq != before.Offers[0].Seq && (o.Hops != 0 || bvr.Ahead(o.Seq, before.Offers[0].Seq) > 0)) {
		m.Report(breach(ruleBeaconFlood, fmt.Sprintf("sends beacon %d's flood again", f.Slot), "a new number",
			fmt.Sprint("number ", o.Seq), before.evidence(), f.evidence()))
	}
	if n.relayed == nil {
		n.relayed = map[int]*frame{}
	}
	n.relayed[f.Slot] = f
}
