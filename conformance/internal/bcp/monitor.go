// Package bcp judges runs of the Backpressure Collection Protocol.
//
// Each recording is followed on its own, by a reader for its kind that steps
// the model's queue and link rules for every node. So no verdict rests on two
// files' clocks agreeing. Frames and serial records are also compared, by the
// count of attempts that both carry.
package bcp

import (
	"slices"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	model "github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

const (
	tinyos  = "tinyos"
	contiki = "contiki"
)

// Monitor is BCP's judge.
var Monitor = &monitor.Protocol{
	Name: model.Protocol.Name, Rules: rules, Profiles: model.Protocol.Profiles, Profile: profile,
	New: func() monitor.Builder { return builder{model.NewRules()} },
}

// profile takes a recording in the TinyOS layout to be of the TinyOS code,
// unless it is complete, as only a simulation of the node protocol is.
func profile(sources []*spec.Source) string {
	switch {
	case slices.ContainsFunc(sources, func(s *spec.Source) bool { return s.Format == "cooja" }):
		return contiki
	case slices.ContainsFunc(sources, func(s *spec.Source) bool { return s.Complete }):
		return "paper"
	}
	return tinyos
}

func isSerial(s *spec.Source) bool { return s.Format == "serial" || s.Format == "listen" }

type builder struct{ *model.Rules }

func (b builder) Start(j *monitor.Judge, sources []*spec.Source) (monitor.Monitor, error) {
	sinks, err := b.SinkAddresses()
	return &run{
		Judge: j, rules: b.Rules, sinks: sinks, paired: slices.ContainsFunc(sources, isSerial),
		views: map[*spec.Source]*view{}, totals: map[string]*totals{}, ledgers: map[int]*ledger{},
	}, err
}

// A run is the monitor at work.
type run struct {
	*monitor.Judge
	rules *model.Rules
	sinks []int

	views  map[*spec.Source]*view
	latest *view
	// totals are kept by format, since each format tells the whole story once.
	totals map[string]*totals
	// paired says that serial records are among the sources.
	paired  bool
	ledgers map[int]*ledger
}

// A view is the network as one recording shows it.
type view struct {
	*run
	*totals
	source *spec.Source
	read   func(n *node, e *spec.Event)
	nodes  map[int]*node
	order  []*node

	// complete views hold everything; hidden ones leave out local arrivals.
	complete, hidden bool
	// doubtUntil is the count of events up to which a gap makes findings suspect.
	events, doubtUntil int64
	gaps               int

	air air
	log logState
}

func (r *run) view(source *spec.Source) *view {
	if r.latest != nil && r.latest.source == source {
		return r.latest
	}
	if r.latest = r.views[source]; r.latest != nil {
		return r.latest
	}
	var about spec.Source
	if source != nil {
		about = *source
	}
	if r.totals[about.Format] == nil {
		r.totals[about.Format] = new(totals)
	}
	v := &view{run: r, totals: r.totals[about.Format], source: source, nodes: map[int]*node{}, complete: about.Complete}
	switch {
	case about.Sniffed:
		v.read = (*node).readCapture
	case isSerial(&about):
		v.read = (*node).readSerial
	case about.Format == "tossim":
		v.read = (*node).readDebug
	default:
		v.read, v.hidden = (*node).readTrace, !about.Complete
	}
	r.views[source], r.latest = v, v
	return v
}

func (v *view) node(id int) *node {
	n := v.nodes[id]
	if n == nil {
		n = &node{view: v, id: id}
		n.forget()
		v.nodes[id], v.order = n, append(v.order, n)
	}
	return n
}

// Observe implements monitor.Monitor.
func (r *run) Observe(e *spec.Event) {
	v := r.view(e.Source)
	v.events++
	if e.Kind != spec.EventEnd {
		v.read(v.node(e.Node), e)
		return
	}
	for _, n := range v.order {
		if v.complete {
			at := monitor.At(e)
			at.Node = n.id
			n.wait(at)
		}
	}
}

// literal says that nodes are held to the letter of the rules, even where the
// TinyOS code goes its own way.
func (v *view) literal() bool { return v.complete && v.Profile != tinyos }

// doubtSpan is for how many events a recording is mistrusted after a gap.
const doubtSpan = 2000

// gap notes that the recording has lost something.
func (v *view) gap() {
	v.gaps++
	v.doubtUntil = v.events + doubtSpan
	v.Note("a recording has gaps; near them, what a lost line could explain is only suspect")
}

// A statistic is something that is counted in a run.
type statistic int

const (
	admitted statistic = iota
	delivered
	dataFrames
	beacons
	nulls
	overflows
	giveUps
	duplicatesDropped
	returns
	largestBacklog
	malformed
	badChecksums
	statistics
)

var statisticNames = [statistics]string{
	"admitted", "delivered", "data-frames", "beacons", "nulls", "overflows", "give-ups", "duplicates", "loops",
	"largest-backlog", "malformed-frames", "bad-checksums",
}

type totals struct{ count [statistics]int }

// Finish implements monitor.Monitor. Each statistic is that of the format that saw most.
func (r *run) Finish() {
	var most [statistics]int
	for _, t := range r.totals {
		for s, count := range t.count {
			most[s] = max(most[s], count)
		}
	}
	for s, count := range most {
		if count > 0 {
			r.Add(statisticNames[s], float64(count))
		}
	}
	if most[admitted] > 0 && most[delivered] > 0 {
		r.Add("delivery", float64(most[delivered])/float64(most[admitted]))
	}
	if most[malformed] > most[dataFrames]+most[beacons] {
		r.Undecided("most frames with BCP's message types do not have its layout")
	}
	if 2*most[badChecksums] > most[dataFrames] {
		r.Undecided("most data frames lack the TinyOS checksum, so their arrivals were not followed; " + tryPaper)
	}
	for _, v := range r.views {
		if v.log.reports > 0 && v.gaps*4 > v.log.reports {
			r.Undecided("over a quarter of the queue reports fit only if records were lost")
		}
	}
}
