package bvr

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// previous returns a node's last periodic frame of a kind.
func (m *air) previous(n *mote, kind bvr.Kind) *frame {
	if kind != bvr.BeaconFlood {
		return n.last[kind]
	}
	for slot := range m.beacons {
		if m.beacon(slot) == n.id {
			return n.relayed[slot]
		}
	}
	return nil
}

// period checks the time since the last frame of the kind. Only a complete trace
// proves anything: elsewhere the clock may drift, or a frame never have left.
func (m *air) period(n *mote, f *frame, period time.Duration) {
	before := m.previous(n, f.Kind)
	if before == nil || !f.at.Timed || before.at.Time < n.unbroken {
		return
	}
	least, most := bvr.Jitter(period)
	slack, gap := tick, f.at.Time-before.at.Time
	if f.built != m.now {
		slack = lag
	}
	if !m.Check(rulePeriods, least.Seconds()-slack <= gap && gap <= most.Seconds()+slack) {
		finding := breach(rulePeriods, "does not keep the period of "+f.String(), fmt.Sprintf("%v to %v", least, most),
			fmt.Sprintf("%.3fs", gap), before.evidence(), f.evidence())
		if !m.complete {
			finding.Severity = spec.Suspect
		}
		m.Report(finding)
	}
}

// silences faults a node for the periodic frames and relays that it has left out.
func (m *air) silences(n *mote, late lateness) {
	periodic := func(kind bvr.Kind, period time.Duration, what string) {
		before, since := m.previous(n, kind), n.booted.Time
		if before != nil {
			since = before.at.Time
		}
		if _, most := bvr.Jitter(period); m.now > since+most.Seconds()+lag {
			late(rulePeriods, "stops sending "+what, fmt.Sprint("one at least every ", most), before.evidence())
		}
	}
	periodic(bvr.Advert, m.rules.AdvertPeriod, "adverts")
	if m.rules.Links != bvr.Given {
		periodic(bvr.LinkReport, m.rules.ReportPeriod, "link reports")
	}
	for slot, beacon := range m.rules.Beacons {
		if beacon == n.id && m.rules.Spread == bvr.ByFloods {
			periodic(bvr.BeaconFlood, m.rules.FloodPeriod, "its beacon floods")
		} else if told := m.unrelayed(n, slot); told != nil {
			late(ruleBeaconFlood, fmt.Sprintf("does not pass on beacon %d's flood", slot), "a relay", told.evidence())
		}
	}
	m.unpublished(n, late)
}
