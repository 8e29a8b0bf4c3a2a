package ctp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
)

// A queue follows a node's forwarder through a recording that shows every
// arrival and the outcome of every transmission.
type queue struct {
	model.Forwarder
	// trusted is true from a boot, or once all that the node held unseen must have left.
	trusted bool
	agreed  int
	// arrivals are parallel to Queue.
	arrivals []arrival
	// gone are the packets that left or were refused, with why.
	gone last[arrival]
	// tried is the first transmission of the packet at the head.
	tried sighting
}

type arrival struct {
	sighting
	packet model.Packet
	fate   model.Fate
	// looping is true of a packet that has been here before, or failed the cost test.
	looping bool
}

// A departure is a packet as a transmission or a record names it.
type departure struct {
	packet model.Packet
	// own is true if it may be the client's, and relayed if it may be another's.
	own, relayed bool
	// exact is false of a record, which has only origin and sequence number.
	exact bool
}

func (d *departure) is(e model.Entry) bool {
	switch {
	case e.Own && !d.own || !e.Own && !d.relayed:
		return false
	case !d.exact:
		return sameName(d.packet, e.Packet)
	}
	return d.packet == e.Packet
}

const remembered = 32

func (r *run) accuse(q *queue, c charge, format string, args ...any) {
	if q.agreed = 0; q.trusted {
		r.hold(c, format, args...)
	}
}

func (r *run) agree(q *queue, rule *monitor.Rule) {
	if q.trusted {
		r.Check(rule, true)
	}
}

// arrive takes a packet that has made its hop.
func (r *run) arrive(q *queue, p model.Packet, root bool, at *sighting, view int) arrival {
	if root && len(q.Queue) > 0 {
		// These arrived before the recording showed that the node is a root.
		*q = queue{}
	}
	a := arrival{sighting: *at, packet: p, looping: p.Origin == at.Node}
	a.looping = a.looping || !root && q.gone.find(func(g *arrival) bool {
		return sameName(g.packet, p) && g.packet.THL != p.THL && g.fate == model.Sent
	}) != nil
	switch a.fate = r.rules.Admit(&q.Forwarder, p, root); a.fate {
	case model.Queued:
		if q.arrivals = append(q.arrivals, a); a.looping {
			r.tally[loops][view]++
		}
		return a
	case model.Duplicate:
		r.tally[duplicatesSuppressed][view]++
		r.agree(q, suppressed)
	case model.Overflow:
		r.tally[drops][view]++
		r.agree(q, queueBound)
	default:
		if q.agreed++; q.agreed > r.rules.Cache {
			q.trusted = true
		}
		if r.arrived[view].first(p.Origin, p.Seq) {
			r.tally[packetsDelivered][view]++
		}
	}
	q.gone.add(a, remembered)
	return a
}

func (q *queue) remove(i int) {
	q.Queue, q.arrivals = slices.Delete(q.Queue, i, i+1), slices.Delete(q.arrivals, i, i+1)
	if i == 0 {
		q.Failures = 0
	}
}

func (q *queue) insert(i int, a arrival, own bool) {
	q.Queue, q.arrivals = slices.Insert(q.Queue, i, model.Entry{Packet: a.packet, Own: own}), slices.Insert(q.arrivals, i, a)
}

// depart takes a transmission, which must be of the packet at the head. If it is
// not, the queue is changed to make it so.
func (r *run) depart(q *queue, d departure, at *sighting) {
	i := slices.IndexFunc(q.Queue, d.is)
	if i != 0 && q.Failures > 0 {
		r.accuse(q, charge{
			rule: retryLimit, because: because(q.tried, *at),
			expected: fmt.Sprintf("up to %d transmissions", r.rules.Tries), seen: fmt.Sprint(q.Failures),
		}, "gives %s up after %d unacked transmissions", name(q.Queue[0].Packet), q.Failures)
		q.remove(0)
		i--
	}
	switch {
	case i < 0:
		r.unexpected(q, d, at)
	case i > 0:
		r.neglect(q, at)
		for ; i > 0; i-- {
			q.remove(0)
		}
	case q.Failures > 0:
		r.agree(q, retryLimit)
	default:
		if r.agree(q, forwarded); q.arrivals[0].looping {
			r.agree(q, loopForwarded)
		}
		if d.exact {
			r.agree(q, thl)
		}
	}
	if q.Failures == 0 {
		q.tried = *at
	}
}

