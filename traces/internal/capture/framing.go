package capture

import (
	"encoding/binary"
	"math/bits"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/am"
)

// A framing is how a protocol's payload sits in a MAC frame.
type framing uint8

const (
	// iFrame is TinyOS with the 6LoWPAN dispatch byte, tFrame without.
	iFrame framing = iota
	tFrame
	rimeFrame
)

const (
	tinyOSDispatch = 0x3f

	rimeData, rimeAcks = am.RimeData, am.RimeData + 1
	rimeHeader         = 10
)

// A network is the traffic that one protocol's nodes exchange.
type network struct {
	protocol, profile string
	pan               int
}

// A frame is a transmission that may belong to one of our protocols, or the ack
// of such a one.
type frame struct {
	network
	framing framing
	// fits is true if the payload has the protocol's shape.
	fits     bool
	ack      bool
	record   int
	time     float64
	sequence byte
	src, dst address
	node     int
	spec.Radio
	// rimeType and rimeID are from the Rime header.
	rimeType, rimeID int
}

// classify fills in a data frame of one of our protocols, or says what it is.
func (f *frame) classify(m *mac) (skip string) {
	p := m.payload
	if len(p) == 0 {
		return "empty"
	}
	f.pan, f.sequence, f.src, f.dst = m.pan, m.sequence, m.src, m.dst
	if len(p) >= rimeHeader && (p[0] == rimeData || p[0] == rimeAcks) && p[1] == 0 {
		f.rime(p)
		return ""
	}
	f.profile, f.framing, f.node, f.Dst = "tinyos", tFrame, int(uint16(m.src.value)), int(uint16(m.dst.value))
	if p[0] == tinyOSDispatch && len(p) > 1 {
		f.framing, p = iFrame, p[1:]
	}
	f.AM, f.Payload = int(p[0]), p[1:]
	if f.protocol, f.fits = am.Protocol(f.node, &f.Radio); f.protocol != "" {
		return ""
	}
	return guess(m.payload)
}

// rime reads Contiki's BCP. Rime writes an address with its low byte first, and
// its framer reverses the bytes.
func (f *frame) rime(p []byte) {
	const data, ack, beacon = 0, 1, 5
	low := func(a address) int { return int(bits.ReverseBytes16(uint16(a.value >> (8 * (a.size - 2))))) }
	f.protocol, f.profile, f.framing = "bcp", "contiki", rimeFrame
	f.node, f.Dst, f.AM, f.Payload = low(f.src), low(f.dst), int(p[0]), p[rimeHeader:]
	f.rimeID, f.rimeType = int(binary.LittleEndian.Uint16(p[4:])), int(p[6]>>5)
	if next := int(binary.LittleEndian.Uint16(p[2:])); f.rimeType == data && next != 0 {
		f.Dst = next
	}
	size := len(f.Payload)
	f.fits = f.rimeType == data && size >= 16 || f.rimeType == ack && size == 4 || f.rimeType == beacon && size == 2
}

// guess names the traffic that a MAC payload most likely belongs to.
func guess(p []byte) string {
	switch version := p[0] >> 2 & 0x0f; {
	case p[0] == tinyOSDispatch:
		return "TinyOS of other message types"
	case p[0] == 0x41, p[0] == 0x42, p[0]>>5 == 3, p[0]>>3 == 0x18, p[0]>>3 == 0x1c:
		return "6LoWPAN or other"
	case p[0]&3 < 2 && (version == 1 || version == 2):
		return "Zigbee or other"
	}
	return otherTraffic
}

const otherTraffic = "of other protocols"

// elect returns the network that most frames belong to. Its frames without the
// dispatch byte count only if most of them have the right shape.
func elect(frames []frame) (winner network, bare bool) {
	type poll struct{ fit, bareFit, bare int }
	polls := map[network]*poll{}
	for i := range frames {
		f := &frames[i]
		if f.ack {
			continue
		}
		p := polls[f.network]
		if p == nil {
			p = &poll{}
			polls[f.network] = p
		}
		switch {
		case f.framing == tFrame:
			if p.bare++; f.fits {
				p.bareFit++
			}
		case f.fits:
			p.fit++
		}
	}
	most := 0
	for i := range frames {
		// An ack may answer a frame of the ballot before, or one that was skipped.
		if frames[i].ack {
			continue
		}
		p := polls[frames[i].network]
		votes, trusted := p.fit, 2*p.bareFit > p.bare
		if trusted {
			votes += p.bareFit
		}
		if votes > most {
			most, winner, bare = votes, frames[i].network, trusted
		}
	}
	return winner, bare
}
