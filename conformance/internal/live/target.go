// Package live drives an implementation through scenarios in the simulator, and
// has the protocol's replay monitor judge the events.
//
// A protocol takes part by a Target, which has a line in package targets. All
// nodes of a scenario are the implementation's; the harness shapes only the
// network, the radio's mishaps, the applications and time. Its source of events
// is Complete and has the format "live". Each scenario ends with the target's
// Settle time and an end event, so the monitor can also fault a node for doing nothing.
//
// A protocol's test calls livetest.Verify with its target.
package live

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// A Target is what the harness needs to know of one protocol.
type Target struct {
	Monitor *monitor.Protocol
	// Reference is the model's Implementation, and Faults its planted faults.
	Reference func() spec.Implementation
	Faults    []spec.Fault
	// Params returns the parameters that Reference's Reset takes, with their
	// defaults. A reset names them all but "fault", so that a node needs no defaults.
	Params func() []spec.Param
	// Set lies over the profile's settings and under a scenario's. The nodes and
	// the monitor each get the settings that they have a parameter for.
	Set spec.Settings
	// Radio gives Sensing, Overhear, Backoff and Airtime.
	Radio simulator.Options
	// Settle is the time that passes after a scenario's last step.
	Settle time.Duration
	// Address, if set, completes a packet when it is submitted, such as with the
	// coordinates that its destination has then.
	Address func(sim *simulator.Simulator, s *Scenario, p *spec.Packet)

	Suite []Case
	// Derive returns the scenarios that follow the model's paths; see FromModel.
	Derive func(ctx context.Context) ([]Scenario, error)
	Random Random

	// derived keeps what Derive gave, which is the same for every run.
	derived atomic.Pointer[[]Scenario]
}

// A Case is a named scenario that exercises some rules, and so cites their sections.
type Case struct {
	Name     string
	Rules    Cites
	Scenario Scenario
}

// Cites lists the rules of a Case.
type Cites = []*monitor.Rule

// Random says how random scenarios are drawn. Their networks are connected.
type Random struct {
	// MaxNodes defaults to 6.
	MaxNodes int
	// Weights are what links may weigh; the default is 1.
	Weights []int
	// Waits are the lengths of a wait, which should span the protocol's timers.
	Waits []time.Duration
	// Without lists the kinds of step that the protocol cannot be given.
	Without []Kind
	// Setup, if set, draws a scenario's settings and first steps, given its network.
	Setup func(rng *rand.Rand, s *Scenario)
	// Steps draw the applications' steps, such as submits and commands. The
	// default submits a few packets at any node.
	Steps []func(rng *rand.Rand, s *Scenario) Step
}

// settings are what one scenario's nodes and monitor are given.
type settings struct {
	profile        string
	nodes, monitor spec.Settings
}

// defaultProfile is the paper's, where the protocol has one by that name.
func (t *Target) defaultProfile() string {
	if slices.ContainsFunc(t.Monitor.Profiles, func(p spec.Profile) bool { return p.Name == "paper" }) {
		return "paper"
	}
	return ""
}

func (t *Target) settings(s *Scenario) (settings, error) {
	name := s.Profile
	if name == "" {
		name = t.defaultProfile()
	}
	profile, err := spec.FindProfile(t.Monitor.Profiles, name)
	if err != nil {
		return settings{}, err
	}
	nodes := slices.DeleteFunc(t.Params(), func(p spec.Param) bool { return p.Name == "fault" })
	judged := t.Monitor.New().Params()
	all := slices.Clone(nodes)
	for _, p := range judged {
		if !hasParam(all, p.Name) {
			all = append(all, p)
		}
	}
	set := profile.Set.With(t.Set, s.Set)
	if err := spec.Apply(all, set); err != nil {
		return settings{}, err
	}
	made := settings{profile: profile.Name, nodes: spec.Settings{}}
	for _, p := range nodes {
		made.nodes[p.Name] = p.Get()
	}
	made.monitor = set.With(made.nodes)
	for key := range made.monitor {
		if !hasParam(judged, key) {
			delete(made.monitor, key)
		}
	}
	return made, nil
}

func hasParam(params []spec.Param, name string) bool {
	return slices.ContainsFunc(params, func(p spec.Param) bool { return p.Name == name })
}

// DefaultRuns is the usual number of random scenarios.
const DefaultRuns = 200

// With returns an implementation whose every reset has some settings laid over it.
func With(nodes spec.Implementation, set spec.Settings) spec.Implementation {
	return overlaid{nodes, set}
}

type overlaid struct {
	spec.Implementation
	set spec.Settings
}

func (o overlaid) Reset(set spec.Settings) error { return o.Implementation.Reset(set.With(o.set)) }
