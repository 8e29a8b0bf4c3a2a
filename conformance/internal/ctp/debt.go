package ctp

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// A debt is the beacon that a node owes after inconsistencies.
type debt struct {
	first, latest sighting
	count         int
	// proved is an inconsistency that is certain, and whose beacon nothing may put off.
	proved *sighting
}

// owe notes an inconsistency. A chain of them, each before the last one's beacon is
// due, starves the beacon where resets restart the timer.
func (r *run) owe(d *debt, at *sighting) {
	const starvedAfter = 8
	if !at.Timed || !r.rules.Adaptive {
		return
	}
	if d.count == 0 || at.when()-d.latest.when() > 2*r.rules.BeaconMin {
		*d = debt{first: *at}
	}
	d.latest = *at
	d.count++
	waited := at.when() - d.first.when()
	if waited <= starvedAfter*r.rules.BeaconMin {
		return
	}
	c := charge{
		rule: beaconFollows, severity: spec.Suspect, because: because(d.first, *at),
		expected: fmt.Sprintf("a beacon within %v", r.rules.BeaconMin), seen: fmt.Sprintf("none for %v", waited.Round(time.Millisecond)),
	}
	if r.rules.Restart {
		c = r.defect(c, starvedBeacon)
	}
	r.report(c, "finds %d inconsistencies and sends no beacon", d.count)
	*d = debt{}
}

// pay takes a beacon. One that comes long after the inconsistency shows nothing,
// since the recording may lack an earlier one.
func (r *run) pay(d *debt, now time.Duration) {
	if d.count == 0 {
		return
	}
	if now-d.latest.when() <= 2*r.rules.BeaconMin+r.latency {
		r.Check(beaconFollows, true)
	}
	*d = debt{}
}

// prove notes that the latest inconsistency is certain, and that no beacon can go unseen.
func (r *run) prove(d *debt) {
	if d.count > 0 && d.proved == nil && !r.rules.Restart {
		latest := d.latest
		d.proved = &latest
	}
}

// defaulted reports a proved debt that is still unpaid when the shortest interval is over.
func (r *run) defaulted(d *debt, at *sighting) {
	if d.proved == nil {
		return
	}
	if timer := r.begin(d.proved); at.when() > timer.due().Most {
		r.report(charge{
			rule: beaconFollows, because: because(*d.proved, *at),
			expected: fmt.Sprintf("a beacon within %v", r.rules.BeaconMin), seen: fmt.Sprintf("none by %.3f s", at.Time),
		}, "finds an inconsistency and sends no beacon in time")
		*d = debt{}
	}
}
