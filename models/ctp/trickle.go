package ctp

import "time"

// Trickle is the interval in which a node's next beacon falls (section 4.2). It
// moves on as soon as a beacon is built, so Start may lie ahead.
type Trickle struct{ Start, Interval time.Duration }

// Due returns the time in which the next beacon is built.
func (t Trickle) Due() Window { return Window{t.Start + t.Interval/2, t.Start + t.Interval} }

// Begin returns the shortest interval, starting now.
func (r *Rules) Begin(now time.Duration) Trickle { return Trickle{Start: now, Interval: r.BeaconMin} }

// Advance returns the interval that follows t.
func (r *Rules) Advance(t Trickle) Trickle {
	next := Trickle{Start: t.Start + t.Interval, Interval: min(2*t.Interval, r.BeaconMax)}
	if r.fault == noDoubling {
		next.Interval = t.Interval
	}
	return next
}

// Restarts reports whether a reset now begins a new interval. Unless Restart is
// set, a beacon that is already due within the shortest interval is not put off.
func (r *Rules) Restarts(t Trickle, now time.Duration) bool {
	return r.Adaptive && (r.Restart || t.Interval > r.BeaconMin || t.Start > now)
}
