package explorer_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

// dials is a model of counters, each turned by one action.
type dials struct {
	count, size int
	next        func(s *dialState, a int)
	properties  []spec.Property[dialState, int]
}

type dialState struct {
	Dials []int
	Label string
}

func (m dials) Init() []dialState {
	return []dialState{{Dials: make([]int, m.count), Label: `a "b" \N &lt;`}}
}

func (m dials) Actions(_ *dialState, enabled []int) []int {
	for dial := range m.count {
		enabled = append(enabled, dial)
	}
	return enabled
}

func (m dials) Next(s *dialState, a int) {
	if s.Dials[a] = (s.Dials[a] + 1) % m.size; m.next != nil {
		m.next(s, a)
	}
}

func (m dials) Properties() []spec.Property[dialState, int] { return m.properties }

func (m dials) Narrate(_ *dialState, a int, _ *dialState) string { return fmt.Sprint("turn dial ", a) }

func (m dials) Kinds() []string { return []string{"first", "other", "none"} }

func (m dials) Kind(a int) int { return min(a, 1) }

func below(limit int) []spec.Property[dialState, int] {
	return []spec.Property[dialState, int]{spec.Always[int]("below", func(s *dialState) bool { return s.Dials[0] < limit })}
}

func TestActionsThatNeverFireAreReported(t *testing.T) {
	r, err := explorer.Check(t.Context(), dials{count: 2, size: 3, properties: below(3)}, explorer.Options{})
	require.NoError(t, err)
	assert.Equal(t, spec.Pass, r.Verdict)
	assert.Equal(t, []spec.ActionCount{{Name: "first", Count: 9}, {Name: "other", Count: 9}, {Name: "none"}}, r.Actions)
	assert.Equal(t, []string{"these actions never fired: none"}, r.Notes)
}

func TestBudgetsEndASearchCleanly(t *testing.T) {
	endless := dials{count: 40, size: 100, properties: below(100)}
	ctx, cancel := context.WithCancelCause(t.Context())
	for reason, o := range map[string]explorer.Options{
		"limit of 5000 states": {MaxStates: 5000}, "limit of 2 steps": {MaxDepth: 2}, "memory budget": {Memory: 100 << 20},
	} {
		r, err := explorer.Check(ctx, endless, o)
		require.NoError(t, err)
		assert.Equal(t, spec.Inconclusive, r.Verdict)
		assert.Contains(t, r.Reason, reason)
		assert.Equal(t, o.Memory > 0, explorer.OutOfMemory(r))
		assert.Positive(t, r.States)
	}
	r, err := explorer.Check(ctx, endless, explorer.Options{Progress: func(int64) { cancel(errors.New("interrupted")) }})
	require.NoError(t, err)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
	assert.Equal(t, "interrupted", r.Reason)
}

func TestFingerprintsStateTheirRisk(t *testing.T) {
	r, err := explorer.Check(t.Context(), dials{count: 4, size: 16, properties: below(16)}, explorer.Options{Storage: explorer.Fingerprint})
	require.NoError(t, err)
	assert.EqualValues(t, 1<<16, r.States)
	assert.InEpsilon(t, 1.0/(1<<33), r.Metrics["collision-probability"], 0.001)
}

func TestDepthFirstReachesDeepStates(t *testing.T) {
	r, err := explorer.Check(t.Context(), dials{count: 6, size: 1000, properties: below(900)}, explorer.Options{DepthFirst: true, MaxStates: 10_000})
	require.NoError(t, err)
	require.Equal(t, spec.Fail, r.Verdict)
	assert.Len(t, r.Findings[0].Steps, 900)
}

func TestAMisbehavingModelGivesThePathToIt(t *testing.T) {
	var calls atomic.Int64
	for cause, next := range map[string]func(*dialState, int){
		"panicked at .*explorer_test.go.*boom": func(s *dialState, _ int) {
			if s.Dials[1] == 2 {
				panic("boom")
			}
		},
		"not deterministic": func(s *dialState, _ int) {
			if s.Dials[1] == 2 {
				s.Label = fmt.Sprint(calls.Add(1))
			}
		},
	} {
		_, err := explorer.Check(t.Context(), dials{count: 2, size: 5, next: next, properties: below(5)}, explorer.Options{})
		var trouble *explorer.ModelError
		require.ErrorAs(t, err, &trouble)
		assert.Regexp(t, cause, trouble.Cause)
		assert.Len(t, trouble.Steps, 2)
		assert.Contains(t, err.Error(), "1. turn dial 1")
	}
}

type withMap struct{ Table map[int]int }

type mapModel struct{}

