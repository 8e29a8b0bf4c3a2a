package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	// maxRecord is libpcap's own limit on a packet.
	maxRecord = 256 << 10
	// maxBlocks is how much of a pcapng file may lie between two packets.
	maxBlocks = 16 << 20

	pcapngMagic = "\x0a\x0d\x0d\x0a"
)

var (
	pcapMagics   = []string{"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d"}
	errOversized = fmt.Errorf("the record is larger than the limit of %d bytes", maxRecord)
)

// Recognise reports whether a file begins like a pcap or pcapng capture.
func Recognise(head []byte) bool {
	for _, magic := range pcapMagics {
		if bytes.HasPrefix(head, []byte(magic)) {
			return true
		}
	}
	return bytes.HasPrefix(head, []byte(pcapngMagic))
}

// A record is one packet of a capture.
type record struct {
	data []byte
	// missing is how many bytes the capture left off its end.
	missing int
	link    layers.LinkType
	time    time.Time
}

// records reads either container.
type records struct {
	packets gopacket.ZeroCopyPacketDataSource
	link    layers.LinkType
	budget  budget
}

// budget stops a damaged length from swallowing the rest of a long stream.
type budget struct {
	io.Reader
	left int
}

func (b *budget) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errOversized
	}
	n, err := b.Reader.Read(p)
	b.left -= n
	return n, err
}

func openRecords(head []byte, in io.Reader) (*records, error) {
	r := &records{budget: budget{in, maxBlocks}}
	if bytes.HasPrefix(head, []byte(pcapngMagic)) {
		ng, err := pcapgo.NewNgReader(&r.budget, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		r.packets = ng
		return r, err
	}
	classic, err := pcapgo.NewReader(&r.budget)
	if err != nil {
		return nil, err
	}
	// Sniffers often state a snapshot length that they then exceed.
	classic.SetSnaplen(maxRecord)
	r.packets, r.link = classic, classic.LinkType()
	return r, nil
}

// next returns io.EOF after the last record and io.ErrUnexpectedEOF within one.
func (r *records) next() (record, error) {
	r.budget.left = maxBlocks
	data, info, err := r.packets.ZeroCopyReadPacketData()
	switch {
	case info.CaptureLength > maxRecord:
		return record{}, errOversized
	case errors.Is(err, io.EOF) && info.CaptureLength > 0:
		return record{}, io.ErrUnexpectedEOF
	case err != nil:
		return record{}, err
	}
	rec := record{data: data, missing: max(info.Length-len(data), 0), link: r.link, time: info.Timestamp}
	if len(info.AncillaryData) > 0 {
		rec.link, _ = info.AncillaryData[0].(layers.LinkType)
	}
	return rec, nil
}
