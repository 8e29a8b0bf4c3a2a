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
}

// owe notes an inconsistency. A chain of them, each before the last one's beacon is
// due, starves the beacon where resets restart the timer.
func (r *run) owe(d *debt, at *sighting) {
	const starvedAfter = 8
	if !at.Timed {
		return
	}
	if d.count == 0 || at.when()-d.latest.when() > 2*r.rules.BeaconMin {
		*d = debt{first: *at}
	}
	d.latest = *at
	d.count++
	waited := at.when() - d.first.when()
	if r.Check(beaconFollows, waited <= starvedAfter*r.rules.BeaconMin) {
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
