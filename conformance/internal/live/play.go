package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

// BrokenRule is the rule of a finding against an implementation that crashed,
// hung or left the node protocol.
const BrokenRule = "node-protocol"

var mishaps = map[Kind]simulator.Mishap{
	DoLose: simulator.Lose, DoDelay: simulator.Delay, DoDuplicate: simulator.Duplicate, DoLoseAck: simulator.LoseAck,
}

// A Stage is where scenarios are played.
type Stage struct {
	Target *Target
	Nodes  spec.Implementation
	Strict bool
	// Emit and Watch, if set, see what the simulator's options of those names do.
	Emit  func(*spec.Event)
	Watch func(*spec.Input, []spec.Output)
	// Unjudged plays without the monitor.
	Unjudged bool
}

// A Play is one scenario under way.
type Play struct {
	stage   *Stage
	script  *script
	source  *spec.Source
	sim     *simulator.Simulator
	session *monitor.Session
	packets int
	settled bool
	// broken is how the implementation broke down.
	broken error
}

// A script is a scenario made ready to play, on any number of stages.
type script struct {
	*Scenario
	set      settings
	topology *spec.Topology
	weights  []int
}

func (st *Stage) prepare(s *Scenario) (_ *Play, err error) {
	c := &script{Scenario: s}
	if c.set, err = st.Target.settings(s); err != nil {
		return nil, err
	}
	if c.topology, c.weights, err = s.Topology(); err != nil {
		return nil, err
	}
	return st.ready(c)
}

// Begin resets the implementation and boots a scenario's nodes. The error is for
// a bad scenario; what the implementation does wrong shows in Finish.
func (st *Stage) Begin(ctx context.Context, s *Scenario) (*Play, error) {
	p, err := st.prepare(s)
	if err == nil {
		p.boot(ctx)
	}
	return p, err
}

// ready starts the monitor, and does not yet touch the implementation.
func (st *Stage) ready(s *script) (p *Play, err error) {
	p = &Play{stage: st, script: s, source: &spec.Source{
		Name: "the run", Format: "live", Protocol: st.Target.Monitor.Name, Profile: s.set.profile, Set: s.set.monitor, Complete: true,
	}}
	if !st.Unjudged {
		p.session, err = st.Target.Monitor.Start([]*spec.Source{p.source}, monitor.Options{Strict: st.Strict})
	}
	return p, err
}

func (p *Play) boot(ctx context.Context) {
	s, o := p.script, p.stage.Target.Radio
	o.Seed, o.Set, o.Source, o.Weight = s.Seed, s.set.nodes, p.source, func(link int) int { return s.weights[link] }
	if o.Watch, o.Emit = p.watch(ctx), p.emit; p.stage.Unjudged {
		o.Emit = p.stage.Emit
	}
	if p.sim, p.broken = simulator.New(s.topology, guard{p.stage.Nodes}, o); p.broken != nil {
		return
	}
	for node := range s.Nodes {
		if !slices.Contains(s.Off, node) {
			p.sim.Boot(node)
		}
	}
}

func (p *Play) emit(e *spec.Event) {
	if p.session.Observe(e); p.stage.Emit != nil {
		p.stage.Emit(e)
	}
}

// watch ends a run in which the nodes keep each other busy far beyond the reference.
func (p *Play) watch(ctx context.Context) func(*spec.Input, []spec.Output) {
	const patience, factor = 20_000, 20
	limit := int64(patience)
	return func(in *spec.Input, outputs []spec.Output) {
		if p.stage.Watch != nil {
			p.stage.Watch(in, outputs)
		}
		steps := p.sim.Steps()
		if steps%256 == 0 && ctx.Err() != nil {
			p.sim.Stop(context.Cause(ctx))
		}
		if p.stage.Unjudged || steps < limit {
			return
		}
		if limit == patience {
			reference := Stage{Target: p.stage.Target, Nodes: p.stage.Target.Reference(), Unjudged: true}
			if played, err := reference.ready(p.script); err == nil {
				played.run(ctx)
				limit += 1 + factor*played.Steps()
				return
			}
		}
		p.sim.Stop(fmt.Errorf("the nodes took %d steps by %v, more than %d times as many as the reference takes in the whole scenario", steps, p.sim.Now(), factor))
	}
}

// Steps returns the number of inputs that the nodes were given.
func (p *Play) Steps() int64 {
	if p.sim == nil {
		return 0
	}
	return p.sim.Steps()
}

// Failed reports whether the run has failed already.
func (p *Play) Failed() bool { return p.broken != nil || p.session != nil && p.session.Failed() }

// Do takes one step.
func (p *Play) Do(step Step) {
	if p.broken != nil {
		return
	}
	var wait time.Duration
	switch step.Do {
	case DoWait:
		wait = time.Duration(step.N) * time.Microsecond
	case DoBoot:
		p.sim.Boot(step.Node)
	case DoKill:
		p.sim.Kill(step.Node)
	case DoLink:
		p.sim.SetLink(step.Node, step.Peer, int(step.N))
	case DoCommand:
		p.sim.Command(step.Node, step.Name, step.Args...)
	case DoSubmit:
		for range step.N {
			packet := spec.Packet{ID: p.packets, Dest: step.Peer, Args: step.Args}
			if p.packets++; p.stage.Target.Address != nil {
				p.stage.Target.Address(p.sim, p.script.Scenario, &packet)
			}
			p.sim.Submit(step.Node, packet)
		}
	default:
		p.sim.Order(mishaps[step.Do], step.Node, step.Peer, int(step.N))
	}
	if wait > 0 {
		p.broken = p.sim.Run(wait)
	}
}

// Finish returns the run's result. Unless it has failed, the nodes first get time to settle.
func (p *Play) Finish() *spec.Result {
	p.settle()
	if p.broken == nil {
		return p.session.Finish()
	}
	// The monitor is not asked to finish, as it would blame the nodes for their silence.
	r := p.session.Result()
	r.Verdict, r.Reason = spec.Fail, ""
	r.Findings = append([]spec.Finding{{Rule: BrokenRule, Severity: spec.Violation, Message: p.broken.Error()}}, r.Findings...)
	return r
}

func (p *Play) settle() {
	if p.Failed() || p.settled {
		return
	}
	p.settled = true
	if p.broken = p.sim.Run(p.stage.Target.Settle); p.broken == nil {
		p.sim.End()
	}
}

func (p *Play) run(ctx context.Context) {
	p.boot(ctx)
	for _, step := range p.script.Steps {
		if !p.Failed() {
			p.Do(step)
		}
	}
	p.settle()
}

// Play plays a whole scenario. If ctx ends before that has failed, it returns the cause.
func (st *Stage) Play(ctx context.Context, s *Scenario) (*spec.Result, error) {
	p, err := st.prepare(s)
	if err != nil {
		return nil, err
	}
	return p.judge(ctx)
}

func (p *Play) judge(ctx context.Context) (*spec.Result, error) {
	if p.run(ctx); p.stage.Unjudged {
		return spec.NewResult(), p.broken
	}
	if cause := context.Cause(ctx); cause != nil {
		if errors.Is(p.broken, cause) {
			p.broken = nil
		}
		if !p.Failed() {
			return nil, cause
		}
	}
	r := p.Finish()
	r.Transitions = p.Steps()
	return r, nil
}
