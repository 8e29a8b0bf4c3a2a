package ctp

import (
	"fmt"
	"time"

	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

const (
	// shortestHop is the airtime of the shortest data frame.
	shortestHop = 500 * time.Microsecond
	// coincidences is how many frames in a row may each need missed frames of the
	// same pattern to explain them.
	coincidences = 12
	// steadyBeacons is how many short intervals in a row may be due to unseen resets.
	steadyBeacons = 20
)

// air is what a node's frames prove by themselves, though any of them may be missing.
type air struct {
	// booted is true if the node's boot was seen.
	booted bool
	beacon sighting
	// hurried counts beacons in a row at the shortest interval, with no reset in sight.
	hurried int
	debt    debt
	// cost is that of the node's last frame, if it has a route.
	cost   int
	routed bool

	// first is the first try of the packet being sent.
	first sighting
	tries int
	// offered are data frames sent to the node, and not yet seen to be forwarded.
	offered last[sighting]
	// skew is by how much the last few forwards' THL was off.
	skew, skewed int
	skewedFirst  [2]sighting
	// aged counts the node's own packets in a row that start with the same THL above 0.
	aged    int
	lastOwn model.Packet

	// unbroken counts the node's frames since the MAC's numbers last showed one missing.
	unbroken, dsn int
	// passed holds what the node has sent since then, for its cache.
	passed model.Forwarder
	passes last[sighting]
}

func (a *air) count(e *spec.Event) {
	dsn, numbered := e.Fields.Int("dsn")
	if a.unbroken++; !numbered || dsn != (a.dsn+1)%256 {
		a.unbroken = 0
		if len(a.passed.Queue) > 0 {
			a.passed = model.Forwarder{}
		}
	}
	a.dsn = dsn
}

func (r *run) overhear(n *node, at *sighting) {
	a, f := &n.air, &at.frame
	r.pull(at)
	if f.Data {
		r.overhearData(n, at)
	} else {
		r.overhearBeacon(n, at)
	}
	a.cost, a.routed = f.Cost, f.Data || f.Parent != model.NoParent
}

// pull holds a frame's P to whether its sender has a route.
func (r *run) pull(at *sighting) {
	switch f := &at.frame; {
	case !f.Data && f.Parent == model.NoParent:
		if r.pulled = at.when(); !r.Check(pullBit, f.Pull) {
			r.report(charge{rule: pullBit, expected: "P set", seen: "P clear", because: because(*at)}, "has no route, but does not set P")
		}
	case !f.Pull:
	case f.Data && !r.complete:
		// A relay may pass on the options of a frame that the recording lacks.
		r.pulled = at.when()
	default:
		r.report(charge{rule: pullBit, expected: "P clear", seen: "P set", because: because(*at)}, "has a route, but sets P")
	}
}

func (r *run) overhearBeacon(n *node, at *sighting) {
	a, f := &n.air, &at.frame
	r.tally[beacons][onAir]++
	before := &a.beacon.frame
	follows := a.beacon.verb != "" && f.Seq == before.Seq+1
	switch {
	case !r.complete || follows:
	case a.beacon.verb != "":
		r.report(charge{rule: frameFormat, because: because(a.beacon, *at)}, "numbers its beacons %d and then %d", before.Seq, f.Seq)
	case a.booted && f.Seq != 0:
		r.report(charge{rule: frameFormat, expected: "0", seen: fmt.Sprint(f.Seq), because: because(*at)}, "gives its first beacon the number %d", f.Seq)
	}
	if !follows || f.Parent == model.NoParent {
		// The node may have rebooted.
		a.passed, a.tries = model.Forwarder{}, 0
	}
	if !follows && f.Seq == 0 {
		delete(r.arrived[onAir], n.id)
	}
	if follows && f.Parent != before.Parent && before.Parent != model.NoParent {
		r.tally[parentChanges][onAir]++
	}
	if follows && at.Timed && !n.radio.belief.known() {
		r.spacing(a, at)
	}
	if !r.complete {
		n.root = f.Parent == n.id
	}
	r.advertise(&n.said, func(n *node) *adverts { return &n.said }, at, follows, f.Seq == 0 && (n.root || f.Parent == model.NoParent))
	a.beacon = *at
	r.pay(&a.debt, at.when())
}

// spacing judges the time between two beacons. Resets that a capture missed can
// explain almost any, so it only raises suspicions.
func (r *run) spacing(a *air, at *sighting) {
	gap, c := at.when()-a.beacon.when(), charge{severity: spec.Suspect}
	quiet := a.debt.count == 0 && r.pulled < a.beacon.when()-time.Second && at.frame.Cost == a.beacon.frame.Cost
	if a.hurried++; !quiet || gap > 2*r.rules.BeaconMin+r.latency || r.rules.BeaconMax <= 2*r.rules.BeaconMin {
		a.hurried = 0
	}
	switch c.because = because(a.beacon, *at); {
	case gap > 2*r.rules.BeaconMax+r.latency:
		c.rule = intervalRange
		r.report(c, "sends no beacon for %v, though the longest interval is %v", gap.Round(time.Second), r.rules.BeaconMax)
	case a.hurried == steadyBeacons:
		c.rule, a.hurried = intervalDoubles, 0
		r.report(c, "sends %d beacons at the shortest interval, with nothing in sight to reset it", steadyBeacons)
	}
}

func (r *run) overhearData(n *node, at *sighting) {
	const offers = 32
	a, p := &n.air, at.frame.Packet
	r.tally[dataFrames][onAir]++
	own, followed := p.Origin == n.id && p.THL == 0, n.radio.queue.trusted
	if next := r.node(at.to); !next.radio.queue.trusted && !next.root {
		next.air.offered.add(*at, offers)
	}
	if a.tries > 0 && a.first.frame.Packet == p {
		r.tally[retransmissions][onAir]++
		if a.tries++; !followed {
			r.retried(a, at, own)
		}
		return
	}
	if own {
		r.tally[packetsSent][onAir]++
	}
	if !followed {
		r.passed(a, at, own)
		if !own {
			r.hopped(a, at)
		}
		if p.Origin == n.id {
			r.originated(a, at)
		}
	}
	a.first, a.tries = *at, 1
}

func (r *run) retried(a *air, at *sighting, own bool) {
	if r.Check(retryLimit, a.tries <= r.rules.Tries) || a.tries > r.rules.Tries+1 {
		return
	}
	c := charge{
		rule: retryLimit, because: because(a.first, *at),
		expected: fmt.Sprintf("at most %d transmissions", r.rules.Tries), seen: fmt.Sprint(a.tries),
	}
	if !own {
		// A relay that has given a packet up takes a copy of it for a new one.
		if a.offered.find(func(s *sighting) bool { return s.Time > a.first.Time && sameName(s.frame.Packet, at.frame.Packet) }) != nil {
			a.first, a.tries = *at, 1
			return
		}
		c.severity = spec.Suspect
	}
	r.report(c, "has now sent %s on %d tries", name(at.frame.Packet), a.tries)
}

// passed follows the transmit cache. A packet that made way for another before its
// last try was acked, provided that none of the node's frames is missing.
func (r *run) passed(a *air, at *sighting, own bool) {
	if len(a.passed.Queue) > 0 {
		r.rules.Transmitted(&a.passed, a.tries < r.rules.Tries)
		if a.tries >= r.rules.Tries {
			a.passed = model.Forwarder{}
		}
	}
	p := at.frame.Packet
	if own {
		r.rules.Submit(&a.passed, p)
		return
	}
	if fresh := r.rules.Admit(&a.passed, p, false) != model.Duplicate; a.unbroken > 0 && !r.Check(suppressed, fresh) {
		earlier := a.passes.find(func(s *sighting) bool { return s.frame.Packet.Same(p) })
		r.report(charge{rule: suppressed, expected: "no second forward", because: because(*earlier, a.first, *at)},
			"forwards %v again while it is in its transmit cache", p)
	}
	if len(a.passed.Queue) == 0 {
		a.passed = model.Forwarder{}
	}
	a.passes.add(*at, r.rules.Cache+1)
}

// hopped compares a forwarded packet's THL with that of the frames that brought it.
func (r *run) hopped(a *air, at *sighting) {
	p := at.frame.Packet
	copyOf := func(s *sighting) bool { return sameName(s.frame.Packet, p) && s.frame.Packet.Payload == p.Payload }
	offer := a.offered.find(func(s *sighting) bool { return copyOf(s) && r.rules.Hop(s.frame.Packet).THL == p.THL })
	if offer != nil {
		r.Check(thl, true)
		a.skewed = 0
		return
	}
	if offer = a.offered.find(copyOf); offer == nil {
		return
	}
	expected := r.rules.Hop(offer.frame.Packet).THL
	skew := int(p.THL - expected)
	if a.skewed++; skew != a.skew || a.skewed == 1 {
		a.skew, a.skewed, a.skewedFirst = skew, 1, [2]sighting{*offer, *at}
	}
	// No copy of a packet that has only just left its origin can have gone far.
	fromOrigin := offer.Node == p.Origin && offer.frame.Packet.THL == 0 && at.Timed
	hops := int(p.THL-1) + 1
	c := charge{rule: thl, expected: fmt.Sprintf("THL %d", expected), seen: fmt.Sprintf("THL %d", p.THL), because: because(*offer, *at)}
	switch {
	case fromOrigin && hops > 128 && at.when()-offer.when() < time.Duration(hops)*shortestHop && r.node(p.Origin).air.tries <= 1:
		r.report(c, "forwards %s with THL %d, having got it with THL %d", name(p), p.THL, offer.frame.Packet.THL)
	case a.skewed == coincidences:
		c.because, a.skewed = a.skewedFirst[:], 0
		c.expected, c.seen = fmt.Sprintf("THL %d", c.because[0].frame.Packet.THL+1), fmt.Sprintf("THL %d", c.because[1].frame.Packet.THL)
		r.report(c, "adds %d to the THL of %d packets in a row", uint8(skew+1), coincidences)
	}
}

// originated looks for a node that starts its packets with a THL above 0. Each may
// have come back unseen round a loop, so it only raises a suspicion.
func (r *run) originated(a *air, at *sighting) {
	p, before := at.frame.Packet, a.lastOwn
	a.lastOwn = p
	switch {
	case p.THL == 0 || a.offered.find(func(s *sighting) bool { return sameName(s.frame.Packet, p) }) != nil:
		a.aged = 0
	case p.THL != before.THL || p.Seq == before.Seq:
		a.aged = 1
	default:
		if a.aged++; a.aged == coincidences {
			r.report(charge{rule: thl, severity: spec.Suspect, expected: "THL 0", seen: fmt.Sprintf("THL %d", p.THL), because: because(*at)},
				"starts %d of its own packets in a row with THL %d", coincidences, p.THL)
		}
	}
}

// acked takes a link-layer ack, which says that a data frame most likely arrived.
func (r *run) acked(n *node, at *sighting) {
	a, p := &n.air, at.frame.Packet
	switch {
	case n.root:
		if r.arrived[onAir].first(p.Origin, p.Seq) {
			r.tally[packetsDelivered][onAir]++
		}
	case n.radio.queue.trusted:
	default:
		if p.Origin == n.id || a.passes.find(func(s *sighting) bool { return sameName(s.frame.Packet, p) && s.frame.Packet.THL != p.THL+1 }) != nil {
			r.tally[loops][onAir]++
		}
		// Where the trace has the reception, that has been taken for the inconsistency.
		if received := n.radio.hears && !r.gaps.found; !received && a.routed && model.Stale(at.frame.Cost, a.cost) {
			r.tally[inconsistencies][onAir]++
			at.verb = "acks"
			r.owe(&a.debt, at)
		}
	}
}
