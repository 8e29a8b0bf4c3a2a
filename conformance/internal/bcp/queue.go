package bcp

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
)

// forgetQueue drops what is known of the backlog, but not of the packet in flight.
func (n *node) forgetQueue() {
	n.q.Data, n.q.Virtual = n.q.Data[:0], 0
	n.counted, n.split, n.seq, n.nullSeq = false, false, unknown, unknown
}

func (n *node) backlog() int {
	if n.counted {
		return n.q.Backlog()
	}
	return unknown
}

// blur forgets which packets the newest so many are.
func (n *node) blur(newest int) {
	for i := max(0, len(n.q.Data)-newest); i < len(n.q.Data); i++ {
		n.q.Data[i] = anything
	}
}

func next(seq *int) int {
	was := *seq
	if was != unknown {
		*seq = (was + 1) % 256
	}
	return was
}

// admit takes a packet from the application. Its sequence number may be unknown.
func (n *node) admit(at monitor.Place, seq, id int) {
	n.count[admitted]++
	if seq != unknown {
		n.seq = seq
	}
	n.arrive(at, model.Packet{Origin: n.id, Seq: next(&n.seq), ID: id}, unknown)
}

func (n *node) arrive(at monitor.Place, p model.Packet, from int) {
	if from != unknown && p.Origin == n.id {
		n.count[returns]++
	}
	if n.sink {
		n.expectDelivery(at, p)
	} else {
		n.overflow(n.rules.Admit(&n.q, p))
	}
	n.remember(at, tookPacket, p, from, n.backlog())
}

func (n *node) overflow(discarded model.Packet, full bool) {
	if n.pushed++; !full {
		return
	}
	n.count[overflows]++
	if n.evicted = append(n.evicted, discarded); len(n.evicted) > 32 {
		n.evicted = slices.Delete(n.evicted, 0, 16)
	}
	// Under LIFO, the packets seen have now pushed out all that lay beneath.
	n.split = n.split || n.counted && n.rules.Service == model.LIFO
}

// become makes the node a sink or an ordinary node.
func (n *node) become(at monitor.Place, sink bool) {
	n.quiet.owed = n.quiet.owed || sink && !n.sink
	if n.sink = sink; !sink {
		return
	}
	for _, p := range n.rules.Drain(&n.q, n.try.flying) {
		n.expectDelivery(at, p)
	}
	n.counted, n.split, n.try.drained = true, true, true
}

// shows compares a backlog that the node shows with the one that it should
// have, and goes on from the one shown. A null proves that no data was waiting.
func (n *node) shows(r *monitor.Rule, at monitor.Place, backlog int, null bool) {
	n.count[largestBacklog] = max(n.count[largestBacklog], backlog)
	extra := backlog - n.q.Backlog()
	fits := extra == 0 || n.hidden && extra > 0 && (!null || n.unsure)
	switch {
	case !n.counted:
		n.restart(backlog)
	case n.Check(r, fits):
		n.admitHidden(extra)
	default:
		expected := fmt.Sprint(n.q.Backlog())
		if n.hidden && !null {
			expected = "at least " + expected
		}
		n.accuse(r, at, charge{does: fmt.Sprintf("shows a backlog of %d, which should be %s", backlog, expected), expected: expected, seen: backlog})
		n.restart(backlog)
	}
	n.pushed, n.unsure = 0, false
}

func (n *node) restart(backlog int) {
	n.q.Data, n.q.Virtual = n.q.Data[:0], 0
	n.q.Virtual = backlog - n.q.Backlog()
	n.counted, n.split = true, n.q.Virtual == 0
}

// admitHidden adds local arrivals that show only in the backlog. Where others
// came in the same span, their order is lost.
func (n *node) admitHidden(count int) {
	if n.hidden && !n.rules.Floating && n.q.Held() >= n.rules.Size {
		n.blur(len(n.q.Data))
	}
	if count == 0 {
		return
	}
	p, kept := model.Packet{Origin: n.id, Seq: unknown, ID: unknown}, min(count, n.rules.Size+1)
	if n.pushed > 0 || n.unsure {
		p = anything
		n.blur(n.pushed)
	}
	for range kept {
		n.overflow(n.rules.Admit(&n.q, p))
	}
	n.q.Virtual += count - kept
	n.seq = unknown
}

