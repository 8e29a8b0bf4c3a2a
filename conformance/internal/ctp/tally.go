package ctp

import (
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
)

// The views that count things. Several may count the same thing.
const (
	onAir = iota
	onRadio
	onSerial
	onDebug
	views
)

const (
	beacons = iota
	dataFrames
	retransmissions
	packetsSent
	packetsDelivered
	duplicatesSuppressed
	inconsistencies
	loops
	parentChanges
	drops
	statistics
)

var statisticNames = [statistics]string{
	"beacons", "data-frames", "retransmissions", "sent", "delivered", "duplicates", "inconsistencies", "loops", "parent-changes", "drops",
}

// A tally is the run's statistics as each view counts them.
type tally [statistics][views]int

// report takes each from the best view that counted any.
func (t *tally) report(j *monitor.Judge) {
	var counts [statistics]int
	onlyFrames := !slices.ContainsFunc(t[:], func(seen [views]int) bool { return slices.Max(seen[onRadio:]) > 0 })
	for s := range t {
		for _, view := range []int{onAir, onDebug, onSerial, onRadio} {
			// Frames count themselves best, but only hint at what a receiver made of them.
			if framed := s <= packetsSent && t[s][onAir] > 0; t[s][view] > 0 && (view == onAir || !framed) {
				counts[s] = t[s][view]
			}
		}
		// Frames that show none of a thing do not show that there was none.
		if s <= packetsSent || counts[s] > 0 || !onlyFrames {
			j.Add(statisticNames[s], float64(counts[s]))
		}
	}
	if sent := counts[packetsSent]; sent > 0 && counts[packetsDelivered] <= sent && (counts[packetsDelivered] > 0 || !onlyFrames) {
		j.Add("delivery", float64(counts[packetsDelivered])/float64(sent))
	}
}

// deliveries tells a packet's first arrival at any root from its copies.
type deliveries map[int]*last[uint8]

func (d *deliveries) first(origin int, seq uint8) bool {
	const remembered = 64
	if *d == nil {
		*d = deliveries{}
	}
	l := (*d)[origin]
	if l == nil {
		l = &last[uint8]{}
		(*d)[origin] = l
	}
	if l.find(func(s *uint8) bool { return *s == seq }) != nil {
		return false
	}
	l.add(seq, remembered)
	return true
}
