package conformancetest_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/conformance"
	"github.com/motecheck/motecheck/conformance/conformancetest"
	"github.com/motecheck/motecheck/spec"
)

func Example() {
	// In a test file, this is func TestNodes(t *testing.T), and the nodes are yours.
	_ = func(t *testing.T, nodes spec.Implementation) {
		t.Helper()
		bcp := conformance.Options{Protocol: "bcp"}
		conformancetest.Conform(t, nodes, conformance.LiveOptions{Options: bcp})
		rapid.Check(t, conformancetest.StateMachine(nodes, bcp))
	}
}
