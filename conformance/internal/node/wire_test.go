package node

import (
	"bytes"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

func FuzzOutput(f *testing.F) {
	for _, line := range []string{
		`{"out":"send","dst":65535,"am":112,"payload":"00ff","power":3}`, `{"out":"timer","timer":0,"after":5}`, `{"out":"cancel","timer":1}`,
		`{"out":"deliver","origin":1,"packet":2}`, `{"out":"report","name":"queue","fields":{"a":1,"b":"x","c":[1]}}`,
	} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		out, err := parseOutput(line)
		if err != nil || out.Kind == endKind {
			return
		}
		answer := AppendAnswer(nil, []spec.Output{out})
		again, err := parseOutput(bytes.TrimSuffix(answer, []byte(End)))
		require.NoError(t, err)
		require.Equal(t, string(answer), string(AppendAnswer(nil, []spec.Output{again})))
	})
}

func FuzzInput(f *testing.F) {
	f.Add([]byte(`{"in":"reset","version":1,"protocol":"ctp","set":{"estimator":"sensed"}}
{"in":"init","node":1,"time":0,"random":1,"links":[{"peer":0,"weight":10}]}
{"in":"receive","node":1,"time":5,"random":1,"from":0,"dst":65535,"am":112,"weight":10,"payload":"00000000000000"}
{"in":"packet","node":1,"time":6,"random":1,"packet":1,"dest":0,"args":[]}
{"in":"done","node":1,"time":7,"random":1,"acked":true}
{"in":"timer","node":1,"time":8,"random":1,"timer":0}
`))
	f.Fuzz(func(t *testing.T, lines []byte) {
		if err := Serve("ctp", ctp.Implementation(), bytes.NewReader(lines), io.Discard); err != nil {
			require.ErrorContains(t, err, "line")
		}
	})
}
