package traces_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/motecheck/motecheck/internal/testkit"
	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces"
)

// read words each event without its place in the file.
func read(paths []string, o traces.Options) (events []string, notes string, err error) {
	r, err := traces.Open(paths, o)
	if err != nil {
		return nil, "", err
	}
	defer r.Close()
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			return events, strings.Join(r.Notes(), "\n"), nil
		} else if err != nil {
			return events, "", err
		}
		events = append(events, fmt.Sprintf("%.6f node %d %s %v %v", e.Time, e.Node, e.Kind, e.Radio, e.Fields))
	}
}

func piped(data []byte, maps ...string) ([]string, string, error) {
	return read([]string{"-"}, traces.Options{Stdin: bytes.NewReader(data), Maps: maps})
}

func mustRead(t *testing.T, data []byte) []string {
	t.Helper()
	events, _, err := piped(data)
	require.NoError(t, err)
	require.NotEmpty(t, events)
	return events
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	w.Close()
	return out.Bytes()
}

func spellings(text []byte) map[string][]byte {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
	newline := func(to string) []byte { return bytes.ReplaceAll(text, []byte("\n"), []byte(to)) }
	return map[string][]byte{
		"byte-order mark": append([]byte("\uFEFF"), text...), "UTF-16": wide, "CRLF": newline("\r\n"), "blank lines": newline("\n\n"),
		"title": append([]byte("Run of Monday, north wing\n"), text...), "upper case": bytes.ToUpper(text),
	}
}

func TestEveryFormatReadsAlikeInEverySpelling(t *testing.T) {
	encoder, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	for _, sample := range testkit.Samples {
		data := testkit.Recording(t, sample)
		forms := map[string][]byte{}
		if !strings.Contains(sample, ".pcap") {
			data = data[:bytes.LastIndexByte(data[:min(len(data), 60_000)], '\n')+1]
			forms = spellings(data)
		}
		forms["gzip"], forms["zstd"] = gzipped(data), encoder.EncodeAll(data, nil)
		want := strings.Join(mustRead(t, data), "\n")
		for name, form := range forms {
			got, _, err := piped(form)
			require.NoError(t, err, "%s, %s", sample, name)
			assert.True(t, strings.EqualFold(want, strings.Join(got, "\n")), "%s, %s", sample, name)
		}
	}
}

func TestATruncatedLastRecordGivesAWarning(t *testing.T) {
	for _, sample := range testkit.Samples[:5] {
		data := testkit.Recording(t, sample)
		whole := mustRead(t, data)
		events, notes, err := piped(data[:len(data)-4])
		require.NoError(t, err, sample)
		assert.Regexp(t, "cut short|truncated", notes, sample)
		assert.Equal(t, whole[:len(events)], events, sample)
		assert.GreaterOrEqual(t, len(events), len(whole)-1, sample)
	}
}

func TestRefusalsNameTheLineAndCause(t *testing.T) {
	const header = `{"trace":1,"protocol":"ctp"}` + "\n"
	for text, want := range map[string]string{
		"":                             "empty",
		"\x00\x01\x02":                 "neither text nor a pcap",
		"dear diary\n":                 "line 1: .* no known format",
		`{"trace":2}` + "\n":           "needs a later motecheck",
		header + `{"node":1}` + "\n\n": `line 2: .*no "ev"`,
		header + `{"node":1,"ev":"tx","dst":1,"am":1,"payload":"0g"}` + "\n":          "line 2: .*hex digits",
		header + `{"node":-1,"ev":"boot"}` + "\n":                                     "line 2: .*whole number",
		header + `{"node":1,"ev":"boot","x":` + strings.Repeat("[", 100) + "\n":       "line 2: .*(deep|nest)",
		header + `{"node":1,"ev":"boot","x":"` + strings.Repeat("x", 2<<20) + "\"}\n": "line 2: .*limit",
	} {
		for _, form := range [][]byte{[]byte(text), gzipped([]byte(text))} {
			_, _, err := piped(form)
			require.Error(t, err, "%.80s", text)
			assert.Regexp(t, want, err.Error())
		}
	}
}

func TestAMangledKindIsNoted(t *testing.T) {
	_, notes, err := piped([]byte(`{"trace":1}` + "\n" + `{"node":1,"ev":"boot "}` + "\n"))
	require.NoError(t, err)
	assert.Contains(t, notes, `line 2: "boot " is no kind of event`)
	_, notes, err = piped([]byte(`{"trace":1,"protocol":"reversal"}` + strings.Repeat("\n"+`{"node":1,"ev":"flip"}`+"\n"+`{"node":1,"ev":"flips"}`, 2)))
	require.NoError(t, err)
	assert.Equal(t, `standard input: line 3: "flips" is no kind of event that any rule is about`, notes)
}

