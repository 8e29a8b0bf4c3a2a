package conformancetest_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/conformance/conformancetest"
	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
)

func TestMain(m *testing.M) { testkit.Main(m, 40) }

// reference has the planted fault that MOTECHECK_FAULT names, for TestEachWayCanFail.
func reference(tb testing.TB, protocol string) (spec.Implementation, conformance.Options) {
	tb.Helper()
	set := spec.Settings{}
	if fault := os.Getenv("MOTECHECK_FAULT"); fault != "" {
		set["fault"] = fault
	}
	nodes, err := conformance.Reference(protocol, set)
	require.NoError(tb, err)
	return nodes, conformance.Options{Protocol: protocol}
}

func TestOneCall(t *testing.T) {
	nodes, o := reference(t, "ctp")
	assert.Positive(t, conformancetest.Conform(t, nodes, conformance.LiveOptions{Options: o, Runs: 5}).Transitions)
}

func TestStateMachine(t *testing.T) {
	for _, protocol := range conformance.LiveProtocols() {
		t.Run(protocol, func(t *testing.T) { rapid.Check(t, conformancetest.StateMachine(reference(t, protocol))) })
	}
}

func fuzz(f *testing.F, protocol string) {
	f.Helper()
	nodes, o := reference(f, protocol)
	conformancetest.Fuzz(f, nodes, o)
}

func FuzzCTP(f *testing.F)            { fuzz(f, "ctp") }
func FuzzBCP(f *testing.F)            { fuzz(f, "bcp") }
func FuzzBVR(f *testing.F)            { fuzz(f, "bvr") }
func FuzzM2RC(f *testing.F)           { fuzz(f, "m2rc") }
func FuzzGRAB(f *testing.F)           { fuzz(f, "grab") }
func FuzzLFBP(f *testing.F)           { fuzz(f, "lfbp") }
func FuzzGafniBertsekas(f *testing.F) { fuzz(f, "gafni-bertsekas") }

func TestEachWayCanFail(t *testing.T) {
	for _, test := range []string{"TestOneCall", "TestStateMachine/ctp", "FuzzCTP"} {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", test, "-rapid.shrinktime", "1ms")
		child.Env = append(os.Environ(), "MOTECHECK_FAULT=no-thl")
		out, err := child.CombinedOutput()
		require.Error(t, err, test)
		assert.Contains(t, string(out), "thl: node", test)
	}
}

func BenchmarkSteps(b *testing.B) {
	for _, protocol := range conformance.LiveProtocols() {
		b.Run(protocol, func(b *testing.B) {
			nodes, o := reference(b, protocol)
			steps := int64(0)
			for b.Loop() {
				steps += conformancetest.Conform(b, nodes, conformance.LiveOptions{Options: o, Runs: 1000}).Transitions
			}
			b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
		})
	}
}
