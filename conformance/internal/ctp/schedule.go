package ctp

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
)

// A schedule is where a node's Trickle timer may stand. The zero value is unknown.
type schedule struct {
	model.Trickle
	// slack is how much later than Start the interval may have begun.
	slack time.Duration
	// rule is broken if the beacon is late, and cause is the reset or beacon before.
	rule  *monitor.Rule
	cause *sighting
}

func (s *schedule) known() bool { return s.rule != nil }

func (s *schedule) same(t *schedule) bool { return s.Trickle == t.Trickle && s.slack == t.slack }

// due returns when the next beacon is built, allowing for coarse and drifting timers.
func (s *schedule) due() model.Window {
	const forever = 1 << 62
	if !s.known() {
		return model.Window{Least: -forever, Most: forever}
	}
	w, tolerance := s.Due(), 2*time.Millisecond+s.Interval/200
	return model.Window{Least: w.Least - tolerance, Most: w.Most + s.slack + tolerance}
}

// reset returns the schedule after a reset at some time within a window.
func (r *run) reset(s schedule, within model.Window, rule *monitor.Rule, cause *sighting) schedule {
	if s.known() && !r.rules.Restarts(s.Trickle, within.Least) || !s.known() && !r.rules.Restart {
		return s
	}
	return schedule{Trickle: r.rules.Begin(within.Least), slack: within.Most - within.Least, rule: rule, cause: cause}
}

func (r *run) begin(at *sighting) schedule {
	return schedule{Trickle: r.rules.Begin(at.when()), rule: intervalRange, cause: at}
}

// beaconed returns the schedule after a beacon that was built within a window.
func (r *run) beaconed(s schedule, within model.Window, at *sighting) schedule {
	if !s.known() {
		return s
	}
	due := s.due()
	later := max(0, within.Least-(due.Most-s.slack))
	s.slack = max(0, min(s.slack, within.Most-due.Least)-later)
	s.Start += later
	return schedule{Trickle: r.rules.Advance(s.Trickle), slack: s.slack, rule: intervalRange, cause: at}
}

// onTime counts the rules that a beacon in its window has kept.
func (r *run) onTime(s *schedule) {
	if !s.known() {
		return
	}
	if r.Check(s.rule, true); s.Interval > r.rules.BeaconMin {
		r.Check(intervalDoubles, true)
	}
}

func instant(t time.Duration) model.Window { return model.Window{Least: t, Most: t} }

func (s *schedule) window() string {
	w := s.Due()
	return fmt.Sprintf("a beacon from %.3f s to %.3f s", w.Least.Seconds(), (w.Most + s.slack).Seconds())
}

func (r *run) late(s *schedule, at *sighting) {
	c := charge{rule: s.rule, expected: s.window(), seen: fmt.Sprintf("none by %.3f s", at.Time), because: because(*s.cause, *at)}
	after := map[*monitor.Rule]string{
		resetOnPull: "hearing P", resetOnFall: "a fall in its cost", resetOnLoop: "an inconsistency",
	}[s.rule]
	if after == "" {
		r.hold(c, "lets an interval of %v pass without a beacon", s.Interval)
		return
	}
	// The fault lies with the event that should have reset the timer.
	f := c.finding("does not reset its beacon interval after %s", after)
	f.At = s.cause.Place
	r.holdFinding(f)
}

func (r *run) early(s *schedule, at *sighting) {
	c := charge{rule: s.rule, expected: s.window(), seen: fmt.Sprintf("one at %.3f s", at.Time), because: because(*s.cause, *at)}
	if s.Interval > r.rules.BeaconMin {
		c.rule = intervalDoubles
	}
	r.hold(c, "sends a beacon too early for its interval of %v", s.Interval)
}