func TestASecondHeaderMustSayTheSame(t *testing.T) {
	const first = `{"trace":1}` + "\n" + `{"node":0,"ev":"tx","dst":65535,"am":112,"payload":"00000000000000"}` + "\n"
	for _, same := range []string{``, `,"protocol":"CTP"`, `,"protocol":"ctp","profile":"tinyos"`} {
		assert.Len(t, mustRead(t, []byte(first+`{"trace":1`+same+"}\n")), 1)
	}
	for key, value := range map[string]string{"protocol": `"bcp"`, "profile": `"paper"`, "set": `{"a":1}`, "complete": "true", "sniffed": "true"} {
		_, _, err := piped(fmt.Appendf(nil, `%s{"trace":1,%q:%s}`+"\n", first, key, value))
		assert.ErrorContains(t, err, fmt.Sprintf("line 3: a second header differs from the first in %q", key))
	}
}

const ownMap = `protocol ctp
prefix [{time/1000} ms] mote {node}:
beacon via {parent} cost {cost} => beacon
gave up on {origin}.{seq} => dropped own=1
`

func TestAUsersMap(t *testing.T) {
	log := []byte("[1500,5 ms] mote 3: Beacon via 1 cost 20\nnoise\n[2000 ms] mote 4: gave up on 4.17\n")
	forms := spellings([]byte(ownMap))
	forms["plain"] = []byte(ownMap)
	for name, form := range forms {
		events, notes, err := piped(log, testkit.File(t, "own.map", form))
		require.NoError(t, err, name)
		require.Len(t, events, 2, name)
		assert.Regexp(t, `^1.500500 node 3 beacon .*parent 1 .*cost 20`, events[0])
		assert.Regexp(t, `^2.000000 node 4 dropped .*origin 4 .*seq 17 .*own 1`, events[1])
		assert.Contains(t, notes, "line 2")
	}
	_, _, err := piped(log, testkit.File(t, "bad.map", []byte("protocol ctp\nhello => boot\n")))
	assert.ErrorContains(t, err, "line 2")
}

func TestAReceptionFollowsItsFrameWhateverTheClocksSay(t *testing.T) {
	data, dumps := testkit.Recording(t, testkit.Samples[0]), map[int][]byte{}
	stamp := regexp.MustCompile(`^\{"t":([\d.]+),"node":(\d+)(.*)`)
	for line := range strings.Lines(string(data)) {
		if m := stamp.FindStringSubmatch(line); m != nil {
			time, _ := strconv.ParseFloat(m[1], 64)
			node, _ := strconv.Atoi(m[2])
			dumps[node] = fmt.Appendf(dumps[node], `{"t":%f,"node":%d%s`+"\n", time+float64(node%3)*0.7, node, m[3])
		}
	}
	var paths []string
	for node := range len(dumps) {
		paths = append(paths, testkit.File(t, fmt.Sprint(node, ".jsonl"), dumps[node]))
	}
	r, err := traces.Open(paths, traces.Options{})
	require.NoError(t, err)
	defer r.Close()
	sent, line, count := map[int64]bool{}, map[int]int{}, 0
	for e, err := r.Next(); !errors.Is(err, io.EOF); e, err = r.Next() {
		require.NoError(t, err)
		require.Greater(t, e.Line, line[e.Node], "node %d", e.Node)
		if line[e.Node], count = e.Line, count+1; e.Kind == spec.EventTx {
			sent[e.Frame] = true
		}
		require.True(t, e.Kind != spec.EventRx || sent[e.Frame], "%s:%d", e.Source.Name, e.Line)
	}
	assert.Len(t, mustRead(t, data), count)
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	for _, sample := range testkit.Samples {
		data := testkit.Recording(t, sample)
		r, err := traces.Open([]string{"-"}, traces.Options{Stdin: bytes.NewReader(data)})
		require.NoError(t, err)
		var out bytes.Buffer
		w := traces.NewWriter(&out, r.Sources()[0])
		for e, err := r.Next(); !errors.Is(err, io.EOF); e, err = r.Next() {
			require.NoError(t, err)
			require.NoError(t, w.Write(e))
		}
		require.NoError(t, w.Flush())
		require.Equal(t, mustRead(t, data), mustRead(t, out.Bytes()), sample)
		fitsSchema(t, out.Bytes()[:bytes.LastIndexByte(out.Bytes()[:min(out.Len(), 20_000)], '\n')])
	}
}

func FuzzMap(f *testing.F) {
	f.Add([]byte(ownMap), []byte("[15 ms] mote 3: beacon via 1 cost 20\n"))
	for _, name := range []string{"ctp-tossim", "reversal-ns3", "reversal-distalgo"} {
		f.Add(testkit.Unpacked(f, "maps/"+name+".map"), testkit.Recording(f, testkit.Samples[2])[:600])
	}
	f.Fuzz(func(t *testing.T, patterns, log []byte) {
		path := testkit.File(t, "fuzzed.map", patterns)
		if _, _, err := piped(log, path); err != nil {
			require.Regexp(t, `fuzzed\.map|standard input`, err.Error())
		}
	})
}
