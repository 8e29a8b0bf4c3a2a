package reversal_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

const (
	header = `{"trace":1,"protocol":"reversal"}` + "\n"
	quiet  = `{"node":0,"ev":"quiet"}` + "\n"
)

// record logs a run of the fluid model, reading each state from its picture.
func record(tb testing.TB, topology string, seed uint64, fault string) string {
	tb.Helper()
	family, err := spec.Generate(topology)
	require.NoError(tb, err)
	t, err := family.At(0, seed)
	require.NoError(tb, err)
	b := reversal.Fluid.New()
	require.NoError(tb, spec.Apply(b.Params(), spec.Settings{"fault": fault}))
	m, err := b.Build(t)
	require.NoError(tb, err)
	var text strings.Builder
	fmt.Fprintf(&text, header+`{"node":%d,"ev":"source"}`+"\n"+`{"node":0,"ev":"dest"}`+"\n", t.Len()-1)
	for _, l := range t.Links() {
		fmt.Fprintf(&text, `{"node":%d,"ev":"edge","peer":%d}`+"\n", l.A, l.B)
	}
	s, paint := &m.Init()[0], m.(spec.Painter[reversal.State]).Paint
	for len(m.Actions(s, nil)) > 0 {
		before := paint(s)
		m.Next(s, reversal.Action{})
		text.WriteString(`{"node":0,"ev":"round"}` + "\n")
		for node, n := range before.Nodes {
			if n.Marked {
				fmt.Fprintf(&text, `{"node":%d,"ev":"overloaded"}`+"\n", node)
			}
		}
		for i, l := range paint(s).Links {
			if l.From != before.Links[i].From {
				fmt.Fprintf(&text, `{"node":%d,"ev":"flip","peer":%d}`+"\n", l.From, l.To)
			}
		}
	}
	return text.String() + quiet
}

func replay(tb testing.TB, text string) *spec.Result {
	tb.Helper()
	r, err := conformance.Replay(tb.Context(), []string{"-"}, conformance.ReplayOptions{Stdin: strings.NewReader(text)})
	require.NoError(tb, err)
	return r
}

func TestTheModelsOwnRunsPass(t *testing.T) {
	for seed := range uint64(30) {
		r := replay(t, record(t, "gnp:15,0.3", seed, spec.NoFault))
		assert.Equal(t, spec.Pass, r.Verdict, "seed %d: %v", seed, r.Findings)
	}
}

func TestPlantedFaultsAreFound(t *testing.T) {
	for fault, rule := range map[string]string{
		"prose-direction": "carries-demand", "both-ways": "reverses-into-overload", "one-link": "acyclic",
		"sources-only": "carries-demand", "dead-ends-too": "smallest-min-cut", "no-routing": "carries-demand",
	} {
		found := false
		for seed := range uint64(10) {
			found = found || replay(t, record(t, "gnp:10,0.4", seed, fault)).Finding(rule) != nil
		}
		assert.True(t, found, fault)
	}
}

func TestARunThatIsCutShortIsInconclusive(t *testing.T) {
	lines := strings.SplitAfter(record(t, "grid:3x3", 0, spec.NoFault), "\n")
	for end := 2; end < len(lines)-1; end++ {
		assert.Equal(t, spec.Inconclusive, replay(t, strings.Join(lines[:end], "")).Verdict, end)
	}
}

func TestCapacitiesAndRates(t *testing.T) {
	const network = header + `{"node":7,"ev":"dest"}
{"node":5,"ev":"edge","peer":7,"capacity":"1/3"}
{"node":6,"ev":"edge","peer":5,"capacity":0.1}
{"node":6,"ev":"edge","peer":7}
`
	assert.Equal(t, spec.Pass, replay(t, network+`{"node":5,"ev":"source","rate":"1/3"}`+"\n"+quiet).Verdict)
	assert.Equal(t, "13/30", replay(t, network+`{"node":5,"ev":"source"}`+"\n"+quiet).Finding("carries-demand").Expected)
	assert.Contains(t, replay(t, network+`{"node":5,"ev":"source","rate":-1}`+"\n").Reason, "line 6: the source event needs a positive rate")
	assert.Contains(t, replay(t, network+quiet).Reason, "source")
}

func BenchmarkReplay(b *testing.B) {
	text, events := record(b, "grid:10x10", 0, spec.NoFault), int64(0)
	for b.Loop() {
		events += replay(b, text).Events
	}
	b.ReportMetric(float64(events)/b.Elapsed().Seconds(), "events/s")
}
