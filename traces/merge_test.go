package traces_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/traces"
)

func TestACopyIsRefusedInEverySpelling(t *testing.T) {
	for _, sample := range []string{testkit.Samples[0], testkit.Samples[2], testkit.Samples[4]} {
		data := testkit.Recording(t, sample)
		data = data[:bytes.LastIndexByte(data[:min(len(data), 8000)], '\n')+1]
		forms := spellings(data)
		forms["same"], forms["cut short"] = data, data[:len(data)/2]
		original := testkit.File(t, "node-2.txt", data)
		for name, form := range forms {
			_, _, err := read([]string{original, testkit.File(t, "node-2.txt.bak", form)}, traces.Options{})
			assert.ErrorContains(t, err, "copies of one recording", "%s, %s", sample, name)
		}
	}
}

func TestIdleMotesMayWriteTheSameDump(t *testing.T) {
	idle := []byte("00 ff ff 00 00 09 00 16 12 00 00 00 00 00 00 00 01\n")
	events, _, err := read([]string{testkit.File(t, "node-2.txt", idle), testkit.File(t, "node-3.txt", idle)}, traces.Options{})
	require.NoError(t, err)
	assert.Len(t, events, 2)
}

func TestOnlyAnInversionBeyondRoundingTurnsTimedChecksOff(t *testing.T) {
	for _, c := range []struct {
		inversions []float64
		skewed     bool
	}{{[]float64{1e-6}, false}, {[]float64{0.001}, false}, {[]float64{0.003}, true}, {[]float64{1e-6, 0.5}, true}} {
		var text strings.Builder
		for i, inversion := range c.inversions {
			fmt.Fprintf(&text, `{"t":%d,"node":1,"ev":"rx","frame":%[1]d}`+"\n", i+1)
			fmt.Fprintf(&text, `{"t":%f,"node":0,"ev":"tx","frame":%d,"dst":1,"am":1,"payload":""}`+"\n", float64(i+1)+inversion, i+1)
		}
		r, err := traces.Open([]string{"-"}, traces.Options{Stdin: strings.NewReader(text.String())})
		require.NoError(t, err)
		assert.Equal(t, c.skewed, r.Sources()[0].Skewed, c.inversions)
		require.Len(t, r.Notes(), 1)
		assert.Equal(t, c.skewed, strings.HasSuffix(r.Notes()[0], "are off"), r.Notes()[0])
		r.Close()
	}
}
