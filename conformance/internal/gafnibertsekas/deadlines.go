package gafnibertsekas

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// deadlines gives a node the refresh time to act, since the paper sets no pace.
func (f *frames) deadlines(m *mote, e *spec.Event) {
	if !m.followed || !e.Timed {
		return
	}
	if m.isStuck && f.overdue(sinksReverse, m, e, m.stuck, "has had no outgoing link for over %v, and does not reverse") {
		m.stuck = monitor.At(e)
	}
	if f.overdue(announces, m, e, m.told, "has not broadcast its height for over %v") {
		m.told.Time = e.Time
	}
}

// overdue judges a wait, and reports whether it was a violation. A frame that
// shows only on the air may have spent another refresh time at the radio.
func (f *frames) overdue(rule *monitor.Rule, m *mote, e *spec.Event, since monitor.Place, format string) bool {
	const rounding = 2e-6
	waited, limit := e.Time-since.Time, f.rules.Refresh.Seconds()+rounding
	if !since.Timed || waited <= limit {
		return false
	}
	finding := f.finding(rule, m, e, fmt.Sprintf(format, f.rules.Refresh), "", "")
	if m.vague && waited <= 2*limit {
		f.doubt(finding)
		return false
	}
	f.Report(finding)
	return true
}

// finish judges the silence up to the last event. A sink that is left may still
// have had time, so it proves nothing, but the run cannot pass.
func (f *frames) finish() {
	last, joined := f.watch.Finish(), f.joined()
	for _, m := range f.motes() {
		f.deadlines(m, last)
		switch {
		case !m.followed || !m.isStuck:
		case !joined[m.ID] && f.watch.Booted(f.rules.Dest):
			f.Note(cutOffNote)
		default:
			at := &spec.Event{Source: m.stuck.Source, Line: m.stuck.Line, Time: m.stuck.Time, Timed: m.stuck.Timed}
			finding := f.finding(sinksReverse, m, at, leftASink, "", "")
			finding.Severity = spec.Suspect
			f.Report(finding)
			f.Undecided(fmt.Sprintf(stalledReason, m.ID, leftASink))
		}
	}
}

// joined marks the nodes that some node's view joins to the destination.
func (f *frames) joined() map[int]bool {
	peers := map[int][]int{}
	for _, m := range f.nodes {
		for _, x := range m.Neighbours {
			peers[m.ID], peers[x.ID] = append(peers[m.ID], x.ID), append(peers[x.ID], m.ID)
		}
	}
	joined := map[int]bool{f.rules.Dest: true}
	for queue := []int{f.rules.Dest}; len(queue) > 0; queue = queue[1:] {
		for _, peer := range peers[queue[0]] {
			if !joined[peer] {
				joined[peer], queue = true, append(queue, peer)
			}
		}
	}
	return joined
}
