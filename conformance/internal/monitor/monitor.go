// Package monitor is what the protocols' monitors share: how they are started,
// and the judge that turns their observations into a result.
package monitor

import "github.com/motecheck/motecheck/spec"

// A Rule is something that a recording can show an implementation to break.
type Rule struct {
	Name      string
	Section   string
	Statement string
	// Needs says what to log so that the rule can be checked.
	Needs string
}

// A Protocol is the judging side of one model.
type Protocol struct {
	Name     string
	Rules    []*Rule
	Profiles []spec.Profile
	// Profile picks one for recordings that do not name theirs. If it is nil
	// the first is taken.
	Profile func(sources []*spec.Source) string
	// New returns a builder that holds the default parameters.
	New func() Builder
}

// A Builder holds a monitor's parameters, which a profile and the user set.
type Builder interface {
	Params() []spec.Param
	Start(j *Judge, sources []*spec.Source) (Monitor, error)
}

// A Monitor follows one run. It gets the events of all sources, merged.
type Monitor interface {
	// Observe must not keep e or its slices.
	Observe(e *spec.Event)
	// Finish comes after the last event, to settle what is open and add metrics.
	Finish()
}

// A Place is where and when something was seen. It is cheap to keep.
type Place struct {
	Source *spec.Source
	Line   int
	Node   int
	Time   float64
	Timed  bool
}

// At returns the place of an event.
func At(e *spec.Event) Place {
	return Place{Source: e.Source, Line: e.Line, Node: e.Node, Time: e.Time, Timed: e.Timed}
}

// Evidence is an event, in the protocol's words.
type Evidence struct {
	Place
	Text string
	// Message, if the event is a frame, lets reports draw it. Its From and To
	// are the nodes' addresses.
	Message *spec.SceneMessage
}

// A Finding is a monitor's case against one event.
type Finding struct {
	Rule     *Rule
	Severity spec.Severity
	// Defect names the documented defect that a known finding matches.
	Defect string
	At     Place
	// Message is one sentence, such as "node 2 sends packet 2.5 a 31st time".
	Message        string
	Expected, Seen string
	// Because lists the few events that prove it, oldest first, ending with At.
	Because []Evidence
	// Scene, if set, is the network as the monitor knew it. Its nodes are named
	// by address.
	Scene *spec.Scene
}
