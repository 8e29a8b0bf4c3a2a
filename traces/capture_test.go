package traces_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/testkit"
)

// withFCS appends the checksum of IEEE 802.15.4, bit by bit as the standard has it.
func withFCS(frame []byte) []byte {
	var crc uint16
	for _, b := range frame {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ crc&1*0x8408
		}
	}
	return binary.LittleEndian.AppendUint16(slices.Clone(frame), crc)
}

// recaptured writes line5's frames, which wrap gets without their checksums, in another way.
func recaptured(t *testing.T, link layers.LinkType, ng bool, wrap func(frame []byte) []byte) []byte {
	t.Helper()
	r, err := pcapgo.NewReader(bytes.NewReader(testkit.Recording(t, testkit.Samples[1])))
	require.NoError(t, err)
	var out bytes.Buffer
	classic := pcapgo.NewWriter(&out)
	write, flush := classic.WritePacket, func() error { return nil }
	if ng {
		w, err := pcapgo.NewNgWriter(&out, link)
		require.NoError(t, err)
		write, flush = w.WritePacket, w.Flush
	} else {
		require.NoError(t, classic.WriteFileHeader(65535, link))
	}
	for frame, info, err := r.ReadPacketData(); !errors.Is(err, io.EOF); frame, info, err = r.ReadPacketData() {
		require.NoError(t, err)
		if r.LinkType() == 195 {
			frame = frame[:len(frame)-2]
		}
		frame = wrap(frame)
		info.Length, info.CaptureLength = len(frame), len(frame)
		require.NoError(t, write(info, frame))
	}
	require.NoError(t, flush())
	return out.Bytes()
}

func overZEP(frame []byte) []byte {
	frame = withFCS(frame)
	zep := append([]byte("EX\x02\x01\x0b\x00\x01\x01"), make([]byte, 24)...)
	zep[31] = byte(len(frame))
	out, address := gopacket.NewSerializeBuffer(), make(net.HardwareAddr, 6)
	_ = gopacket.SerializeLayers(out, gopacket.SerializeOptions{FixLengths: true},
		&layers.Ethernet{SrcMAC: address, DstMAC: address, EthernetType: layers.EthernetTypeIPv4},
		&layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IPv4(127, 0, 0, 1), DstIP: net.IPv4(127, 0, 0, 1)},
		&layers.UDP{SrcPort: 17754, DstPort: 17754}, gopacket.Payload(append(zep, frame...)))
	return out.Bytes()
}

// onData changes data frames, whose header has 9 bytes, and leaves acks alone.
func onData(change func(frame []byte) []byte) func([]byte) []byte {
	return func(frame []byte) []byte {
		if frame[0]&7 == 1 {
			frame = change(frame)
		}
		return withFCS(frame)
	}
}

func TestEveryFramingGivesTheSameEvents(t *testing.T) {
	want := mustRead(t, testkit.Recording(t, testkit.Samples[1]))
	for name, c := range map[string]struct {
		link layers.LinkType
		wrap func([]byte) []byte
	}{
		"195":              {195, withFCS},
		"230":              {230, slices.Clone[[]byte]},
		"215":              {215, func(f []byte) []byte { return append([]byte{0, 0, 0, 0, 0xa7, byte(len(f) + 2)}, withFCS(f)...) }},
		"283":              {283, func(f []byte) []byte { return append([]byte{0, 0, 12, 0, 0, 0, 1, 0, 1, 0, 0, 0}, withFCS(f)...) }},
		"ZEP":              {layers.LinkTypeEthernet, overZEP},
		"no dispatch byte": {195, onData(func(f []byte) []byte { return slices.Delete(f, 9, 10) })},
		"long source": {195, onData(func(f []byte) []byte {
			f[1] |= 0xc0
			return slices.Insert(f, 9, 0, 0, 0, 0x4b, 0x12, 0)
		})},
	} {
		for _, ng := range []bool{false, true} {
			assert.Equal(t, want, mustRead(t, recaptured(t, c.link, ng, c.wrap)), "%s, pcapng %v", name, ng)
		}
	}
}

func TestDamagedAndForeignFramesAreCountedAndSkipped(t *testing.T) {
	data := 0
	_, notes, err := piped(recaptured(t, 195, false, func(f []byte) []byte {
		if f[0]&7 == 1 {
			data++
		}
		switch {
		case f[0]&7 != 1:
		case data == 3, data == 4:
			return append(f, 0xde, 0xad)
		case data == 5:
			f[9] = 0x41
		}
		return withFCS(f)
	}))
	require.NoError(t, err)
	assert.Contains(t, notes, "2 with a bad checksum")
	assert.Contains(t, notes, "1 6LoWPAN")
}

func TestAnAckMayOutliveTheBallotOfItsFrame(t *testing.T) {
	var out bytes.Buffer
	w := pcapgo.NewWriter(&out)
	require.NoError(t, w.WriteFileHeader(65535, 230))
	write := func(second int, frame ...byte) {
		require.NoError(t, w.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(int64(second), 0), Length: len(frame), CaptureLength: len(frame)}, frame))
	}
	// These begin with CTP's type, as 6LoWPAN may, and fill one ballot.
	const ballot = 2000
	for i := range ballot {
		write(i+1, 0x61, 0x88, byte(i), 0x22, 0, 1, 0, 2, 0, 0x71, 0xff)
	}
	write(ballot, 0x02, 0, (ballot-1)%256)
	events, _, err := piped(out.Bytes())
	require.NoError(t, err)
	assert.Empty(t, events)
}
