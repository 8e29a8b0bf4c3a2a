package m2rc

import (
	"math"
	"math/bits"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// A belief is one state that a node may be in. There are several where a tie was
// broken or a timer may have fired, and nothing has shown which way yet.
type belief struct {
	node mesh.Node
	// timers are in the order in which they were set.
	timers []timer
	// mark is the sum of the timers' marks. A node's beliefs differ mostly in
	// which timers have fired, so it tells nearly all of them apart.
	mark   uint64
	duties []duty

	// steered is the rule that last set the branching factor, and awaits a check.
	steered *monitor.Rule
	// unseen are the decisions of timers that left no trace, until they are
	// counted, and ended the last of them that was about a report.
	unseen mesh.Decision
	ended  ending
}

type ending struct {
	report mesh.Report
	made   mesh.Decision
}

// A timer is due at one time, and may fire from a little before until a little after.
type timer struct {
	id               int
	from, due, until float64
	cause            monitor.Place
}

func (t *timer) mark() uint64 { return bits.RotateLeft64(math.Float64bits(t.due), t.id) }

// A duty is an output that the rules call for. A delivery has no kind of frame.
type duty struct {
	transmission
	made     mesh.Decision
	optional bool
	since    float64
	cause    monitor.Place
}

// clone reuses a spare belief, since most clones are tried and dropped at once.
func (r *run) clone(b *belief) (c *belief) {
	if last := len(r.spare) - 1; last >= 0 {
		c, r.spare = r.spare[last], r.spare[:last]
	} else {
		c = new(belief)
	}
	b.node.CopyTo(&c.node)
	c.timers, c.duties = append(c.timers[:0], b.timers...), append(c.duties[:0], b.duties...)
	c.mark, c.steered, c.unseen, c.ended = b.mark, b.steered, b.unseen, b.ended
	return c
}

// discard takes a belief that nothing refers to any more.
func (r *run) discard(b *belief) { r.spare = append(r.spare, b) }

func (b *belief) equal(c *belief) bool {
	x, y := &b.node, &c.node
	return x.Round == y.Round && x.Cost == y.Cost && x.Branching == y.Branching && x.Acks == y.Acks && x.Arrived == y.Arrived &&
		slices.Equal(b.timers, c.timers) && slices.Equal(x.Waiting, y.Waiting) && slices.Equal(x.Neighbours, y.Neighbours) &&
		slices.Equal(b.duties, c.duties) && slices.EqualFunc(x.Cache, y.Cache, func(p, q mesh.Cached) bool {
		return p.Report == q.Report && slices.Equal(p.Acked, q.Acked)
	})
}

// include adds a belief to others, or discards it if it is among them.
func (r *run) include(beliefs []*belief, b *belief) []*belief {
	for _, c := range beliefs {
		if c.mark == b.mark && b.equal(c) {
			r.discard(b)
			return beliefs
		}
	}
	return append(beliefs, b)
}

func (b *belief) stop(id int) {
	for i := range b.timers {
		if b.timers[i].id == id {
			b.mark -= b.timers[i].mark()
			b.timers = slices.Delete(b.timers, i, i+1)
			return
		}
	}
}

func (b *belief) caches(report mesh.Report) bool {
	return slices.ContainsFunc(b.node.Cache, func(c mesh.Cached) bool { return c.Report == report })
}

// awaited returns the report that an ack timer runs for.
func (b *belief) awaited(id int) (mesh.Report, bool) {
	for i := range b.node.Waiting {
		if w := &b.node.Waiting[i]; w.Timer == id {
			return w.Frame.Report, true
		}
	}
	return mesh.Report{}, false
}

// deadline returns the time by which the node has to do something.
func (r *run) deadline(b *belief) float64 {
	first := math.Inf(1)
	for i := range b.timers {
		first = min(first, b.timers[i].until)
	}
	for i := range b.duties {
		if !b.duties[i].optional {
			first = min(first, b.duties[i].since+r.slack)
		}
	}
	return first
}

// step runs the model's rules, and books what they call for.
func (r *run) step(b *belief, in *spec.Input, f *mesh.Frame, tie int, at float64, cause monitor.Place) mesh.Decision {
	t := &r.turn
	t.Input, t.Frame, t.Sent, t.Timers, t.Delivered = *in, *f, t.Sent[:0], t.Timers[:0], t.Delivered[:0]
	made := r.rules.Decide(&b.node, t, tie)
	owe := func(tx transmission, optional bool) {
		b.duties = append(b.duties, duty{transmission: tx, made: made, optional: optional, since: at, cause: cause})
	}
	for _, d := range t.Delivered {
		owe(transmission{Frame: mesh.Frame{Report: mesh.Report{Origin: d.Origin, ID: d.Packet}}}, false)
	}
	for _, tx := range t.Sent {
		owe(tx, false)
	}
	// The paper covers a longer and a shorter next hop, but not an equal one.
	if made.Has(mesh.AckedImplicitly) {
		if ack := b.node.Ack(in.From, in.Weight, f.Report, false); ack.Power == t.Sent[0].Power {
			owe(ack, true)
		}
	}
	for _, setting := range t.Timers {
		if b.stop(setting.Timer); !setting.Stop {
			set := r.window(setting, at, cause)
			b.timers, b.mark = append(b.timers, set), b.mark+set.mark()
		}
	}
	switch {
	case made.Has(mesh.TimedOut):
		b.steered = widen
	case made.Has(mesh.Narrowed):
		b.steered = narrow
	case made.Has(mesh.Undone):
		b.steered = undo
	}
	return made
}

func (r *run) window(setting network.TimerSetting, at float64, cause monitor.Place) timer {
	length := setting.Least.Seconds()
	t := timer{id: setting.Timer, due: at + length, cause: cause}
	if t.id == mesh.AdvertiseTimer {
		t.from, t.until = at, t.due+r.advertiseWithin
	} else {
		// A mote's millisecond is often 1/1024 s.
		t.from, t.until = t.due-min(r.slack, length/20), t.due+r.slack
	}
	return t
}

// fired appends the beliefs that follow if a timer fires, one for each tie. It
// gives either those in which the timer calls for a frame, or the others.
func (r *run) fired(after []*belief, b *belief, t *timer, at float64, sends bool) []*belief {
	report, awaited := b.awaited(t.id)
	for tie := range max(1, b.node.Ties()) {
		c := r.clone(b)
		c.stop(t.id)
		made := r.step(c, &spec.Input{Kind: spec.InputTimer, Node: t.cause.Node, Timer: t.id}, &mesh.Frame{}, tie, at, t.cause)
		if sends != (len(c.duties) > len(b.duties)) {
			r.discard(c)
			continue
		}
		if !sends {
			if c.unseen |= made; awaited {
				c.ended = ending{report, made}
			}
		}
		after = append(after, c)
	}
	return after
}
