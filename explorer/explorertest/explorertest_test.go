package explorertest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/explorer/explorertest"
	"github.com/motecheck/motecheck/spec"
)

// counter counts to 3, and claims to stay below a limit.
type counter struct{ limit int }

func (counter) Init() []int { return []int{0} }

func (counter) Actions(n *int, enabled []string) []string {
	if *n < 3 {
		enabled = append(enabled, "count")
	}
	return enabled
}

func (counter) Next(n *int, _ string) { *n++ }

func (c counter) Properties() []spec.Property[int, string] {
	return []spec.Property[int, string]{spec.Always[string]("small", func(n *int) bool { return *n < c.limit })}
}

type spy struct {
	testing.TB
	failure string
}

func (s *spy) Fatal(args ...any) { s.failure = fmt.Sprint(args...) }

func TestOnlyAPassPasses(t *testing.T) {
	assert.EqualValues(t, 4, explorertest.Check(t, counter{4}, explorer.Options{}).States)
	s := &spy{TB: t}
	explorertest.Fuzz(s, counter{2}, explorer.FuzzOptions{})
	assert.Contains(t, s.failure, "2. count\n        state: 1 -> 2")
	explorertest.Check(s, counter{4}, explorer.Options{MaxStates: 2})
	assert.Contains(t, s.failure, "inconclusive")
}

func ExampleCheck() {
	// In a test file, this is func TestCounter(t *testing.T).
	_ = func(t *testing.T) {
		t.Helper()
		explorertest.Check(t, counter{limit: 4}, explorer.Options{})
	}
}
