package verify_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/catalog"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

func run(t *testing.T, open func(verify.Request) (*campaign.Campaign, error), request verify.Request) *spec.Result {
	t.Helper()
	request.Seed, request.Patient = 1, true
	c, err := open(request)
	require.NoError(t, err)
	tallies, err := c.Run(t.Context(), campaign.Options{})
	require.NoError(t, err)
	r, err := c.Result(tallies)
	require.NoError(t, err)
	return r
}

var states = map[string]int64{
	"reversal":        9655,
	"lfbp":            60930,
	"gafni-bertsekas": 108095,
	"bcp":             18826,
	"bvr":             411293,
	"ctp":             223674,
	"m2rc":            31671,
	"grab":            29544,
}

func TestEveryClaimComesOutAsStated(t *testing.T) {
	for _, m := range catalog.Models {
		t.Run(m.Name, func(t *testing.T) {
			r := run(t, verify.Check, verify.Request{Model: m.Name})
			require.Equal(t, spec.Pass, r.Verdict, r.Reason)
			assert.Equal(t, states[m.Name], r.States)
			for _, c := range m.Claims {
				assert.NotEmpty(t, c.Section, c.Name)
				switch c.Expect {
				case spec.Holds:
					require.NotNil(t, r.Property(c.WitnessedBy), "%s has no witness", c.Name)
					assert.Positive(t, r.Property(c.WitnessedBy).Checks, c.Name)
				case spec.Refuted:
					assert.Len(t, r.Finding(c.Name).Steps, len(kept(t, m.Name+"-"+c.Name+".json").Steps), c.Name)
				case spec.Witness:
				}
			}
		})
	}
}

func TestEveryClaimThatHoldsIsCheckedWithAFault(t *testing.T) {
	for _, m := range catalog.Models {
		for _, c := range m.Claims {
			assert.True(t, c.Expect != spec.Holds || slices.ContainsFunc(m.Scenarios, func(s *catalog.Scenario) bool {
				all, err := s.Resolve(s.Set)
				return err == nil && slices.Contains(c.In, s.Name) && all["faults"] != "" && all["faults"] != "0"
			}), "%s %s", m.Name, c.Name)
		}
	}
}

func TestEveryClaimHoldsOnEveryGraphOfFourNodes(t *testing.T) {
	if os.Getenv("MOTECHECK_LONG") == "" {
		t.Skip("it takes minutes; set MOTECHECK_LONG")
	}
	r := run(t, verify.Check, verify.Request{Topology: "all:4"})
	require.Equal(t, spec.Pass, r.Verdict, r.Reason)
	for _, p := range r.Properties {
		assert.True(t, p.Expect != spec.Holds || p.Status == spec.Held, "%s %s", p.Model, p.Name)
	}
}

func kept(t *testing.T, name string) *spec.Finding {
	t.Helper()
	data, err := os.ReadFile(testkit.Path(t, "fixtures", "counterexamples", name))
	require.NoError(t, err)
	f, err := verify.ReadFailure(data)
	require.NoError(t, err)
	return f
}

func TestKeptCounterexamplesStillFail(t *testing.T) {
	paths, err := filepath.Glob(testkit.Path(t, "fixtures", "counterexamples", "*.json"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		r, err := verify.Replay(kept(t, filepath.Base(path)), nil)
		require.NoError(t, err, path)
		assert.Equal(t, spec.Fail, r.Verdict, path)
	}
}

func TestEachPlantedFaultBreaksItsClaim(t *testing.T) {
	for _, m := range catalog.Models {
		assert.GreaterOrEqual(t, len(m.Faults), 5, m.Name)
		for _, fault := range m.Faults {
			t.Run(m.Name+"/"+fault.Name, func(t *testing.T) {
				require.True(t, slices.ContainsFunc(m.Claims, func(c spec.Claim) bool { return c.Name == fault.CaughtBy && c.Expect == spec.Holds }))
				r := run(t, verify.Check, verify.Request{
					Model: m.Name, Set: spec.Settings{"fault": fault.Name}, Properties: []string{fault.CaughtBy}, MaxStates: 300_000,
				})
				require.Equal(t, spec.Fail, r.Verdict, r.Reason)
				assert.NotNil(t, r.Finding(fault.CaughtBy).Start)
			})
		}
	}
}

func TestClaimsHoldOnRandomNetworksOf30Nodes(t *testing.T) {
	r := run(t, verify.Fuzz, verify.Request{Runs: 60, Steps: 400})
	assert.Equal(t, spec.Pass, r.Verdict, "%s %v", r.Reason, r.Findings)
}

func TestANetworkTooLargeIsNeverAPass(t *testing.T) {
	for _, m := range catalog.Models {
		r := run(t, verify.Check, verify.Request{Model: m.Name, Topology: "grid:6x6", MaxStates: 5})
		assert.Equal(t, spec.Inconclusive, r.Verdict, m.Name)
		assert.Contains(t, r.Notes[len(r.Notes)-1], "motecheck fuzz "+m.Name)
	}
}

func FuzzSavedFailure(f *testing.F) {
	for _, name := range []string{"bvr-no-revisit", "ctp-loop-free", "lfbp-loop-free-when-skewed", "reversal-capacity-falls", "m2rc-loop-free-without-cache"} {
		f.Add(testkit.Unpacked(f, testkit.Path(f, "fixtures", "counterexamples", name+".json")))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if saved, err := verify.ReadFailure(data); err == nil {
			if r, err := verify.Replay(saved, nil); err == nil {
				require.Equal(t, len(r.Findings) > 0, r.Verdict == spec.Fail)
			}
		}
	})
}
