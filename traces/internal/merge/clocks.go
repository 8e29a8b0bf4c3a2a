package merge

import (
	"fmt"
	"math"
	"slices"
)

const (
	// lag is how long, in seconds, the stages of one hop may usually take.
	lag = 0.1
	// slack covers logs that round their times to the millisecond.
	slack = 0.002
	// fewest is how many shared moments it takes to judge a clock.
	fewest = 3
	// mostMoments bounds the work on a key that recurs.
	mostMoments = 32

	// timedChecksOff is what it means to the user that a source is skewed.
	timedChecksOff = "checks that need two nodes' clocks to agree are off"
)

// A moment is when a file shows a stage of a key.
type moment struct {
	time  float64
	stage stage
}

type moments map[key][]moment

func (m moments) add(k key, at moment) {
	if len(m[k]) < mostMoments {
		m[k] = append(m[k], at)
	}
}

// setClocks compares the beginnings of the files, and shifts those whose clocks
// disagree with the rest. The largest log, or else the largest capture, is right.
func (m *Merger) setClocks() {
	own := map[*lane]moments{}
	var unplaced []*lane
	for _, l := range m.lanes {
		if own[l] = l.moments(m.sharedNumbers); len(own[l]) > 0 {
			unplaced = append(unplaced, l)
		}
	}
	slices.SortStableFunc(unplaced, func(x, y *lane) int {
		switch {
		case x.source.Sniffed == y.source.Sniffed:
			return len(own[y]) - len(own[x])
		case x.source.Sniffed:
			return 1
		}
		return -1
	})
	placed := moments{}
	for len(unplaced) > 0 {
		// A file that shares nothing with those placed so far keeps its clock.
		i := max(0, slices.IndexFunc(unplaced, func(l *lane) bool { return len(compare(own[l], placed, closest)) >= fewest }))
		l := unplaced[i]
		if shift, skewed := offset(own[l], placed); skewed {
			l.skew(shift)
			m.notes = append(m.notes, fmt.Sprintf("%s: its clock disagrees with the other files, so %+.3f s is added to its times, and %s",
				l.source.Name, shift, timedChecksOff))
		}
		for k, all := range own[l] {
			for _, at := range all {
				placed.add(k, moment{at.time + l.shift, at.stage})
			}
		}
		unplaced = slices.Delete(unplaced, i, i+1)
	}
}

func (l *lane) moments(sharedNumbers bool) moments {
	m := moments{}
	for i := range l.size {
		n := l.at(i)
		for _, t := range n.ties {
			if n.event.Timed && t.what < hop && (t.what != numbered || sharedNumbers) {
				m.add(t.key, moment{n.at, t.stage})
			}
		}
	}
	return m
}

func (l *lane) skew(shift float64) {
	l.source.Skewed, l.shift = true, shift
	l.last += shift
	for i := range l.size {
		n := l.at(i)
		n.at += shift
		l.correct(&n.event)
	}
}

// A gap is what would have to be added to a file's time to meet the others'.
type gap struct {
	size float64
	// reversed is true if the times contradict the order of the stages.
	reversed bool
}

func gapBetween(own, other moment) gap {
	size := other.time - own.time
	return gap{size, own.stage > other.stage && size > slack || own.stage < other.stage && size < -slack ||
		own.stage == other.stage && math.Abs(size) > lag/4}
}

// closest gives the files the benefit of the doubt: keys recur, as sequence
// numbers wrap, and either file may lack some of a key's moments.
func closest(own, others []moment) (best gap) {
	best = gap{math.Inf(1), true}
	for _, mine := range own {
		for _, theirs := range others {
			g := gapBetween(mine, theirs)
			if good := !g.reversed && math.Abs(g.size) <= lag; good {
				return g
			} else if math.Abs(g.size) < math.Abs(best.size) {
				best = g
			}
		}
	}
	return best
}

func earliest(own, others []moment) gap { return gapBetween(own[0], others[0]) }

func compare(own, placed moments, measure func(own, others []moment) gap) (gaps []gap) {
	for k, mine := range own {
		if theirs := placed[k]; theirs != nil {
			gaps = append(gaps, measure(mine, theirs))
		}
	}
	return gaps
}

// offset returns what to add to a file's times, if they disagree with the others'.
func offset(own, placed moments) (shift float64, skewed bool) {
	gaps := compare(own, placed, closest)
	agreeing := 0
	for _, g := range gaps {
		if !g.reversed && math.Abs(g.size) <= lag {
			agreeing++
		}
	}
	if len(gaps) < fewest || 2*agreeing >= len(gaps) {
		return 0, false
	}
	var sizes []float64
	for _, g := range compare(own, placed, earliest) {
		sizes = append(sizes, g.size)
	}
	slices.Sort(sizes)
	shift = sizes[len(sizes)/2]
	// Files that cover different parts of a run share keys only by chance.
	near := slices.DeleteFunc(sizes, func(size float64) bool { return math.Abs(size-shift) > 2.5*lag })
	return shift, 2*len(near) > len(gaps) && len(near) >= fewest
}