// holds compares the packets that the node says it holds, the one in flight
// included, with those that it should, and goes on from its word.
func (n *node) holds(at monitor.Place, held int) {
	most := n.rules.Capacity(n.q.Sending)
	switch {
	case !n.Check(queueBound, held <= most):
		n.accuse(queueBound, at, charge{does: fmt.Sprintf("holds %d packets", held), expected: fmt.Sprint("at most ", most), seen: held})
	case !n.split || n.hidden && n.rules.Size-held <= 1:
		// Whether a hidden arrival overflowed depends on whether it came before an ack.
	case !n.Check(queueSum, held == n.q.Held()):
		n.accuse(queueSum, at, charge{does: fmt.Sprintf("holds %d packets, and should hold %d", held, n.q.Held()), expected: n.q.Held(), seen: held})
		n.blur(len(n.q.Data))
	}
	n.fit(held)
}

// fit moves the line between data and virtual until so many packets are held.
func (n *node) fit(held int) {
	const most = 1 << 16
	more := max(min(held, most)-n.q.Held(), -len(n.q.Data))
	if more != 0 && n.rules.Service == model.FIFO {
		n.blur(len(n.q.Data))
	}
	if more > 0 {
		n.q.Data = slices.Insert(n.q.Data, 0, slices.Repeat([]model.Packet{anything}, more)...)
	} else {
		n.q.Data = slices.Delete(n.q.Data, 0, -more)
	}
	n.q.Virtual -= more
	n.split = true
}

// serve puts the head of the line in flight.
func (n *node) serve() {
	n.try.waiting, n.try.virtual, n.try.sure = len(n.q.Data), n.q.Virtual, n.split
	if n.rules.Serve(&n.q, model.Packet{Origin: n.id, Seq: unknown, Null: true}) && n.split {
		n.q.Flight.Seq = next(&n.nullSeq)
	} else if !n.split && (n.try.waiting == 0 || n.rules.Service == model.FIFO) {
		n.q.Flight = anything
		n.nullSeq = unknown
	}
}

// carries compares the packet that the node is seen to send with the one that
// should be in flight.
func (n *node) carries(at monitor.Place, seen model.Packet) {
	want := n.q.Flight
	if seen.Hops != unknown || want.Seq == unknown {
		n.q.Flight = seen
	}
	if want == anything || seen == anything {
		return
	}
	ownNull := func(p model.Packet) bool { return p.Null && p.Hops == 0 }
	ok, r := alike(want, seen), serviceOrder
	switch {
	case n.try.attempts > 1 && n.try.shown:
		r = retryLimit
	case ownNull(want) || ownNull(seen) && !ok:
		r = nullEmpty
	case !ok && slices.ContainsFunc(n.evicted, func(p model.Packet) bool { return p.Seq != unknown && alike(p, seen) }):
		r = overflowOldest
	case ok && n.try.virtual > 0 && n.try.sure:
		// Only the right packets can have been discarded, and data went before a null.
		n.Check(overflowOldest, true)
		n.Check(nullEmpty, true)
	}
	if n.try.shown = true; n.Check(r, ok) {
		return
	}
	c := charge{does: fmt.Sprintf("sends %s, and should send %s", words(seen), words(want)), expected: words(want), seen: words(seen)}
	switch {
	case r == overflowOldest:
		c.does = fmt.Sprintf("sends %s, which an overflow should have discarded, in place of %s", words(seen), words(want))
	case c.expected == c.seen:
		const form = "hop count %d, payload %d"
		c.does = fmt.Sprintf("sends %s with the wrong hop count or payload", words(seen))
		c.expected, c.seen = fmt.Sprintf(form, want.Hops, want.ID), fmt.Sprintf(form, seen.Hops, seen.ID)
	}
	n.blame(r, at, c)
	n.q.Flight, n.evicted, n.seq, n.nullSeq = seen, nil, unknown, unknown
	n.blur(len(n.q.Data))
}
