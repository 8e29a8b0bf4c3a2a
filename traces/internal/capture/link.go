package capture

import (
	"encoding/binary"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// The link types of IEEE 802.15.4.
const (
	linkWithFCS    layers.LinkType = 195
	linkWithPHY    layers.LinkType = 215
	linkWithoutFCS layers.LinkType = 230
	linkTAP        layers.LinkType = 283
)

// The reasons to skip a record, worded to follow a count.
const (
	badChecksum = "with a bad checksum"
	malformed   = "malformed"
	snapped     = "cut short by the snapshot length"
	notRadio    = "not IEEE 802.15.4"
)

// A trailer is what follows a frame's payload.
type trailer uint8

const (
	noTrailer trailer = iota
	crc16Trailer
	crc32Trailer
	// statusTrailer is a CC2420's signal strength and its verdict on the checksum.
	statusTrailer
)

// unwrap returns the checked MAC frame of a record, without its trailer, or the
// reason why it has none.
func unwrap(r record) (frame []byte, skip string) {
	frame, end := r.data, crc16Trailer
	switch r.link {
	case linkWithFCS:
	case linkWithoutFCS:
		end = noTrailer
	case linkWithPHY:
		// Four bytes of preamble, the delimiter and the length.
		if len(frame) < 6 {
			return nil, malformed
		}
		frame = frame[6:]
	case linkTAP:
		frame, end, skip = unwrapTAP(frame)
	default:
		frame, end, skip = unwrapZEP(r)
	}
	switch {
	case skip != "":
		return nil, skip
	case r.missing == 2 && (r.link == linkWithFCS || r.link == linkWithoutFCS):
		// This is how a sniffer says that it did not get the checksum.
		return frame, ""
	case r.missing > 0:
		return nil, snapped
	}
	return end.check(frame)
}

func unwrapTAP(data []byte) (frame []byte, end trailer, skip string) {
	const fcsType = 0
	if len(data) < 4 || data[0] != 0 {
		return nil, 0, malformed
	}
	size := int(binary.LittleEndian.Uint16(data[2:]))
	if size < 4 || size > len(data) {
		return nil, 0, malformed
	}
	for options := data[4:size]; len(options) >= 4; {
		length := int(binary.LittleEndian.Uint16(options[2:]))
		if 4+length > len(options) {
			return nil, 0, malformed
		}
		if binary.LittleEndian.Uint16(options) == fcsType && length > 0 {
			if end = trailer(options[4]); end > crc32Trailer {
				return nil, 0, malformed
			}
		}
		options = options[min(4+(length+3)&^3, len(options)):]
	}
	return data[size:], end, ""
}

// unwrapZEP finds the ZigBee Encapsulation Protocol in UDP, on any port.
func unwrapZEP(r record) (frame []byte, end trailer, skip string) {
	var first gopacket.Decoder = r.link
	switch r.link {
	case layers.LinkTypeIPv4, layers.LinkTypeIPv6:
		first = layers.LinkTypeRaw
	case layers.LinkTypeEthernet, layers.LinkTypeNull, layers.LinkTypeLoop, layers.LinkTypeRaw,
		layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2:
	default:
		return nil, 0, notRadio
	}
	udp := gopacket.NewPacket(r.data, first, gopacket.DecodeOptions{Lazy: true, NoCopy: true}).Layer(layers.LayerTypeUDP)
	if udp == nil {
		return nil, 0, notRadio
	}
	zep := udp.LayerPayload()
	var size, mode int
	switch {
	case len(zep) >= 16 && string(zep[:3]) == "EX\x01":
		size, mode = 16, 6
	case len(zep) >= 32 && string(zep[:4]) == "EX\x02\x01":
		size, mode = 32, 7
	default:
		return nil, 0, notRadio
	}
	length := int(zep[size-1] & 0x7f)
	if size+length > len(zep) {
		return nil, 0, malformed
	}
	if end = crc16Trailer; zep[mode] == 0 {
		end = statusTrailer
	}
	return zep[size : size+length], end, ""
}
