package topology_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/spec"
)

func FuzzRead(f *testing.F) {
	for text := range refusals {
		f.Add(text)
	}
	for _, text := range []string{
		"a,b,capacity\n1,2,3\n", "Bw\n", "graph { a -- b [capacity=2]; subgraph { c } -- a }", "gain 0 1 -60\ngain 1 0 -60\n", "0 1 0.1 0 0\n1 0 0.1 0 0\n",
		"graph [ node [ id 1 label \"x\" ] node [ id 2 ] edge [ source 1 target 2 capacity 3 ] ]",
		`<graphml><key id="c" for="edge" attr.name="capacity"/><graph><node id="a"/><node id="b"/><edge source="a" target="b"><data key="c">2</data></edge></graph></graphml>`,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, _, err := read(text)
		if err != nil {
			require.ErrorContains(t, err, "standard input")
			return
		}
		// A worker must get the very network that was read.
		data, err := json.Marshal(got)
		require.NoError(t, err)
		var again spec.Topology
		require.NoError(t, json.Unmarshal(data, &again))
		require.Equal(t, describe(got), describe(&again))
	})
}
