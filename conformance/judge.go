// Package conformance holds implementations to the models: Replay judges the
// recordings of a run, and Conform drives a live implementation.
package conformance

import (
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// Options say what an implementation is held to.
type Options struct {
	// Protocol and Profile override those that the recordings show.
	Protocol string
	Profile  string
	// Set changes the profile's constants.
	Set spec.Settings
	// Strict makes suspect and known findings fail too.
	Strict bool
}

// A Judge follows the events of one run.
type Judge struct{ session *monitor.Session }

// NewJudge returns a judge of o.Protocol for events that come from these sources.
func NewJudge(sources []*spec.Source, o Options) (*Judge, error) {
	p, err := findMonitor(o.Protocol)
	if err != nil {
		return nil, err
	}
	session, err := p.Start(sources, monitor.Options{Profile: o.Profile, Set: o.Set, Strict: o.Strict})
	if err != nil {
		return nil, err
	}
	return &Judge{session}, nil
}

// Observe judges the next event, and does not keep it.
func (j *Judge) Observe(e *spec.Event) { j.session.Observe(e) }

// Finish ends the run and returns the result.
func (j *Judge) Finish() *spec.Result { return j.session.Finish() }
