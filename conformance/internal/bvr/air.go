package bvr

import (
	"errors"
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// air judges frames. What it can prove depends on the recording: a capture shows
// what was sent, a radio trace adds who received it, and a complete trace adds
// the applications, so that a node can also be faulted for doing nothing.
type air struct {
	*monitor.Judge
	rules    *bvr.Rules
	complete bool
	// exact is true if the nodes' neighbour tables, and so their choice of parent,
	// can be followed step by step.
	exact bool
	// receptions is true once the recording shows that it has them.
	receptions bool
	// misread is true once a frame has shown that the profile is not the nodes'.
	misread bool

	now, nextDeadline float64
	motes             map[int]*mote
	order             []*mote
	frames            recent.Timed[int64, *frame]
	arrivals          recent.Timed[visit, []*arrival]
	// sent counts frames, and gaps the holes in their senders' counters.
	sent, gaps int
	// midRun is true if the recording began after the nodes did.
	midRun bool
	began  float64

	// beacons has the first claim to each slot in use, or nil.
	beacons []*frame
	sniffer sniffer
	counts  counts
}

// A frame is one transmission.
type frame struct {
	bvr.Frame
	at  monitor.Place
	dst int
	// built is the earliest time at which its contents can have been fixed.
	built    float64
	position bvr.Position
	// carries is the packet's stay at the sender.
	carries     *arrival
	acked, done bool
}

func (f *frame) evidence() monitor.Evidence {
	if f == nil {
		return monitor.Evidence{}
	}
	text := fmt.Sprintf("node %d broadcasts %s", f.at.Node, &f.Frame)
	if f.dst != spec.Broadcast {
		text = fmt.Sprintf("node %d sends %s to %d", f.at.Node, &f.Frame, f.dst)
	}
	if f.Kind == bvr.Data {
		text += fmt.Sprintf(", for node %d at %s", f.Packet.Dest, f.Packet.Target)
	}
	return monitor.Evidence{Place: f.at, Text: text, Message: &spec.SceneMessage{From: f.at.Node, To: f.dst, Label: f.String()}}
}

// A mote is what is known of one node.
type mote struct {
	id  int
	off bool
	// adrift is true if it has acted in a complete trace while it was not on.
	adrift  bool
	counter int
	counted bool
	// joined is when the recording took the node up in mid-run, or never.
	joined float64
	// last has its latest frame of each kind.
	last [bvr.NeighbourList + 1]*frame
	// unbroken is when its frames last began to follow one another with no gap.
	unbroken float64

	neighbourhood
	fetches
	trees [][]place
	// relayed has its latest beacon flood for each slot.
	relayed map[int]*frame
	sniffed
	duties
}

func newAir(j *monitor.Judge, r *bvr.Rules, complete bool) *air {
	return &air{
		Judge: j, rules: r, complete: complete, receptions: complete, motes: map[int]*mote{},
		// The authors' link estimator is not the paper's.
		exact: complete && (r.Links == bvr.Given || j.Profile != tinyOS),
	}
}

func (m *air) mote(id int) *mote {
	n := m.motes[id]
	if n == nil {
		n = &mote{id: id, joined: never, unbroken: never, off: m.complete}
		if m.midRun {
			n.joined = m.began
		}
		m.motes[id], m.order = n, append(m.order, n)
	}
	return n
}

// listening reports whether the recording shows all that the nodes received. A
// rare gap is a frame that never left its sender; many are a faulty recording.
func (m *air) listening() bool { return m.complete || m.receptions && 200*m.gaps <= m.sent }

// observe reports whether the event was about the radio.
func (m *air) observe(e *spec.Event) bool {
	switch e.Kind {
	case spec.EventRx:
		if f := m.frames.Get(e.Frame); f != nil {
			m.receptions = true
			m.receive(m.advance(e), f)
		}
	case spec.EventSend, spec.EventTx:
		if f := m.frames.Get(e.Frame); f == nil || f.done || f.at.Node != e.Node {
			m.transmit(m.advance(e), e)
		}
	case spec.EventAck:
		if f := m.frames.Get(e.Frame); f != nil {
			m.acked(f)
		}
	case spec.EventDone:
		if f := m.frames.Get(e.Frame); f != nil && !f.done {
			m.done(m.advance(e), f, e.Acked)
		}
	case spec.EventBoot:
		m.boot(m.advance(e), e)
		return false
	default:
		if m.complete {
			m.application(m.advance(e), e)
		}
		return false
	}
	return true
}

func (m *air) advance(e *spec.Event) *mote {
	if e.Timed {
		m.now = max(m.now, e.Time)
	}
	if m.complete && (m.now >= m.nextDeadline || e.Kind == spec.EventEnd) {
		m.nextDeadline = m.now + 1
		for _, n := range m.order {
			m.deadlines(n, e)
		}
	}
	n := m.mote(e.Node)
	if n.off && !n.adrift {
		n.adrift = m.Unbooted(e)
	}
	m.endWindows(n)
	return n
}

// Report leaves out the findings against a node whose state is not known.
func (m *air) Report(f monitor.Finding) {
	if n := m.motes[f.At.Node]; n == nil || !n.adrift {
		m.Judge.Report(f)
	}
}

func (m *air) boot(n *mote, e *spec.Event) {
	*n = mote{id: n.id, counted: true, joined: never, unbroken: m.now, sniffed: sniffed{past: n.past}}
	n.booted, n.published, n.windowEnds = monitor.At(e), m.now, m.now+m.rules.Window.Seconds()
	links, weighed := monitor.BootLinks(e)
	if n.adrift = !weighed && m.rules.Links == bvr.Given; n.adrift {
		m.Undecided(monitor.Unweighed)
	}
	for _, l := range links {
		m.link(n, l.Peer, l.Weight)
	}
}

func (m *air) transmit(n *mote, e *spec.Event) {
	f := &frame{at: monitor.At(e), dst: e.Dst, built: m.now - lag}
	if e.Kind == spec.EventSend {
		f.built = m.now
	} else if e.HasBuilt {
		f.built = min(m.now, e.Built)
	}
	var err error
	if f.Frame, err = m.rules.Decode(e.AM, e.Payload); err != nil {
		m.undecoded(f, e, err)
		return
	}
	if !m.rules.InLayout(e.AM) {
		m.otherLayout(f, e)
		return
	}
	if !m.count(n, f) {
		return
	}
	m.frames.Expire(m.now, memory, func(f *frame) bool { return m.complete && !f.done && m.motes[f.at.Node].booted.Time <= f.at.Time })
	m.frames.Put(e.Frame, f, m.now)
	n.atRadio++
	switch f.Kind {
	case bvr.Data:
		m.data(n, f)
	case bvr.Advert:
		m.advert(n, f)
		m.lapse(n, f)
	case bvr.BeaconFlood:
		m.beaconFlood(n, f)
	case bvr.LinkReport:
		m.linkReport(n, f)
	case bvr.Query:
		m.query(n, f)
		n.ask()
	case bvr.NeighbourList:
		m.neighbourList(n, f)
	}
	n.last[f.Kind] = f
}

// otherLayout ends the judging, since the wrong profile's rules would fail correct nodes.
func (m *air) otherLayout(f *frame, e *spec.Event) {
	if f.Sender != e.Node {
		m.undecoded(f, e, bvr.ErrForeign)
		return
	}
	m.misread = true
	m.Undecided(fmt.Sprintf("node %d sends type %d, which is not of the layout in force under profile %s; choose another with --profile or --set layout",
		e.Node, e.AM, m.Profile))
}

func (m *air) undecoded(f *frame, e *spec.Event, err error) {
	switch {
	case m.complete:
		m.Report(breach(ruleHeader, "sends a frame that cannot be decoded", "a frame of BVR", err.Error(),
			monitor.Evidence{Place: f.at, Text: fmt.Sprintf("node %d sends type %d with payload %x", e.Node, e.AM, e.Payload)}))
	case !errors.Is(err, bvr.ErrForeign):
		m.Add("undecoded-frames", 1)
		m.Note("some frames were skipped: " + err.Error())
		if !errors.Is(err, bvr.ErrNoTarget) {
			m.sniffer.undecoded++
		}
	}
}

// count follows a sender's counter, which shows the frames that the recording
// lacks. It is false for a second copy of one frame.
func (m *air) count(n *mote, f *frame) bool {
	step := (f.Counter - n.counter) & 0xFFFF
	if m.sent == 0 && !n.counted && f.Counter > 1 {
		m.midRun, m.began, n.joined = true, m.now, m.now
	}
	switch {
	case m.complete:
		if !m.Check(ruleLinks, step == 1 && f.Sender == n.id) {
			m.Report(breach(ruleLinks, "misnumbers a frame, which misleads its neighbours' estimates",
				fmt.Sprintf("sender %d, counter %d", n.id, n.counter+1), fmt.Sprintf("sender %d, counter %d", f.Sender, f.Counter), f.evidence()))
		}
	case step == 0 && n.counted:
		return false
	case step == 1:
	case step >= 1<<15 && n.counted:
		// It has restarted, at some time since its last frame.
		*n = mote{id: n.id, joined: m.now, unbroken: m.now, sniffed: sniffed{past: past{partial: true}}}
	default:
		if n.counted || !m.midRun {
			m.gaps++
		}
		n.unbroken, n.past.partial, n.doubts = m.now, true, nil
	}
	m.confirm(n)
	m.sent++
	n.counter, n.counted = f.Counter, true
	return true
}

func (m *air) receive(n *mote, f *frame) {
	from := f.at.Node
	m.hear(n, f)
	if f.dst != n.id && f.dst != spec.Broadcast {
		return
	}
	switch f.Kind {
	case bvr.Data:
		m.arrive(n, f)
		return
	case bvr.Query:
		m.asked(n, f)
		return
	}
	link := n.table.Find(from)
	if m.exact && link == nil {
		return
	}
	switch f.Kind {
	case bvr.Advert:
		m.learnPosition(n, f, link)
		for slot := 0; slot < len(f.position) && m.rules.Spread != bvr.ByFloods; slot++ {
			m.offer(n, f, slot, f.Offers[slot], link)
		}
	case bvr.BeaconFlood:
		m.offer(n, f, f.Slot, f.Offers[0], link)
	case bvr.NeighbourList:
		for _, far := range f.Listed {
			m.learn(n, far.ID, from, far.Position, f, false)
		}
	}
}

func (m *air) done(n *mote, f *frame, acked bool) {
	f.done, n.atRadio = true, max(0, n.atRadio-1)
	if acked {
		m.acked(f)
	}
	if a := f.carries; a != nil {
		if n.active = m.now; acked && a.last == f {
			a.closed = true
		}
	}
}

func (m *air) finish() {
	if m.receptions && !m.listening() {
		m.Note("the senders' counters show that frames are missing, so receptions were not relied on")
	}
	m.finishSniffing()
}
