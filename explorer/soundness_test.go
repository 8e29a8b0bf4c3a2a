package explorer_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
)

func TestMain(m *testing.M) { testkit.Main(m, 400) }

func checkToy(t *rapid.T, m *toy, o explorer.Options) *spec.Result {
	r, err := explorer.Check(context.Background(), m, o)
	require.NoError(t, err)
	for i := range r.Findings {
		if f := &r.Findings[i]; f.Start != nil {
			again, err := explorer.Replay(m, f)
			require.NoError(t, err)
			require.Equal(t, spec.Fail, again.Verdict, "the counterexample to %s does not replay", f.Rule)
		}
	}
	return r
}

func drawOptions(t *rapid.T) explorer.Options {
	o := explorer.Options{
		Workers: rapid.SampledFrom([]int{1, 2, 5}).Draw(t, "workers"), DepthFirst: rapid.Bool().Draw(t, "depth first"),
		Storage: rapid.SampledFrom([]explorer.Storage{explorer.Exact, explorer.Fingerprint}).Draw(t, "storage"),
	}
	if rapid.Bool().Draw(t, "tiny") {
		return explorer.Tiny(o)
	}
	return o
}

func length(f *spec.Finding) int {
	if f.Loop != nil {
		return *f.Loop
	}
	return len(f.Steps)
}

func TestEveryModeAgreesWithTheNaiveExplorer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, o := drawToy(t), drawOptions(t)
		n, r := explore(m), checkToy(t, m, o)
		require.EqualValues(t, len(n.states), r.States)
		require.Equal(t, n.transitions(), r.Transitions)
		for _, p := range m.Properties() {
			want, got := n.judge(p), r.Property(p.Name)
			require.Equal(t, want.status, got.Status, p.Name)
			require.Equal(t, want.checks, got.Checks, p.Name)
			if want.length >= 0 && (!o.DepthFirst || p.Mode.Liveness()) {
				require.Equal(t, want.length, length(r.Finding(p.Name)), p.Name)
			}
		}
	})
}

func TestReductionsKeepEveryVerdict(t *testing.T) {
	reduced := 0
	rapid.Check(t, func(t *rapid.T) {
		m, o := drawToy(t), drawOptions(t)
		o.Symmetry, o.PartialOrder = rapid.Bool().Draw(t, "symmetry"), rapid.Bool().Draw(t, "partial order")
		n := explore(m)
		for _, p := range m.Properties() {
			if o.Properties = []string{p.Name}; o.Symmetry && p.Mode.Liveness() {
				_, err := explorer.Check(context.Background(), m, o)
				require.ErrorContains(t, err, "refused with liveness")
				continue
			}
			want, r := n.judge(p), checkToy(t, m, o)
			require.Equal(t, want.status, r.Properties[0].Status, p.Name)
			if want.length >= 0 && !o.DepthFirst && !o.PartialOrder {
				require.Equal(t, want.length, length(&r.Findings[0]), p.Name)
			}
			if r.Complete && !o.Symmetry && r.States < int64(len(n.states)) {
				reduced++
			}
		}
	})
	require.Positive(t, reduced, "partial-order reduction never left a state out")
}

func TestSymmetryCountsOrbits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, o := drawToy(t), drawOptions(t)
		orbits := map[toyState]bool{}
		for _, s := range explore(m).states {
			m.Canonical(&s)
			orbits[s] = true
		}
		o.Symmetry, o.Properties = true, safety
		if r := checkToy(t, m, o); r.Complete {
			require.EqualValues(t, len(orbits), r.States)
		}
	})
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawToy(t)
		o := explorer.Tiny(explorer.Options{Workers: 1, MaxStates: rapid.Int64Range(0, 40).Draw(t, "limit"), Properties: safety})
		o.PartialOrder = rapid.Bool().Draw(t, "partial order")
		alone := checkToy(t, m, o)
		o.Workers = 4
		require.Equal(t, alone, checkToy(t, m, o))
	})
}

// A budget, bitstate storage or chance may leave a property open, but never gets one wrong.
func TestPartialWorkIsNeverWrong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, o := drawToy(t), drawOptions(t)
		o.MaxStates, o.MaxDepth = rapid.Int64Range(0, 20).Draw(t, "states"), rapid.IntRange(0, 4).Draw(t, "depth")
		if rapid.IntRange(0, 4).Draw(t, "bitstate") == 4 {
			o.Storage, o.Memory = explorer.Bitstate, 1<<30
		}
		n, r := explore(m), checkToy(t, m, o)
		if r.States < int64(len(n.states)) || o.Storage == explorer.Bitstate {
			require.NotEqual(t, spec.Pass, r.Verdict)
		}
		fuzzed, err := explorer.Fuzz(context.Background(), m, explorer.FuzzOptions{Runs: 6, Steps: 12, Workers: o.Workers})
		require.NoError(t, err)
		for _, p := range m.Properties() {
			want := n.judge(p).status
			require.Contains(t, []spec.Status{want, spec.Unchecked}, r.Property(p.Name).Status, p.Name)
			if got := fuzzed.Property(p.Name).Status; got == spec.Violated || got == spec.Held && p.Mode.Existential() {
				require.Equal(t, want, got, "fuzzing %s", p.Name)
			}
		}
	})
}

func TestFuzzFindsWhatSearchFinds(t *testing.T) {
	violated, found := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		m := drawToy(t)
		p := rapid.SampledFrom(slices.DeleteFunc(m.Properties(), func(p spec.Property[toyState, toyAction]) bool {
			return p.Mode.Existential()
		})).Draw(t, "property")
		if explore(m).judge(p).status != spec.Violated {
			return
		}
		o := explorer.FuzzOptions{Properties: []string{p.Name}, Runs: 60, Steps: 20, Seed: 7, Workers: 1}
		alone, err := explorer.Fuzz(context.Background(), m, o)
		require.NoError(t, err)
		o.Workers = 3
		together, err := explorer.Fuzz(context.Background(), m, o)
		require.NoError(t, err)
		require.Equal(t, alone, together)
		if violated++; alone.Verdict == spec.Fail {
			found++
		}
	})
	require.Greater(t, found, violated*8/10)
}
