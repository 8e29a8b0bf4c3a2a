package bcp

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

func packetWords(p Packet) string {
	if p.Null {
		return "a null"
	}
	return "packet " + strconv.Itoa(p.ID)
}

func (*search) frameWords(f *Frame) string {
	if f.Beacon {
		return fmt.Sprintf("a beacon (backlog %d)", f.Backlog)
	}
	return fmt.Sprintf("%s (backlog %d)", packetWords(f.Packet), f.Backlog)
}

func (m *search) tell(t *turn) string {
	var words []string
	say := func(format string, args ...any) { words = append(words, fmt.Sprintf(format, args...)) }
	if addressed(t) && m.arrival(t) {
		say("takes it")
	}
	for _, r := range t.Reports {
		id, data := r.Fields.Int("packet")
		switch r.Kind {
		case reportDiscard:
			say("discards %s", packetWords(Packet{ID: id, Null: !data}))
		case reportDuplicate:
			say("drops it as a duplicate")
		case ReportFiltered:
			say("filters out a null")
		case reportGiveUp:
			say("gives up and puts the packet back")
		}
	}
	for _, d := range t.Delivered {
		say("delivers packet %d", d.Packet)
	}
	if t.Kind == spec.InputTimer && t.Timer == holdTimer {
		if len(t.Sent) == 0 {
			return "finds no positive weight"
		}
		f := &t.Sent[0].Frame
		say("chooses node %s for %s, on backlogs %d and %d", m.Name(t.Sent[0].To), packetWords(f.Packet), f.Backlog, f.NextBacklog)
	}
	return strings.Join(words, " and ")
}

func (m *search) nodeVars(s *state, i int) []spec.Var {
	n := &s.Nodes[i]
	var data, heard []string
	for _, p := range n.Data {
		data = append(data, strings.TrimPrefix(strings.TrimPrefix(packetWords(p), "packet "), "a "))
	}
	queue := "[" + strings.Join(data, " ") + "]"
	if n.Virtual != 0 {
		queue += fmt.Sprintf(" + %d virtual", n.Virtual)
	}
	if n.Sending {
		queue += " + " + packetWords(n.Flight) + " in flight"
	}
	if unbounded := s.Ghost.Books[i].Unbounded; unbounded != n.Backlog() {
		queue += fmt.Sprintf(", where an unbounded queue holds %d", unbounded)
	}
	for _, l := range n.Links {
		text := fmt.Sprintf("%s has %d", m.Name(l.Peer), l.Backlog)
		if l.ETX != OneTransmission {
			text += fmt.Sprintf(" (ETX %.2f)", float64(l.ETX)/OneTransmission)
		}
		heard = append(heard, text)
	}
	switch {
	case n.Sink && n.Backlog() == 0:
		queue, heard = "sink", []string{"-"}
	case heard == nil:
		heard = []string{"nothing"}
	}
	return []spec.Var{{Name: "queue", Value: queue}, {Name: "believes", Value: strings.Join(heard, ", ")}}
}

func (*search) vars(s *state) []spec.Var {
	return []spec.Var{
		{Name: "packets admitted", Value: strconv.Itoa(s.Submitted)},
		{Name: "packets at sinks", Value: strconv.Itoa(s.Ghost.Absorbed)},
	}
}

func (m *search) paint(s *state, scene *spec.Scene) {
	for i := range s.Nodes {
		n, picture := &s.Nodes[i], &scene.Nodes[i]
		picture.Data, picture.Virtual, picture.Sink = n.Held(), n.Virtual, n.Sink
	}
	for _, t := range s.Last.Turns {
		if m.trails && addressed(t) && !t.Frame.Packet.Null {
			scene.Trail = s.Ghost.trail(t)
		}
	}
}
