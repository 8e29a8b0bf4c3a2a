package bcp

import (
	"math"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// air is what a recording has shown of the radio.
type air struct {
	frames frameTable
	// first is the number of the first frame, if any has come.
	first int64
	any   bool
	// midRun says that the recording does not start with the network.
	midRun bool
	// start is the time of its first event.
	start float64
	// sends and roots say that it shows frames handed over, and who is a sink.
	sends, roots bool
	mostHops     int
}

// radioState is what a trace of frames needs beyond a node's queue.
type radioState struct {
	// inbox holds inputs back, since a frame shows the state in which it was
	// built, and more can reach the node before it goes on the air.
	inbox []input
	// applied is the time of the latest arrival that has taken effect.
	applied float64
	// beacons counts those that the radio has yet to finish.
	beacons int
	// counter is that of the latest data frame, if counting.
	counter  int
	counting bool
	// maybeSink says that the node has been empty, and so may be a sink unseen.
	maybeSink bool
	// duplicate says that the node's latest input was one.
	duplicate bool
	started   bool
}

// An input is a frame that a node received, or the end of one that it sent.
type input struct {
	at          monitor.Place
	frame       frame
	done, acked bool
	// local marks a packet from the application instead.
	local bool
	// unseen says that the trace lacks the frame.
	unseen bool
}

// Times in seconds: the longest that a frame is taken to wait at the radio, and
// the usual wait, for traces that do not say when it was built.
const (
	longestWait = 1.0
	usualWait   = 0.1
)

// readTrace follows a native trace, or any log that is mapped to one.
func (n *node) readTrace(e *spec.Event) {
	at := monitor.At(e)
	if n.events == 1 {
		n.air.start = e.Time
	}
	switch e.Kind {
	case "root", "unroot":
		if !n.framed() {
			n.catchUp(at.Time)
			n.air.roots = true
			n.become(at, e.Kind == "root")
			n.review(at)
		}
	case spec.EventSend:
		n.air.sends = true
		n.transmit(e)
	case spec.EventTx:
		if !n.air.sends {
			n.transmit(e)
		}
	case spec.EventRx, spec.EventDone:
		n.input(e)
	case spec.EventSubmit, "local":
		if e.Kind == spec.EventSubmit || !n.framed() {
			in := input{at: at, local: true}
			in.frame.Packet = model.Packet{Seq: field(e, "seq"), ID: field(e, "packet")}
			n.post(&in)
		}
	case spec.EventAck:
	default:
		n.catchUp(at.Time)
		n.wait(at)
		n.readEvent(e)
		n.review(at)
	}
}

// framed says that the trace has the harness's word for all that happens to a
// node, which the node's own reports must not overrule.
func (v *view) framed() bool {
	return v.complete && (v.air.any || v.source.Format == "live")
}

func (n *node) input(e *spec.Event) {
	f, ok := n.air.frames.find(e.Frame)
	in := input{at: monitor.At(e), frame: f, unseen: !ok, done: e.Kind == spec.EventDone, acked: e.Acked}
	switch {
	case !ok && n.air.any && e.Frame > n.air.first:
		n.gap()
		n.lose()
	case !ok && !n.air.midRun:
		n.lose()
	case f.foreign:
		return
	case !in.done && f.to == n.id && n.rejected(&f):
		n.tooOld(in.at, &f)
	}
	n.post(&in)
}

func (n *node) post(in *input) {
	if n.begin(); n.complete || n.air.sends || !in.at.Timed || !n.air.any {
		n.catchUp(math.Inf(1))
		n.apply(in)
		return
	}
	const most = 4096
	n.radio.inbox = append(n.radio.inbox, *in)
	if now := in.at.Time; now-n.radio.inbox[0].at.Time > 2*longestWait {
		n.catchUp(now - longestWait)
	} else if len(n.radio.inbox) > most {
		n.catchUp(math.Inf(1))
	}
}

// begin takes a node's first sign of life for its boot, in a trace that has no
// boots but starts with the run's first frame.
func (n *node) begin() {
	if n.radio.started {
		return
	}
	if n.air.any && !n.air.midRun && !n.fresh {
		n.boot()
		n.radio.maybeSink, n.seq, n.nullSeq = true, unknown, unknown
	}
	n.radio.started = true
}

// lose forgets every node, after a sign that the trace lacks something.
func (v *view) lose() {
	v.air.midRun = true
	for _, n := range v.order {
		if n.radio.started {
			n.forget()
		}
	}
}

func (n *node) catchUp(until float64) {
	inbox, i := n.radio.inbox, 0
	for n.radio.inbox = nil; i < len(inbox) && inbox[i].at.Time <= until; i++ {
		n.apply(&inbox[i])
	}
	n.radio.inbox = slices.Delete(inbox, 0, i)
}

func (n *node) apply(in *input) {
	n.wait(in.at)
	n.radio.duplicate = false
	switch f := &in.frame; {
	case in.local:
		n.radio.applied = in.at.Time
		n.submit(in.at, f.Packet)
	case in.unseen:
		n.forget()
		n.radio.applied = in.at.Time
	case !in.done:
		n.radio.applied = in.at.Time
		n.receive(in.at, f)
	case f.to == spec.Broadcast:
		n.radio.beacons = max(0, n.radio.beacons-1)
	default:
		n.outcome(in.at, in.acked)
		n.radio.maybeSink = n.radio.maybeSink || n.q.Backlog() == 0
	}
	n.review(in.at)
}

func (n *node) unseenSink() bool { return n.hidden && n.radio.maybeSink && !n.air.roots }

func (n *node) submit(at monitor.Place, p model.Packet) {
	if n.log.locals = true; n.complete {
		n.admit(at, p.Seq, p.ID)
		return
	}
	// Numbering and payloads are then the implementation's own affair.
	n.seq = unknown
	if n.admit(at, p.Seq, unknown); n.unseenSink() {
		n.forgetQueue()
	}
}

func (n *node) receive(at monitor.Place, f *frame) {
	mine := f.to == n.id && !f.Beacon
	switch l := n.link(f.from); {
	case f.unreadable:
		// TOSSIM hands over the whole buffer, whatever its length says.
		if l.current = false; mine {
			n.forgetQueue()
			l.took = false
		}
	case !mine:
		n.hear(at, f.from, f.Backlog).offered = l.offered || n.Profile == tinyos && f.Offer == n.id
	case n.rejected(f):
		// A mended receiver would take it, and is not to be accused for that.
		l.current, n.unsure = l.current && l.best.Backlog == f.Backlog, true
	case n.rules.Duplicate(&n.taken, f.from, f.Packet):
		// The TinyOS code may not read a duplicate's header.
		same := n.literal() || l.current && l.best.Backlog == f.Backlog
		n.hear(at, f.from, f.Backlog).current, n.radio.duplicate = same, true
		if n.count[duplicatesDropped]++; n.complete {
			n.Check(duplicates, true)
		}
		n.remember(at, droppedDuplicate, f.Packet, f.from, n.backlog())
	default:
		n.hear(at, f.from, f.Backlog)
		if p := f.Packet.Relayed(); n.sink || !n.rules.Spent(p) {
			n.arrive(at, p, f.from)
		}
		if !l.took || n.unseenSink() {
			n.forgetQueue()
			l.current = l.took
		}
		l.took = true
	}
}
