// Command replay writes a long run of CTP's reference nodes, as a native trace and as a capture.
//
//	go run ./bench/replay MINUTES TRACE CAPTURE
package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"log"
	"math/rand/v2"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/motecheck/motecheck/internal/figures/testbed"
	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

const motes = 16

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A sniffer writes IEEE 802.15.4 frames without checksums.
type sniffer struct {
	*pcapgo.Writer
	sequence [motes]byte
}

func (s *sniffer) hear(e *spec.Event) error {
	if e.Kind != spec.EventTx {
		return nil
	}
	s.sequence[e.Node]++
	frame := []byte{0x41, 0x88, s.sequence[e.Node], 0x22, 0}
	frame = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(frame, uint16(e.Dst)), uint16(e.Node))
	frame = append(append(frame, 0x3f, byte(e.AM)), e.Payload...)
	return s.WritePacket(gopacket.CaptureInfo{Timestamp: time.UnixMicro(int64(e.Time * 1e6)), Length: len(frame), CaptureLength: len(frame)}, frame)
}

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: replay MINUTES TRACE CAPTURE")
	}
	rng := rand.New(rand.NewPCG(1, 1))
	floor := must(testbed.Floor(rng, motes))
	o := testbed.Radio(floor, 1, must(spec.FindProfile(ctp.Protocol.Profiles, "tinyos")).Set)
	o.Source = &spec.Source{Protocol: "ctp", Profile: "tinyos"}
	trace, capture := traces.NewWriter(must(os.Create(os.Args[2])), o.Source), bufio.NewWriter(must(os.Create(os.Args[3])))
	air := &sniffer{Writer: pcapgo.NewWriter(capture)}
	err := air.WriteFileHeader(65535, 230)
	o.Emit = func(e *spec.Event) {
		switch e.Kind {
		case spec.EventBoot, spec.EventTx, spec.EventRx, spec.EventAck, spec.EventDone:
			err = errors.Join(err, trace.Write(e), air.hear(e))
		}
	}
	sim := must(simulator.New(floor.Topology, ctp.Implementation(), o))
	for node := range motes {
		sim.Boot(node)
	}
	for id, end := 0, must(time.ParseDuration(os.Args[1]+"m")); sim.Now() < end && err == nil; id++ {
		sim.Submit(1+rng.IntN(motes-1), spec.Packet{ID: id})
		if failure := sim.Run(100 * time.Millisecond); failure != nil {
			log.Fatal(failure)
		}
	}
	if err := errors.Join(err, trace.Flush(), capture.Flush()); err != nil {
		log.Fatal(err)
	}
}
