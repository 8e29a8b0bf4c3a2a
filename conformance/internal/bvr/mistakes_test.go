package bvr

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// Message types, of the paper layout but for the last.
const amData, amAdvert, amReport, amQuery, amTinyAdvert = 80, 81, 83, 84, 56

// altered is the reference with mistakes that search cannot show.
type altered struct {
	spec.Implementation
	input  func(*spec.Input)
	output func(*spec.Input, *spec.Output)
}

func (a altered) Step(in *spec.Input, outputs []spec.Output) ([]spec.Output, error) {
	own := *in
	if a.input != nil {
		a.input(&own)
	}
	outputs, err := a.Implementation.Step(&own, outputs)
	for i := 0; i < len(outputs) && a.output != nil; i++ {
		a.output(in, &outputs[i])
	}
	return outputs, err
}

// named returns the first case of the suite whose name has some words.
func named(t *testing.T, words string) *live.Scenario {
	t.Helper()
	i := slices.IndexFunc(suite, func(c live.Case) bool { return strings.Contains(c.Name, words) })
	require.GreaterOrEqual(t, i, 0, words)
	return suite[i].Scenario.Clone()
}

func play(t *testing.T, stage live.Stage, s *live.Scenario) *spec.Result {
	t.Helper()
	stage.Target = Target
	r, err := stage.Play(t.Context(), s)
	require.NoError(t, err)
	return r
}

func breaks(t *testing.T, rule *monitor.Rule, s *live.Scenario, nodes altered) {
	t.Helper()
	nodes.Implementation = Target.Reference()
	assert.Equal(t, spec.Pass, play(t, live.Stage{Nodes: nodes.Implementation}, s).Verdict)
	assert.Equal(t, spec.Violated, play(t, live.Stage{Nodes: nodes}, s).Property(rule.Name).Status)
}

func TestTwoHopListsLapse(t *testing.T) {
	asked := map[int]bool{}
	breaks(t, ruleTwoHop, named(t, "fetched again"), altered{output: func(in *spec.Input, o *spec.Output) {
		switch {
		case o.AM != amQuery:
		case asked[in.Node]:
			// An empty link report keeps the count of frames.
			o.AM, o.Payload = amReport, append(o.Payload, 0, 0)
		default:
			asked[in.Node] = true
		}
	}})
}

func TestTheAnswersAreAwaited(t *testing.T) {
	breaks(t, ruleTwoHop, named(t, "fetched again"), altered{output: func(_ *spec.Input, o *spec.Output) {
		if o.After == 200*time.Millisecond {
			o.After = time.Microsecond
		}
	}})
}

func TestTheLocationServiceExcusesNoNeedlessQuery(t *testing.T) {
	s, adverts := named(t, "published and looked up"), 0
	s.Set["two-hop"] = "true"
	breaks(t, ruleTwoHop, s, altered{output: func(in *spec.Input, o *spec.Output) {
		if o.AM == amAdvert && in.Node == 1 {
			if adverts++; adverts == 10 {
				o.AM = amQuery
			}
		}
	}})
}

func TestAFloodHasNoMinima(t *testing.T) {
	const mode, firstMinimum = 12, 30
	for _, node := range []int{0, 4} {
		breaks(t, ruleMinima, named(t, "relayed once"), altered{output: func(in *spec.Input, o *spec.Output) {
			if o.AM == amData && o.Payload[mode] == 2 && in.Node == node {
				o.Payload[firstMinimum] = 77
			}
		}})
	}
}

func TestTheParentIsCheckedWhereAdvertsBuildTheTrees(t *testing.T) {
	const firstHops, unknown = 6, 0xFF
	s := new(live.On(live.Weighted(0, 1, 1, 0, 2, 1, 1, 3, 3, 2, 3, 1), given.With(), settle))
	s.Profile = tinyOS
	// Node 3 overlooks the better of its two paths.
	breaks(t, ruleParent, s, altered{input: func(in *spec.Input) {
		if in.AM == amTinyAdvert && in.Node == 3 && in.From == 2 {
			in.Payload = slices.Clone(in.Payload)
			in.Payload[firstHops] = unknown
		}
	}})
	s.Set["links"] = "estimated"
	assert.Equal(t, spec.Unchecked, play(t, live.Stage{Nodes: Target.Reference()}, s).Property(ruleParent.Name).Status)
}

func TestABeaconHasNoParentToFallBackTo(t *testing.T) {
	// The packet's position is the beacon's own, so it has no way to go.
	s := new(live.On(line, spec.Settings{"direct": "false"}, settle, live.Submit(0, 3, 1, 0), settle, live.Wait(7*time.Second), live.Submit(0, 3, 1, 0)))
	s.Profile = tinyOS
	for s.Seed = range 4 {
		r := play(t, live.Stage{Nodes: Target.Reference()}, s)
		assert.Equal(t, spec.Pass, r.Verdict, r.Findings)
	}
}

// rejudged plays the reference, and judges some of its events as those of a source.
func rejudged(t *testing.T, profile string, source spec.Source, o monitor.Options, keep func(*spec.Event) bool) *spec.Result {
	t.Helper()
	session, err := Monitor.Start([]*spec.Source{&source}, o)
	require.NoError(t, err)
	s := named(t, "a dead end falls back")
	s.Profile = profile
	play(t, live.Stage{Nodes: Target.Reference(), Emit: func(e *spec.Event) {
		if keep(e) {
			session.Observe(e)
		}
	}}, s)
	return session.Finish()
}

func TestTheWrongProfileRaisesNoAlarm(t *testing.T) {
	radio := func(e *spec.Event) bool {
		return slices.Contains([]string{spec.EventBoot, spec.EventTx, spec.EventRx, spec.EventDone}, e.Kind)
	}
	r := rejudged(t, "paper", spec.Source{Format: "native"}, monitor.Options{}, radio)
	assert.Equal(t, spec.Pass, r.Verdict, r.Findings)
	assert.Equal(t, "paper", r.Profile)
	for nodes, judge := range map[string]string{"paper": tinyOS, tinyOS: "paper"} {
		r := rejudged(t, nodes, spec.Source{Format: "native"}, monitor.Options{Profile: judge}, radio)
		assert.Equal(t, spec.Inconclusive, r.Verdict, nodes)
		assert.Contains(t, r.Reason, "--profile")
	}
}

func TestACompleteTraceNeedsEveryBoot(t *testing.T) {
	for unbooted, want := range map[int]spec.Verdict{-1: spec.Pass, 0: spec.Inconclusive, 2: spec.Inconclusive} {
		r := rejudged(t, "paper", spec.Source{Format: "native", Complete: true, Set: given}, monitor.Options{}, func(e *spec.Event) bool {
			return e.Kind != spec.EventBoot || e.Node != unbooted
		})
		assert.Equal(t, want, r.Verdict, "node %d: %s %v", unbooted, r.Reason, r.Findings)
	}
}
