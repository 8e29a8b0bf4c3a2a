package gafnibertsekas

import (
	"fmt"
	"maps"
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/recent"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

// frames follows the node protocol. From a complete trace it keeps each node's
// view by the model's rules; from any other it knows only the heights.
type frames struct {
	*monitor.Judge
	watch *monitor.Watch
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
	// vague is true if its last frame had neither a send nor the time that it was built.
	vague bool
	// moved is true once its view has lost something that an earlier frame could rest on.
	moved bool
}

func (f *frames) observe(e *spec.Event) {
	m := f.nodes[e.Node]
	isNew := f.sent.IsNew(e)
	if m != nil {
		if isNew {
			f.date(m, e)
		}
		f.deadlines(m, e)
	}
	switch e.Kind {
	case spec.EventEnd:
		for _, m := range f.motes() {
			f.deadlines(m, e)
		}
	case spec.EventSubmit:
		f.Add("packets-sent", 1)
	case spec.EventOff:
		delete(f.nodes, e.Node)
	case spec.EventBoot:
		f.boot(e)
	case spec.EventSend, spec.EventTx:
		if isNew {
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
			f.watch.Missing(monitor.At(e), "receives a frame that was not sent")
		}
	}
}

func (f *frames) motes() []*mote {
	return slices.SortedFunc(maps.Values(f.nodes), func(a, b *mote) int { return a.ID - b.ID })
}

// date notes how well the trace shows when a node decided on a frame.
func (f *frames) date(m *mote, e *spec.Event) {
	m.vague = e.Kind == spec.EventTx && !e.HasBuilt
	if m.followed && e.Kind == spec.EventTx && e.HasBuilt && e.Built < e.Time {
		m.followed = false
		f.watch.Waited(e, e.Built)
	}
}

func (f *frames) boot(e *spec.Event) {
	m, in := &mote{Node: gb.Node{ID: e.Node}, followed: e.Source.Complete, told: monitor.At(e)}, &spec.Input{Kind: spec.InputInit, Node: e.Node}
	in.Links, _ = monitor.BootLinks(e)
	f.nodes[e.Node] = m
	f.learn(m, e, in, gb.Height{})
}

func (f *frames) learn(m *mote, e *spec.Event, in *spec.Input, height gb.Height) {
	if m != nil && m.followed {
		m.moved = m.moved || in.Kind == spec.InputLink || in.Kind == spec.InputReceive && slices.ContainsFunc(m.Neighbours, func(x gb.Neighbour) bool {
			return x.ID == in.From && x.Heard && x.Height != height
		})
		// A broadcast that this calls for has the refresh time, like any other.
		f.rules.Learn(&m.Node, in, height)
		m.learnt = monitor.At(e)
		f.review(m, e)
	}
}

func (f *frames) reviewAll(e *spec.Event) {
	for _, m := range f.nodes {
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
		f.againstView(loopFree, m, e, fmt.Sprintf("sends packet %d to node %d, which it does not know to be lower", frame.Packet, e.Dst), "", "")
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
		if m.followed && m.told.Timed && e.Timed {
			f.Check(announces, true)
		}
		m.told = monitor.At(e)
	}
	f.review(m, e)
}

func (f *frames) rise(m *mote, e *spec.Event, height gb.Height) {
	if !m.followed && height.Level == 0 {
		// The node may have rebooted unseen.
		return
	}
	f.Add("reversals", 1)
	if !f.Check(heightsRise, height.Compare(m.Height) > 0) {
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
		f.againstView(onlySinks, m, e, "reverses, though it does not know all its links to be incoming", m.Height.String(), height.String())
	case !f.Check(rightLinks, f.turnsRightLinks(m, height)):
		f.againstView(rightLinks, m, e, fmt.Sprintf("does not make a %s reversal", f.rules.Method), f.rules.Risen(&m.Node).String(), height.String())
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
