package traces_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/testkit"
)

func mapped(t *testing.T, patterns, log string) (events, notes string, err error) {
	t.Helper()
	all, notes, err := piped([]byte(log), testkit.File(t, "own.map", []byte(patterns)))
	return strings.Join(all, "\n"), notes, err
}

const (
	beaconLine = "[999 ms] mote 3: beacon via 1 cost 20\n"
	strictMap  = "protocol gafni-bertsekas\nstrict\nedge {node} {peer} => edge\n"
)

func TestAMapThatWouldMisreadIsRefused(t *testing.T) {
	for _, c := range []struct{ patterns, log, want string }{
		{ownMap + "prefix\n", beaconLine + "beacon via 0 cost 20\n", `input: line 2: the rule at line 3 of .* needs \{node\}`},
		{"protocol ctp\nprefix {node} #{frame}\nprefix {node}:\nheard => rx\n", "1: heard\n", `input: line 1: .* needs \{frame\}`},
		{strictMap + "flip {peer} {node} => flips\n", "", `map: line 4: .*"flips" \(did you mean "flip"`},
		{strictMap + "{node} {neighbor:pairs} => reverse\n", "", `map: line 4: .*did you mean "neighbour"`},
		{ownMap + "radio * => ignor\n", "", `did you mean "ignore"`},
		{ownMap + "flip {peer} => flip\n", "", `unknown ctp event "flip"`},
		{ownMap + "format tosim\n", "", `map: line 5: .*did you mean "tossim"`},
		{ownMap + "sent {payload:hex} => tx dst=1 am=1\n", "[1 ms] mote 1: sent 0a0b\n", `line 1: "payload" must have the type bytes`},
		{ownMap + "sent {am} {payload:bytes} => tx dst=1\n", "[1 ms] mote 1: sent 70000 0a\n", `line 1: "am" is 70000, but .* 65535`},
		{ownMap, beaconLine + "[1,500 ms] mote 3: beacon via 1 cost 20\n", `line 2: time is "1,500", which could`},
		{ownMap, "[1,500 ms] mote 3: beacon via 1 cost 20\n", `line 1: time is "1,500", which could`},
		{"stirct\n" + ownMap, "", `map: line 1: .*did you mean "strict"`},
		{"Lost the route of {node} -> no-route\n" + ownMap, "", `map: line 1: .*a rule is PATTERN => KIND`},
		{strictMap, "edg 0 1\nedge 1 2\n", `line 1: "edg 0 1" matches no pattern`},
		{strictMap, strings.Repeat("A title\n", 6) + "edge 1 2\n", `line 6: .* matches no pattern`},
	} {
		_, _, err := mapped(t, c.patterns, c.log)
		require.Error(t, err, c.want)
		assert.Regexp(t, c.want, err.Error())
	}
}

func TestWhatAMapAssumesIsRightOrNoted(t *testing.T) {
	for _, c := range []struct{ patterns, log, events, notes string }{
		{"protocol ctp\nprefix\nprefix mote {node}:\n*booted => boot\n", "mote 3: booted\n", `node 3 boot`, `^$`},
		{"protocol mine\n{node} waves => wave\n", "3 waves\n", `node 3 wave`, `^$`},
		{ownMap, "[1,500 ms] mote 3: gave up on 3.1\n[1000,25 ms] mote 3: gave up on 3.2\n", `^0.001500 .*\n1.000250 `, `^$`},
		{"protocol ctp\n{time:clock} {node} up => boot\n", "1:02,500 3 up\n", `^62.500000 `, `^$`},
		{"My map\n" + ownMap, beaconLine, `node 3 beacon`, `own.map: line 1 is taken for a title`},
		{strictMap, "Monday's run\nedge 1 2\n", `node 1 edge`, `input: line 1 is taken for a title`},
	} {
		events, notes, err := mapped(t, c.patterns, c.log)
		require.NoError(t, err, c.log)
		assert.Regexp(t, c.events, events)
		assert.Regexp(t, c.notes, notes)
	}
}
