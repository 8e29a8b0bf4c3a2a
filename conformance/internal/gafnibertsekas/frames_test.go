package gafnibertsekas_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/spec"
)

func complete(events ...string) string {
	return strings.Replace(native(events...), "}", `,"complete":true}`, 1)
}

// tells is a broadcast, as a send or a tx.
func tells(node int, kind string, at float64, frame, level int) string {
	return fmt.Sprintf(`%d %s "t":%v,"frame":%d,"dst":65535,"am":71,"payload":"%016x%016x"`, node, kind, at, frame, level, 0)
}

// pair leaves node 0 a sink, beside node 1.
func pair(kind, links string, more ...string) []string {
	return append([]string{
		`1 dest "t":0`, `0 boot "t":0,` + links, `1 boot "t":0,"peers":[0]`,
		tells(0, kind, 0, 1, 0), `1 rx "t":0,"frame":1`, tells(1, kind, 0, 2, 0), `0 rx "t":0,"frame":2`,
	}, more...)
}

func TestCompleteTraces(t *testing.T) {
	const link = `"peers":[1]`
	rise := tells(0, "send", 0, 3, 1)
	for _, c := range []struct {
		verdict spec.Verdict
		rule    string
		events  []string
	}{
		{spec.Pass, "", pair("send", link, rise)},
		{spec.Pass, "", pair("send", `"peers":[1,5],"weights":[1,0]`, rise)},
		{spec.Fail, "destination-stays", pair("send", link, `0 dest "t":0`, rise)},
		{spec.Pass, "", pair("send", link, tells(0, "send", 0, 3, 5))},
		{spec.Fail, "reverses-right-links", pair("send", link, `0 algorithm "t":0,"name":"partial"`, tells(0, "send", 0, 3, 5))},
		// The end of a trace, with or without an end event.
		{spec.Inconclusive, "sinks-reverse", pair("send", link)},
		{spec.Inconclusive, "sinks-reverse", pair("send", link, `0 end "t":0.5`)},
		{spec.Fail, "sinks-reverse", pair("send", link, tells(1, "send", 1, 3, 0), tells(1, "send", 2, 4, 0))},
		{spec.Fail, "announces", pair("send", link, rise, tells(1, "send", 1, 4, 0), tells(1, "send", 2, 5, 0))},
		{spec.Pass, "", pair("send", link, `2 boot "t":0`, `2 dest "t":0`)},
		// Nodes without a boot.
		{spec.Inconclusive, "", []string{tells(1, "send", 0, 1, 0), tells(1, "send", 1, 2, 1)}},
		{spec.Inconclusive, "", pair("send", link, rise, tells(2, "send", 0, 4, 0))},
		{spec.Inconclusive, "", pair("send", link, rise, `0 link "t":0,"peer":2,"weight":1`)},
		// Frames that show only on the air.
		{spec.Pass, "", pair("tx", link, tells(0, "tx", 0, 3, 1))},
		{spec.Fail, "only-sinks-reverse", pair("tx", link, tells(0, "tx", 0, 3, 1), tells(0, "tx", 0, 4, 2))},
		{spec.Inconclusive, "only-sinks-reverse", pair("tx", link, `0 link "t":0,"peer":1,"weight":0`, tells(0, "tx", 0.1, 3, 1))},
		{spec.Inconclusive, "sinks-reverse", pair("tx", link, tells(0, "tx", 1.1, 3, 1))},
		{spec.Fail, "sinks-reverse", pair("tx", link, tells(0, "tx", 2.1, 3, 1))},
		{spec.Inconclusive, "sinks-reverse", pair("send", link, tells(1, "send", 1, 3, 0), `0 rx "t":1.1,"frame":3`, tells(0, "tx", 1.2, 4, 1)+`,"built":0.9`)},
	} {
		expect(t, c.verdict, c.rule, complete(c.events...))
	}
}

func TestAnnouncesNeedsTimes(t *testing.T) {
	text := complete(pair("send", `"peers":[1]`, tells(0, "send", 0, 3, 1))...)
	r := replay(t, regexp.MustCompile(`,"t":0`).ReplaceAllString(text, ""))
	assert.Equal(t, spec.Pass, r.Verdict)
	assert.Equal(t, spec.Unchecked, r.Property("announces").Status)
}

func TestAGoodRunNeverFailsForWhatItsTraceLacks(t *testing.T) {
	lines := strings.SplitAfter(record(t, 100*time.Millisecond), "\n")
	for end := 2; end < len(lines); end += 7 {
		assert.NotEqual(t, spec.Fail, replay(t, strings.Join(lines[:end], "")).Verdict, "up to line %d", end)
	}
	onAir := strings.Join(slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, `"send"`) }), "")
	r := replay(t, onAir)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason, "log a send event")
	assert.NotEqual(t, spec.Fail, replay(t, regexp.MustCompile(`,"built":[^,}]*`).ReplaceAllString(onAir, "")).Verdict)
}
