package ctp

// The four-bit estimator's constants, as TinyOS has them.
const (
	beaconWindow = 3
	dataWindow   = 5
	longestGap   = 10
	fullQuality  = 250
	// Below this quality a link counts as not there.
	leastQuality = 10
)

// An estimate is what the four-bit estimator has counted on one link. The
// counters are bytes, and wrap, as on a mote.
type estimate struct {
	Heard, Rated     bool
	Seq              uint8
	Received, Missed uint8
	Quality          uint8
	Sent, Acked      uint8
	Cost             uint16
}

func (e *estimate) link() int {
	if !e.Rated {
		return Infinite
	}
	return int(e.Cost)
}

func smooth(old, sample int) int { return (9*old + sample) / 10 }

func qualityCost(quality uint8) int {
	if quality < leastQuality {
		return Infinite
	}
	return PerfectLink * fullQuality / int(quality)
}

// beacon counts a beacon, and those that its sequence number shows were missed.
func (e *estimate) beacon(seq uint8) {
	gap := seq - e.Seq
	if !e.Heard {
		gap = 0
	}
	if gap > longestGap {
		*e = estimate{Heard: true, Seq: seq, Received: 1, Sent: e.Sent, Acked: e.Acked}
		return
	}
	e.Heard, e.Seq = true, seq
	e.Received++
	e.Missed += max(gap, 1) - 1
	total := int(e.Received) + int(e.Missed)
	if total < beaconWindow {
		return
	}
	sample := fullQuality * int(e.Received) / total
	if !e.Rated {
		e.Rated, e.Quality, e.Cost = true, uint8(sample), uint16(qualityCost(uint8(sample)))
	}
	e.Quality = uint8(smooth(int(e.Quality), sample))
	e.Cost = uint16(smooth(int(e.Cost), qualityCost(e.Quality)))
	e.Received, e.Missed = 0, 0
}

// data counts a transmission. A window with no ack stays open, so the cost of a
// dead link grows with every try.
func (e *estimate) data(acked bool) {
	e.Sent++
	if acked {
		e.Acked++
	}
	if e.Sent < dataWindow {
		return
	}
	sample := PerfectLink * int(e.Sent)
	if e.Acked > 0 {
		sample /= int(e.Acked)
		e.Sent, e.Acked = 0, 0
	}
	e.Cost = uint16(smooth(int(e.Cost), sample))
}
