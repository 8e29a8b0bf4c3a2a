package ctp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// A sighting is an event that may be needed as evidence. It is put into words only then.
type sighting struct {
	monitor.Place
	// verb says what the node did, with the frame if it has one.
	verb     string
	frame    model.Frame
	from, to int
	framed   bool
	// logged is true of a packet that a log names without its frame.
	logged bool
}

func seen(e *spec.Event, verb string) sighting { return sighting{Place: monitor.At(e), verb: verb} }

func seenPacket(e *spec.Event, verb string, p model.Packet) sighting {
	return sighting{Place: monitor.At(e), verb: verb, frame: model.Frame{Packet: p}, logged: true}
}

func (s *sighting) when() time.Duration { return duration(s.Time) }

func duration(seconds float64) time.Duration {
	const longest = 1e9
	return time.Duration(math.Round(max(-longest, min(seconds, longest)) * float64(time.Second)))
}

func name(p model.Packet) string { return fmt.Sprintf("packet %d.%d", p.Origin, p.Seq) }

func (s *sighting) evidence() monitor.Evidence {
	e := monitor.Evidence{Place: s.Place, Text: fmt.Sprintf("node %d %s", s.Node, s.verb)}
	switch {
	case s.logged:
		e.Text += " " + name(s.frame.Packet)
	case s.framed:
		e.Text += " " + s.frame.String()
		e.Message = &spec.SceneMessage{From: s.from, To: s.to, Label: "beacon"}
		if s.frame.Data {
			e.Message.Label = name(s.frame.Packet)
		}
		if s.from != s.Node {
			e.Text += fmt.Sprintf(" from node %d", s.from)
			e.Message.To = s.Node
		} else if s.to != spec.Broadcast {
			e.Text += fmt.Sprintf(" to node %d", s.to)
		}
	}
	return e
}

// A charge is a finding before its evidence is put into words.
type charge struct {
	rule           *monitor.Rule
	severity       spec.Severity
	defect         string
	expected, seen string
	// because ends with the event at fault. Sightings that were never made are left out.
	because []sighting
}

func (c *charge) finding(format string, args ...any) monitor.Finding {
	at := &c.because[len(c.because)-1]
	f := monitor.Finding{
		Rule: c.rule, Severity: c.severity, Defect: c.defect, At: at.Place, Expected: c.expected, Seen: c.seen,
		Message: fmt.Sprintf("node %d ", at.Node) + fmt.Sprintf(format, args...),
	}
	earlier := slices.DeleteFunc(slices.Clone(c.because[:len(c.because)-1]), func(s sighting) bool {
		return s.verb == "" || s.Place == at.Place
	})
	slices.SortStableFunc(earlier, func(x, y sighting) int { return cmp.Compare(x.Time, y.Time) })
	for _, s := range slices.Compact(earlier) {
		f.Because = append(f.Because, s.evidence())
	}
	f.Because = append(f.Because, at.evidence())
	return f
}

func because(sightings ...sighting) []sighting { return sightings }

func parentName(parent int) string {
	if parent == model.NoParent {
		return "no parent"
	}
	return fmt.Sprintf("parent %d", parent)
}

func sameName(p, q model.Packet) bool { return p.Origin == q.Origin && p.Seq == q.Seq }