// neglect charges a node with never sending the packet at the head of its queue.
func (r *run) neglect(q *queue, at *sighting) {
	head := &q.arrivals[0]
	c := charge{rule: forwarded, expected: "that packet next", seen: "nothing of it", because: because(head.sighting, *at)}
	if head.looping {
		c.rule = loopForwarded
	}
	f := c.finding("never forwards %v, which is no duplicate and for which it had room", head.packet)
	if q.Queue[0].Own {
		f = c.finding("never sends its application's packet %d", head.packet.Payload)
	}
	// The fault lies with what the node did on the packet's arrival.
	if q.agreed, f.At = 0, head.Place; q.trusted {
		r.holdFinding(f)
	}
}

// unexpected takes a packet that is not in the queue, and puts it at the head.
func (r *run) unexpected(q *queue, d departure, at *sighting) {
	p := d.packet
	own := d.own && (!r.complete || !d.relayed)
	defer q.insert(0, arrival{sighting: *at, packet: p}, own)
	was := q.gone.find(func(g *arrival) bool {
		return d.is(model.Entry{Packet: g.packet, Own: g.packet.THL == 0 && d.own})
	})
	// A client's number comes round again, but not at once.
	if own && !r.complete && (was == nil || was != &q.gone.items[len(q.gone.items)-1]) {
		return
	}
	c := charge{rule: forwarded, because: because(*at)}
	if was != nil {
		c.because = because(was.sighting, *at)
	}
	altered := slices.IndexFunc(q.Queue, func(e model.Entry) bool {
		return e.Packet.Payload == p.Payload && (sameName(e.Packet, p) || e.Own && p.Origin == at.Node)
	})
	switch {
	case d.exact && altered >= 0 && q.Queue[altered].Packet.THL != p.THL:
		held := q.arrivals[altered]
		q.remove(altered)
		c = charge{rule: thl, expected: fmt.Sprintf("THL %d", held.packet.THL), seen: fmt.Sprintf("THL %d", p.THL), because: because(held.sighting, *at)}
		r.accuse(q, c, "sends %s with THL %d in place of %d", name(p), p.THL, held.packet.THL)
	case was == nil && d.exact && altered >= 0:
		held := q.arrivals[altered]
		q.remove(altered)
		c = charge{rule: frameFormat, expected: header(held.packet), seen: header(p), because: because(held.sighting, *at)}
		r.accuse(q, c, "sends a packet with %s in place of %s", c.seen, c.expected)
	case was == nil && d.exact && p.Origin == at.Node && p.THL != 0:
		c.rule, c.expected, c.seen = thl, "THL 0", fmt.Sprintf("THL %d", p.THL)
		r.accuse(q, c, "sends its own %s with THL %d, though no such packet came back to it", name(p), p.THL)
	case was == nil:
		r.accuse(q, c, "sends %s, which it was not given", name(p))
	case was.fate == model.Duplicate:
		c.rule, c.expected = suppressed, "no second forward"
		r.accuse(q, c, "forwards a duplicate of %v", was.packet)
	case was.fate == model.Overflow:
		c.rule = queueBound
		r.accuse(q, c, "sends %s, for which its queue had no room", name(p))
	case was.fate == model.GivenUp:
		c.rule, c.expected, c.seen = retryLimit, fmt.Sprintf("at most %d transmissions", r.rules.Tries), fmt.Sprint(r.rules.Tries+1)
		r.accuse(q, c, "sends %s more than %d times", name(p), r.rules.Tries)
	default:
		c.rule = retryLimit
		r.accuse(q, c, "sends %s again after it was acked", name(p))
	}
}

func header(p model.Packet) string {
	return fmt.Sprintf("sequence number %d and collection %d", p.Seq, p.Collect)
}

// transmitted takes the outcome of the transmission at the head.
func (r *run) transmitted(q *queue, acked bool, view int) model.Fate {
	head := q.Queue[0]
	fate := r.rules.Transmitted(&q.Forwarder, acked)
	if fate == model.Retry {
		return fate
	}
	q.gone.add(arrival{sighting: q.tried, packet: head.Packet, fate: fate}, remembered)
	q.arrivals = slices.Delete(q.arrivals, 0, 1)
	if fate == model.GivenUp {
		r.tally[drops][view]++
	} else if !head.Own {
		// By then the cache is known, and so is each packet admitted since it was.
		if q.agreed++; q.agreed > r.rules.Cache+2*r.rules.Pool {
			q.trusted = true
		}
	}
	return fate
}
