package capture

import (
	"encoding/binary"
	"hash/crc32"
)

// check takes the trailer off a frame that it vouches for.
func (t trailer) check(frame []byte) (body []byte, skip string) {
	size := [...]int{noTrailer: 0, crc16Trailer: 2, crc32Trailer: 4, statusTrailer: 2}[t]
	if len(frame) < size {
		return nil, malformed
	}
	body, end := frame[:len(frame)-size], frame[len(frame)-size:]
	switch {
	case t == crc16Trailer && crc16(body) != binary.LittleEndian.Uint16(end),
		t == crc32Trailer && crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(end),
		t == statusTrailer && end[1]&0x80 == 0:
		return nil, badChecksum
	}
	return body, ""
}

var crc16Table = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i)
		for range 8 {
			crc = crc>>1 ^ 0x8408*(crc&1)
		}
		table[i] = crc
	}
	return table
}()

// crc16 is the frame check sequence of IEEE 802.15.4.
func crc16(data []byte) (crc uint16) {
	for _, b := range data {
		crc = crc>>8 ^ crc16Table[byte(crc)^b]
	}
	return crc
}
