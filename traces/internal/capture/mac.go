package capture

import (
	"encoding/binary"

	"github.com/motecheck/motecheck/spec"
)

// The frame types of IEEE 802.15.4.
const (
	macBeacon = iota
	macData
	macAck
	macCommand
)

// The bits of the frame control field.
const (
	controlSecured    = 1 << 3
	controlAckRequest = 1 << 5
	controlOnePAN     = 1 << 6
	controlNoSequence = 1 << 8
	controlElements   = 1 << 9
)

// An address has 0, 2 or 8 bytes.
type address struct {
	value uint64
	size  int
}

// A mac is the link-layer header of a frame, and what follows it.
type mac struct {
	control  uint16
	sequence byte
	pan      int
	dst, src address
	payload  []byte
}

func (m *mac) kind() int { return int(m.control & 7) }

// parseMAC reads a data frame or an ack, or says what else the frame is.
func parseMAC(frame []byte) (m mac, skip string) {
	if len(frame) < 3 {
		return m, malformed
	}
	m.control, m.sequence = binary.LittleEndian.Uint16(frame), frame[2]
	switch {
	case m.control&controlSecured != 0:
		return m, "encrypted"
	case m.kind() == macBeacon:
		return m, "MAC beacon"
	case m.kind() == macCommand:
		return m, "MAC command"
	case m.kind() > macCommand, m.version() >= 2 && m.control&(controlNoSequence|controlElements) != 0:
		return m, "IEEE 802.15.4-2015"
	case m.kind() == macAck:
		return m, ""
	}
	sizes := [4]int{0, -1, 2, 8}
	m.dst.size, m.src.size = sizes[m.control>>10&3], sizes[m.control>>14]
	if m.dst.size <= 0 || m.src.size <= 0 {
		return m, "without both addresses"
	}
	dstPAN, srcPAN := 2, 2
	switch onePAN := m.control&controlOnePAN != 0; {
	case m.version() >= 2 && m.dst.size == 8 && m.src.size == 8:
		if srcPAN = 0; onePAN {
			dstPAN = 0
		}
	case onePAN:
		srcPAN = 0
	}
	rest := frame[3:]
	if len(rest) < dstPAN+m.dst.size+srcPAN+m.src.size {
		return m, malformed
	}
	take := func(size int) (value uint64) {
		for i := size - 1; i >= 0; i-- {
			value = value<<8 | uint64(rest[i])
		}
		rest = rest[size:]
		return value
	}
	m.pan, m.dst.value = int(take(dstPAN)), take(m.dst.size)
	if pan := int(take(srcPAN)); srcPAN > 0 && m.pan == spec.Broadcast {
		m.pan = pan
	}
	m.src.value = take(m.src.size)
	m.payload = rest
	return m, ""
}

func (m *mac) version() int { return int(m.control >> 12 & 3) }
