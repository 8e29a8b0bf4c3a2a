package gafnibertsekas

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

// frames follows the node protocol. From a complete trace it keeps each node's
// view by the model's rules; from any other it knows only the heights.
type frames struct {
	*monitor.Judge
	rules *gb.Rules
	nodes map[int]*mote
	sent  recent.Frames[broadcast]
}

type broadcast struct {
	from   int
	height gb.Height
	// valid is false for a frame that holds no height.
	valid bool
}

type mote struct {
	gb.Node
	// followed is true if the node's view is known: its boot was seen.
	followed bool
	// spoken is true once the node has told a height. The first may be any.
	spoken bool
	// told is its last broadcast or its boot, and learnt the last change to its view.
	told, learnt monitor.Place
	// stuck is since when it has had to reverse, if it is.
	stuck   monitor.Place
	isStuck bool
}

func (f *frames) observe(e *spec.Event) {
	m := f.nodes[e.Node]
	if m != nil {
		f.deadlines(m, e)
	}
	switch e.Kind {
	case spec.EventEnd:
		for _, address := range slices.Sorted(maps.Keys(f.nodes)) {
			f.deadlines(f.nodes[address], e)
		}
	case spec.EventSubmit:
		f.Add("packets-sent", 1)
	case spec.EventOff:
		delete(f.nodes, e.Node)
	case spec.EventBoot:
		f.boot(e)
	case spec.EventSend, spec.EventTx:
		if _, seen := f.sent.Get(e.Frame); !seen || e.Kind == spec.EventSend {
			f.send(e)
		}
	case spec.EventLink:
		peer, _ := e.Fields.Int("peer")
		weight, _ := e.Fields.Int("weight")
		f.learn(m, e, &spec.Input{Kind: spec.InputLink, Links: []spec.Neighbour{{Peer: peer, Weight: weight}}}, gb.Height{})
	case spec.EventRx:
		if b, seen := f.sent.Get(e.Frame); b.valid {
			f.learn(m, e, &spec.Input{Kind: spec.InputReceive, From: b.from}, b.height)
		} else if !seen && m != nil && m.followed {
			m.followed = false
			f.Undecided(fmt.Sprintf("%s, line %d: node %d receives a frame that was not sent", e.Source.Name, e.Line, e.Node))
		}
	}
}

func (f *frames) boot(e *spec.Event) {
	m, in := &mote{followed: e.Source.Complete, told: monitor.At(e)}, &spec.Input{Kind: spec.InputInit, Node: e.Node}
	peers, _ := e.Fields.Get("peers")
	for _, peer := range peers.List {
		in.Links = append(in.Links, spec.Neighbour{Peer: peer, Weight: 1})
	}
	f.nodes[e.Node] = m
	f.learn(m, e, in, gb.Height{})
}

func (f *frames) learn(m *mote, e *spec.Event, in *spec.Input, height gb.Height) {
	if m != nil && m.followed {
		f.rules.Learn(&m.Node, in, height)
		m.learnt = monitor.At(e)
		f.review(m, e)
	}
}

func (f *frames) review(m *mote, e *spec.Event) {
	stuck := m.spoken && f.rules.Stuck(&m.Node)
	if stuck && !m.isStuck {
		m.stuck = monitor.At(e)
	}
	m.isStuck = stuck
}

// deadlines gives a node the refresh time to act, since the paper sets no pace.
func (f *frames) deadlines(m *mote, e *spec.Event) {
	const rounding = 2e-6
	if !m.followed || !e.Timed {
		return
	}
	limit := f.rules.Refresh.Seconds() + rounding
	if m.isStuck && e.Time-m.stuck.Time > limit {
		f.report(sinksReverse, m, e, fmt.Sprintf("has had no outgoing link for over %v, and does not reverse", f.rules.Refresh), "", "")
		m.stuck = monitor.At(e)
	}
	if e.Time-m.told.Time > limit {
		f.report(announces, m, e, fmt.Sprintf("has not broadcast its height for over %v", f.rules.Refresh), "", "")
		m.told.Time = e.Time
	}
}

func (f *frames) send(e *spec.Event) {
	m := f.nodes[e.Node]
	if m == nil {
		m = &mote{Node: gb.Node{ID: e.Node}}
		f.nodes[e.Node] = m
	}
	frame, err := f.rules.Decode(e.AM, e.Payload)
	height := frame.Height
	f.sent.Put(e.Frame, broadcast{e.Node, height, err == nil && !frame.Data})
	if m.followed && err != nil {
		f.report(announces, m, e, "sends a frame that cannot be read", "", err.Error())
	}
	if frame.Data && m.followed && !f.Check(loopFree, f.rules.NextHop(&m.Node, e.Dst)) {
		f.report(loopFree, m, e, fmt.Sprintf("sends packet %d to node %d, which it does not know to be lower", frame.Packet, e.Dst), "", "")
	}
	if err != nil || frame.Data {
		return
	}
	f.Add("broadcasts", 1)
	if m.spoken && height != m.Height {
		f.rise(m, e, height)
	}
	m.Height, m.spoken = height, true
	if e.Dst == spec.Broadcast {
		m.told = monitor.At(e)
		if m.followed {
			f.Check(announces, true)
		}
	}
	f.review(m, e)
}

func (f *frames) rise(m *mote, e *spec.Event, height gb.Height) {
	if !m.followed && height.Level == 0 {
		// The node may have rebooted unseen.
		return
	}
	f.Add("reversals", 1)
	if !f.Check(heightsRise, cmp.Or(cmp.Compare(height.Level, m.Height.Level), cmp.Compare(height.Order, m.Height.Order)) > 0) {
		finding := f.finding(heightsRise, m, e, "lowers its height", "more than "+m.Height.String(), height.String())
		if !m.followed {
			finding.Severity = spec.Suspect
		}
		f.Report(finding)
	}
	switch {
	case !m.followed:
	case !f.Check(destinationStays, m.ID != f.rules.Dest):
		f.report(destinationStays, m, e, "reverses, though it is the destination", m.Height.String(), height.String())
	case !f.Check(onlySinks, f.rules.Stuck(&m.Node)):
		f.report(onlySinks, m, e, "reverses, though it does not know all its links to be incoming", m.Height.String(), height.String())
	case !f.Check(rightLinks, f.turnsRightLinks(m, height)):
		f.report(rightLinks, m, e, fmt.Sprintf("does not make a %s reversal", f.rules.Method), f.rules.Risen(&m.Node).String(), height.String())
	default:
		f.Check(sinksReverse, true)
	}
}

// turnsRightLinks lets a full reversal take any height above all neighbours. In
// a partial one the level stands for the list, and so has to be the rule's.
func (f *frames) turnsRightLinks(m *mote, height gb.Height) bool {
	theirs, ours := m.Node, m.Node
	theirs.Height, ours.Height = height, f.rules.Risen(&m.Node)
	for i := range m.Neighbours {
		if x := &m.Neighbours[i]; f.rules.Outgoing(&theirs, x) != f.rules.Outgoing(&ours, x) {
			return false
		}
	}
	return f.rules.Method == gb.Full || height.Level == ours.Height.Level
}

func (f *frames) report(rule *monitor.Rule, m *mote, e *spec.Event, what, expected, seen string) {
	f.Report(f.finding(rule, m, e, what, expected, seen))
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
