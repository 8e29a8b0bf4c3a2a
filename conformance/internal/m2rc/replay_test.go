package m2rc_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/models/grab"
	"github.com/motecheck/motecheck/models/m2rc"
	"github.com/motecheck/motecheck/models/mesh"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

// A recording is a run of our own model, since no other implementation is public.
type recording struct {
	protocol, fault string
	seed            uint64
	reports         int
	// keep, if set, makes the trace incomplete, with just the events that it picks.
	keep func(*spec.Event) bool
}

var implementations = map[string]func() spec.Implementation{"m2rc": m2rc.Implementation, "grab": grab.Implementation}

// trace runs 25 nodes with lost frames and a reboot now and then.
func (r recording) trace(tb testing.TB) []byte {
	tb.Helper()
	family, err := spec.Generate("disk:25,100,40")
	require.NoError(tb, err)
	g, err := family.At(0, r.seed)
	require.NoError(tb, err)
	var out bytes.Buffer
	rng, set := rand.New(rand.NewPCG(r.seed, 0)), spec.Settings{"credit": "100"}
	source := &spec.Source{Protocol: r.protocol, Set: set, Complete: r.keep == nil}
	w := traces.NewWriter(&out, source)
	if r.fault != "" {
		set = set.With(spec.Settings{"fault": r.fault})
	}
	sim, err := simulator.New(g, implementations[r.protocol](), simulator.Options{
		Seed: r.seed, Set: set, Backoff: 5 * time.Millisecond, Source: source,
		Weight: func(int) int { return 1 + rng.IntN(6) },
		Loss:   func(_, _ int) float64 { return 0.2 },
		Emit: func(e *spec.Event) {
			if r.keep == nil || r.keep(e) {
				_ = w.Write(e) // Flush returns the error.
			}
		},
	})
	require.NoError(tb, err)
	for node := range g.Len() {
		sim.Boot(node)
	}
	for id := range r.reports {
		require.NoError(tb, sim.Run(time.Duration(rng.IntN(3000))*time.Millisecond*time.Duration(id%3)))
		if sim.Submit(rng.IntN(g.Len()), spec.Packet{ID: id}); id%25 == 20 {
			sim.Boot(1 + rng.IntN(g.Len()-1))
		} else if id%25 == 24 {
			sim.Command(0, mesh.CommandAdvertise)
		}
		if id%40 == 39 {
			require.NoError(tb, sim.Run(2*time.Minute))
		}
	}
	require.NoError(tb, sim.Run(time.Second))
	sim.End()
	require.NoError(tb, w.Flush())
	return out.Bytes()
}

func replay(tb testing.TB, trace []byte) *spec.Result {
	tb.Helper()
	r, err := conformance.Replay(tb.Context(), []string{"-"}, conformance.ReplayOptions{Stdin: bytes.NewReader(trace)})
	require.NoError(tb, err)
	return r
}

func TestOurModelsPassWithEveryRuleChecked(t *testing.T) {
	for protocol := range implementations {
		checks := map[string]int64{}
		for seed := range uint64(5) {
			r := replay(t, recording{protocol: protocol, seed: seed, reports: 100}.trace(t))
			require.Equal(t, spec.Pass, r.Verdict, "%s, seed %d: %s %+v", protocol, seed, r.Reason, r.Findings)
			assert.Positive(t, r.Metrics["delivered"])
			for _, p := range r.Properties {
				checks[p.Name] += p.Checks
			}
		}
		for rule, count := range checks {
			assert.Positive(t, count, "%s: %s", protocol, rule)
		}
	}
}

func TestEveryPlantedFaultIsFoundUnderItsRule(t *testing.T) {
	rules := map[string]string{
		"counts-hops": "cost", "whispers": "advertise", "lists-equals": "branching", "forwards-level": "downhill", "overspends": "budget", "skips-cache": "cache",
		"unclamped": "widen", "never-widens": "widen", "never-narrows": "narrow", "ignores-flag": "undo", "takes-any-ack": "ack-source",
		"never-acks": "explicit-ack", "never-gives-up": "give-up", "ignores-credit": "credit", "never-refreshes": "refresh",
	}
	for _, protocol := range []spec.Protocol{m2rc.Protocol, grab.Protocol} {
		for _, fault := range protocol.Faults {
			r := replay(t, recording{protocol: protocol.Name, fault: fault.Name, seed: 1, reports: 100}.trace(t))
			assert.Equal(t, spec.Fail, r.Verdict, "%s, %s", protocol.Name, fault.Name)
			if f := r.Finding(rules[fault.Name]); assert.NotNil(t, f, "%s, %s", protocol.Name, fault.Name) {
				assert.Positive(t, f.Line)
				assert.NotEmpty(t, f.Steps)
			}
		}
	}
}

func TestGapsRaiseNoFalseAlarm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for protocol := range implementations {
		for name, keep := range map[string]func(*spec.Event) bool{
			"a tenth missing": func(*spec.Event) bool { return rng.IntN(10) > 0 },
			"a late start":    func(e *spec.Event) bool { return e.Time > 100 },
			"frames alone":    func(e *spec.Event) bool { return e.Kind == spec.EventTx },
		} {
			r := replay(t, recording{protocol: protocol, seed: 1, reports: 100, keep: keep}.trace(t))
			assert.Equal(t, spec.Pass, r.Verdict, "%s, %s", protocol, name)
			assert.Equal(t, spec.Unchecked, r.Property("forward").Status, "%s, %s", protocol, name)
		}
	}
}

func TestWhatFramesAloneProve(t *testing.T) {
	frames := func(e *spec.Event) bool { return e.Kind == spec.EventTx }
	for fault, rule := range map[string]string{"overspends": "budget", "whispers": "advertise"} {
		r := replay(t, recording{protocol: "m2rc", fault: fault, seed: 1, reports: 30, keep: frames}.trace(t))
		assert.Equal(t, spec.Violated, r.Property(rule).Status, fault)
	}
}

func TestATraceThatIsLessCompleteThanItSaysDoesNotPass(t *testing.T) {
	trace := recording{protocol: "m2rc", seed: 1, reports: 10}.trace(t)
	for missing, reason := range map[string]string{
		`"ev":"send"`: "tx without its send", `"ev":"boot"`: "without a boot", `"node":3,"ev":"boot"`: "node 3 acts without a boot",
	} {
		lines := slices.DeleteFunc(bytes.SplitAfter(trace, []byte("\n")), func(line []byte) bool { return bytes.Contains(line, []byte(missing)) })
		r := replay(t, bytes.Join(lines, nil))
		assert.Equal(t, spec.Inconclusive, r.Verdict, missing)
		assert.Contains(t, r.Reason, reason)
	}
}

func BenchmarkReplay(b *testing.B) {
	for protocol := range implementations {
		b.Run(protocol, func(b *testing.B) {
			trace, events := recording{protocol: protocol, seed: 1, reports: 2000}.trace(b), int64(0)
			for b.Loop() {
				events += replay(b, trace).Events
			}
			b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
		})
	}
}
