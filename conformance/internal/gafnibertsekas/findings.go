package gafnibertsekas

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

func (f *frames) report(rule *monitor.Rule, m *mote, e *spec.Event, what, expected, seen string) {
	f.Report(f.finding(rule, m, e, what, expected, seen))
}

// againstView reports a frame that the node's present view forbids.
func (f *frames) againstView(rule *monitor.Rule, m *mote, e *spec.Event, what, expected, seen string) {
	if finding := f.finding(rule, m, e, what, expected, seen); m.vague && m.moved {
		f.doubt(finding)
	} else {
		f.Report(finding)
	}
}

// doubt reports what a frame's wait at the radio could explain.
func (f *frames) doubt(finding monitor.Finding) {
	finding.Severity = spec.Suspect
	f.Report(finding)
	f.watch.Missing(finding.At, "may have had a frame waiting at its radio: log a send event when a frame is handed over")
}

func (f *frames) finding(rule *monitor.Rule, m *mote, e *spec.Event, what, expected, seen string) monitor.Finding {
	at, message := monitor.At(e), fmt.Sprintf("node %d %s", m.ID, what)
	at.Node = m.ID
	because := []monitor.Evidence{{Place: m.told, Text: fmt.Sprintf("node %d has height %v", m.ID, m.Height)}}
	if m.followed && rule != announces {
		view := []string{}
		for _, x := range m.Neighbours {
			if x.Heard {
				view = append(view, fmt.Sprintf("%d at %v", x.ID, x.Height))
			} else {
				view = append(view, fmt.Sprintf("%d unheard", x.ID))
			}
		}
		text := fmt.Sprintf("node %d's neighbours are: %s", m.ID, cmp.Or(strings.Join(view, ", "), "none"))
		because = append(because, monitor.Evidence{Place: m.learnt, Text: text})
	}
	slices.SortStableFunc(because, func(a, b monitor.Evidence) int { return a.Line - b.Line })
	return monitor.Finding{
		Rule: rule, At: at, Message: message, Expected: expected, Seen: seen,
		Because: append(because, monitor.Evidence{Place: at, Text: message}),
	}
}
