package bvr

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// sniffed is what a capture shows of one node.
type sniffed struct {
	past past
	// doubts stand if the node's next frame shows that none was missed.
	doubts []doubt
}

type doubt struct {
	rule *monitor.Rule
	// finding is nil if the test came out well.
	finding *monitor.Finding
}

// A sniffer holds what is judged without knowing who received a frame.
type sniffer struct {
	// offered has the hop counts announced with each beacon's sequence numbers.
	offered   map[[2]int][]int
	checks    int
	orphans   []monitor.Finding
	undecoded int
}

// sniffData takes a frame to have reached its addressee, or any node if it is a flood.
func (m *air) sniffData(f *frame) {
	// Retries are one arrival.
	for _, a := range m.stays(f.dst, &f.Packet) {
		if f.dst != spec.Broadcast && a.frame != nil && a.frame.carries == f.carries && !a.frame.acked && a.last == nil {
			a.frame, a.packet = f, f.Packet
			return
		}
	}
	m.keep(f.dst, &arrival{packet: f.Packet, frame: f, since: m.now})
}

func (m *air) acked(f *frame) {
	if !f.acked && !m.listening() && f.Kind == bvr.Data && f.dst == f.Packet.Dest {
		m.counts.delivered++
	}
	f.acked = true
}

// blindDecision checks a new hop against the frame that brought the packet.
func (m *air) blindDecision(n *mote, a *arrival, f *frame, v *verdict) {
	p := &f.Packet
	if p.Mode == bvr.Flood {
		m.floodStart(n, a, f, v)
		return
	}
	// With no ack it may not have arrived, and another copy may have been missed.
	if a.frame == nil || !a.frame.acked {
		return
	}
	came := a.packet.Minima
	if v.fails(ruleMinima, between(make([]int, len(came)), p.Minima, came)) {
		v.blame(breach(ruleMinima, "raises a minimum of "+p.Name(), fmt.Sprint("at most ", came), fmt.Sprint(p.Minima), a.evidence(), f.evidence()))
	} else if m.mustImprove(f) && m.rules.LowerAhead && v.fails(ruleProgress, !slices.Equal(p.Minima, came)) {
		v.blame(breach(ruleProgress, fmt.Sprintf("sends %s greedily to node %d, which is no closer", p.Name(), f.dst),
			fmt.Sprint("a minimum below ", came), fmt.Sprint(p.Minima), a.evidence(), f.evidence()))
	}
}

func (m *air) mustImprove(f *frame) bool {
	return f.Packet.Mode == bvr.Greedy && !m.rules.TwoHop && (f.dst != f.Packet.Dest || !m.rules.Direct)
}

// doubt holds a greedy hop to all the positions that the next hop has advertised.
func (m *air) doubt(f *frame) {
	const most = 64
	next := m.motes[f.dst]
	if m.listening() || !m.mustImprove(f) || next == nil || next.past.partial || len(next.doubts) == most {
		return
	}
	p, d := &f.Packet, doubt{rule: ruleProgress}
	fits := func(at bvr.Position) bool {
		beacons, _ := m.rules.Improves(p, at)
		return beacons > 0
	}
	message := fmt.Sprintf("sends %s greedily to node %d, which has never advertised a closer position", p.Name(), f.dst)
	if m.rules.LowerAhead {
		d.rule, message = ruleMinima, fmt.Sprintf("sends %s with a minimum that fits no position of node %d", p.Name(), f.dst)
		fits = func(at bvr.Position) bool { return len(p.Minima) > 1 || p.Target.Distance(at) == p.Minima[0] }
	}
	if advert := next.last[bvr.Advert]; advert != nil && !slices.ContainsFunc(next.past.positions, fits) {
		finding := breach(d.rule, message, fmt.Sprint("distance ", p.Target.Distance(advert.position)), fmt.Sprint("minima ", p.Minima), advert.evidence(), f.evidence())
		d.finding = &finding
	}
	next.doubts = append(next.doubts, d)
}

func (m *air) confirm(n *mote) {
	for _, d := range n.doubts {
		if !m.Check(d.rule, d.finding == nil) {
			m.Report(*d.finding)
		}
	}
	n.doubts = n.doubts[:0]
}

// sniffOffer looks for any node's earlier offer that an announcement extends.
func (m *air) sniffOffer(f *frame, slot int, o bvr.Offer) {
	const most = 100
	s, key := &m.sniffer, [2]int{slot, o.Seq}
	if m.receptions || o.Hops == bvr.Unknown {
		return
	}
	if s.offered == nil {
		s.offered = map[[2]int][]int{}
	}
	if o.Hops > 0 {
		if s.checks++; !slices.Contains(s.offered[key], o.Hops-1) && len(s.orphans) < most {
			finding := breach(ruleCoordinates, fmt.Sprintf("announces a distance from beacon %d that no captured frame offered", slot),
				fmt.Sprintf("one more than any of %v", s.offered[key]), m.describe(o, true), f.evidence())
			// The parent may be out of the sniffer's range.
			finding.Severity = spec.Suspect
			s.orphans = append(s.orphans, finding)
		}
	}
	if !slices.Contains(s.offered[key], o.Hops) {
		s.offered[key] = append(s.offered[key], o.Hops)
	}
}

func (m *air) finishSniffing() {
	s := &m.sniffer
	if 10*s.undecoded > m.sent {
		m.Undecided(fmt.Sprintf("%d frames do not fit the layout; if the build has other than 8 coordinate slots, set slots", s.undecoded))
	}
	if m.receptions || m.gaps > 0 || m.midRun {
		return
	}
	for range s.checks {
		m.Check(ruleCoordinates, true)
	}
	for _, finding := range s.orphans {
		m.Report(finding)
	}
}
