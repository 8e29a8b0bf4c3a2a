package lfbp

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// A sighting is a status, and where it was seen.
type sighting struct {
	frame *frame
	at    monitor.Place
}

func (s *sighting) evidence() monitor.Evidence {
	text := fmt.Sprintf("node %d tells its %v", s.frame.from, &s.frame.Frame)
	for _, status := range s.frame.Statuses {
		text += ", label " + status.Label.String()
	}
	return monitor.Evidence{Place: s.at, Text: text}
}

// labelAfter returns a commodity's label once the slot of a status is half over.
func (j *judge) labelAfter(s *sighting, y int) lfbp.Label {
	r := lfbp.Router{Queues: []lfbp.Queue{{Status: s.frame.Statuses[y]}}}
	if k := j.rules.Ending(s.frame.Slot); k > 0 && k <= mostPeriods {
		j.rules.Reverse(&r, k)
	}
	return r.Queues[0].Label
}

// mostPeriods keeps a wild slot number from making a label of a gigabyte.
const mostPeriods = 1 << 24

// overhear checks what frames alone prove, however many were missed.
func (j *judge) overhear(e *spec.Event, f *frame) {
	last := j.overheard[e.Node]
	if f.Statuses != nil {
		j.overheard[e.Node] = &sighting{f, monitor.At(e)}
		for y := 0; last != nil && last.frame.Slot+1 == f.Slot && y < len(f.Statuses); y++ {
			// A label that is back at its start may be an unseen reboot.
			if want, got := j.labelAfter(last, y), f.Statuses[y].Label; got.Falls != "" && !j.Check(lowersLabel, got == want) {
				j.find(lowersLabel, monitor.At(e), "has the wrong label", want.String(), got.String(), last.evidence())
			}
		}
		return
	}
	built := *e
	if e.HasBuilt {
		built.Time = e.Built
	}
	slot, peer := int(timeOf(&built)/j.rules.SlotLength), j.overheard[f.to]
	// Data in the first half of a slot has waited at the radio since an earlier one.
	if !e.Timed || timeOf(&built)%j.rules.SlotLength < j.rules.SlotLength/2 ||
		last == nil || peer == nil || last.frame.Slot != slot || peer.frame.Slot != slot {
		return
	}
	if ours, theirs := j.labelAfter(last, f.Commodity), j.labelAfter(peer, f.Commodity); !j.Check(followsDAG, ours.Compare(theirs) < 0) {
		j.find(followsDAG, monitor.At(e), fmt.Sprintf("sends to node %d against the link's direction", f.to),
			"a label above "+ours.String(), theirs.String(), last.evidence(), peer.evidence())
	}
}
