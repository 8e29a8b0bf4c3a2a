package monitor

import (
	"github.com/motecheck/motecheck/spec"
)

// Options are the user's choices for judging a run.
type Options struct {
	// Profile overrides the one that the sources show.
	Profile string
	// Set overrides the profile's parameters and those that the sources declare.
	Set    spec.Settings
	Strict bool
}

// A Session is a monitor at work, with its judge.
type Session struct {
	*Judge
	protocol string
	monitor  Monitor
	events   int64
}

// Start begins to judge one run.
func (p *Protocol) Start(sources []*spec.Source, o Options) (*Session, error) {
	profile, err := spec.FindProfile(p.Profiles, p.profileName(sources, o.Profile))
	if err != nil {
		return nil, err
	}
	set := profile.Set
	for _, source := range sources {
		set = set.With(source.Set)
	}
	builder := p.New()
	if err := spec.Apply(builder.Params(), set.With(o.Set)); err != nil {
		return nil, err
	}
	s := &Session{Judge: newJudge(p.Rules), protocol: p.Name}
	s.Profile, s.Strict = profile.Name, o.Strict
	if s.monitor, err = builder.Start(s.Judge, sources); err != nil {
		return nil, err
	}
	return s, nil
}

func (p *Protocol) profileName(sources []*spec.Source, chosen string) string {
	if chosen != "" {
		return chosen
	}
	for _, source := range sources {
		if source.Profile != "" {
			return source.Profile
		}
	}
	if p.Profile != nil {
		return p.Profile(sources)
	}
	return ""
}

// Observe judges the next event.
func (s *Session) Observe(e *spec.Event) {
	s.events++
	s.monitor.Observe(e)
}

// Finish ends the run and returns its result.
func (s *Session) Finish() *spec.Result {
	s.monitor.Finish()
	r := s.Result()
	r.Model, r.Events = s.protocol, s.events
	return r
}