func (mapModel) Init() []withMap                           { return []withMap{{}} }
func (mapModel) Actions(_ *withMap, enabled []int) []int   { return enabled }
func (mapModel) Next(*withMap, int)                        {}
func (mapModel) Properties() []spec.Property[withMap, int] { return nil }

type noStart struct{ dials }

func (noStart) Init() []dialState { return nil }

func TestBadModelsAndOptionsAreNamed(t *testing.T) {
	_, err := explorer.Check(t.Context(), mapModel{}, explorer.Options{})
	require.ErrorContains(t, err, "the state.Table is a map")
	m := dials{count: 1, size: 2, properties: below(2)}
	for want, o := range map[string]explorer.Options{
		`did you mean "below"`: {Properties: []string{"belwo"}}, "unknown storage": {Storage: "disk"},
		"Canonical": {Symmetry: true}, "Independent": {PartialOrder: true},
	} {
		_, err := explorer.Check(t.Context(), m, o)
		require.ErrorContains(t, err, want)
	}
	r, err := explorer.Check(t.Context(), noStart{m}, explorer.Options{})
	require.NoError(t, err)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
}

func TestEveryStrategyShrinksToTheShortestFailure(t *testing.T) {
	m := dials{count: 5, size: 50, properties: below(6)}
	for _, strategy := range []explorer.Strategy{explorer.Uniform, explorer.PCT, explorer.Swarm} {
		r, err := explorer.Fuzz(t.Context(), m, explorer.FuzzOptions{Strategy: strategy, Seed: 3})
		require.NoError(t, err)
		require.Equal(t, spec.Fail, r.Verdict, strategy)
		assert.Len(t, r.Findings[0].Steps, 6, strategy)
		// The failing run depends on its index alone.
		alone, err := explorer.Fuzz(t.Context(), m, explorer.FuzzOptions{Strategy: strategy, Seed: 3, First: r.Runs - 1, Runs: 1})
		require.NoError(t, err)
		assert.Equal(t, r.Findings, alone.Findings)
	}
}

type reordered struct{ dials }

func (m reordered) Actions(*dialState, []int) []int { return []int{1, 0} }

type stuck struct{ dials }

func (stuck) Actions(*dialState, []int) []int { return nil }

func TestReplayOutlivesChangesToTheModel(t *testing.T) {
	m := dials{count: 2, size: 5, properties: below(3)}
	r, err := explorer.Check(t.Context(), m, explorer.Options{})
	require.NoError(t, err)
	for want, changed := range map[spec.Verdict]spec.Model[dialState, int]{
		spec.Fail: reordered{m}, spec.Pass: dials{count: 2, size: 3, properties: below(3)}, spec.Inconclusive: stuck{m},
	} {
		again, err := explorer.Replay(changed, &r.Findings[0])
		require.NoError(t, err)
		assert.Equal(t, want, again.Verdict)
	}
}

func TestLassosExport(t *testing.T) {
	m := dials{count: 1, size: 2, properties: []spec.Property[dialState, int]{spec.Eventually[int]("never", func(*dialState) bool { return false })}}
	r, err := explorer.Check(t.Context(), m, explorer.Options{})
	require.NoError(t, err)
	var out bytes.Buffer
	require.NoError(t, explorer.WriteITF(&out, m, &r.Findings[0]))
	label, err := json.Marshal(m.Init()[0].Label)
	require.NoError(t, err)
	assert.JSONEq(t, strings.ReplaceAll(`{
		"#meta": {"format": "ITF", "description": "A counterexample to never", "varTypes": {"Dials": "Seq(Int)", "Label": "Str"}},
		"vars": ["Dials", "Label"], "loop": 0, "states": [
			{"#meta": {"index": 0, "action": "init"}, "Dials": [{"#bigint": "0"}], "Label": LABEL},
			{"#meta": {"index": 1, "action": "turn dial 0"}, "Dials": [{"#bigint": "1"}], "Label": LABEL}]}`, "LABEL", string(label)), out.String())
	out.Reset()
	require.NoError(t, explorer.WriteDOT(&out, &r.Findings[0]))
	assert.Contains(t, out.String(), `Label = a \"b\" \\N &amp;lt;\l`)
	assert.Contains(t, out.String(), `s1 -> s0 [label=" 2. turn dial 0\l"]`)
}

func TestAPremiseThatWouldBeIgnoredIsRefused(t *testing.T) {
	m := dials{count: 2, size: 3, properties: below(3)}
	m.properties[0].Mode, m.properties[0].When = spec.ModeEventuallyAlways, m.properties[0].State
	_, err := explorer.Check(t.Context(), m, explorer.Options{})
	require.ErrorContains(t, err, "the others take none")
}
