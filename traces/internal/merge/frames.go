package merge

import (
	"math"
	"slices"

	"github.com/motecheck/motecheck/spec"
)

const (
	// copyWindow is how far apart, in seconds, two files may show one frame.
	// Each sighting pairs with one other, so retransmissions stay apart.
	copyWindow = 0.5
	// sniffedFrames is where the numbers of captures' frames begin.
	sniffedFrames = 1 << 55
	// mostSightings bounds the work on frames that are all alike.
	mostSightings = 1 << 14
)

// A sighting is a frame that has been, or will be, given.
type sighting struct {
	time float64
	// frame is its number in the run, if a capture gave it, and otherwise 0.
	frame int64
	// by lists the captures that hold it.
	by []*lane
}

// A laneFrame is a frame by its number in one file.
type laneFrame struct {
	lane  *lane
	frame int64
}

// frames gives each frame once, under a number that is unique in the run.
type frames struct {
	sightings recent[key, []sighting]
	// copies maps a capture's dropped frame to the frame of its sighting.
	copies recent[laneFrame, int64]
	acked  recent[int64, bool]
}

// expect notes a trace's frame as it is read ahead, so that a capture's copy
// gives way to it even if its time is a little earlier.
func (f *frames) expect(n *entry, now float64) {
	k := n.ties[0].key
	if all := f.current(k, now); len(all) < mostSightings {
		f.sightings.put(k, append(all, sighting{time: n.at}))
	}
}

func (f *frames) current(k key, now float64) []sighting {
	all, _ := f.sightings.get(k)
	for len(all) > 0 && all[0].time < now-2*copyWindow {
		all = all[1:]
	}
	return all
}

// fresh numbers a capture's event, and reports whether no other file has given it.
func (f *frames) fresh(l *lane, n *entry, lanes int) bool {
	e := &n.event
	own := laneFrame{l, e.Frame}
	e.Frame = sniffedFrames + e.Frame*int64(lanes) + int64(l.index)
	switch e.Kind {
	case spec.EventTx:
		first, copied := f.sight(l, n)
		if copied {
			f.copies.put(own, first)
		}
		return !copied
	case spec.EventRx, spec.EventAck, spec.EventDone:
		if first, copied := f.copies.get(own); copied {
			e.Frame = first
		}
	}
	if e.Kind != spec.EventAck {
		return true
	}
	// A trace that holds the frame also holds what became of it.
	if acked, _ := f.acked.get(e.Frame); acked || e.Frame == 0 {
		return false
	}
	f.acked.put(e.Frame, true)
	return true
}

func (f *frames) sight(l *lane, n *entry) (first int64, copied bool) {
	k := n.ties[0].key
	all, best := f.current(k, n.at), -1
	distance := func(i int) float64 { return math.Abs(all[i].time - n.at) }
	for i := range all {
		if distance(i) <= copyWindow && (best < 0 || distance(i) < distance(best)) && !slices.Contains(all[i].by, l) {
			best = i
		}
	}
	if best >= 0 {
		all[best].by = append(all[best].by, l)
		return all[best].frame, true
	}
	if len(all) < mostSightings {
		f.sightings.put(k, append(all, sighting{n.at, n.event.Frame, []*lane{l}}))
	}
	return 0, false
}

// shareNumbers reports whether the traces are parts of one, so that an rx in
// one file names a tx in another. Otherwise each numbers its own frames.
func shareNumbers(lanes []*lane) bool {
	// senders holds nil for a number that several files send.
	senders := map[key]*lane{}
	each := func(s stage, do func(l *lane, k key)) {
		for _, l := range lanes {
			for i := range l.size {
				for _, t := range l.at(i).ties {
					if t.what == numbered && t.stage == s {
						do(l, t.key)
					}
				}
			}
		}
	}
	clashes, foreign := 0, 0
	each(sending, func(l *lane, k key) {
		if sender, ok := senders[k]; ok && sender != l {
			clashes++
			l = nil
		}
		senders[k] = l
	})
	each(receiving, func(l *lane, k key) {
		if sender := senders[k]; sender != nil && sender != l {
			foreign++
		}
	})
	return clashes == 0 || foreign > clashes
}
