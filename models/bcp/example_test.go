package bcp_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/spec"
)

// A floating queue of one packet keeps the backlog of an unbounded one.
func Example() {
	_, m, err := bcp.Network.Build("line:3", spec.Settings{"queue": "1", "v": "1", "packets": "3"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"queue-sum"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict)
	// Output: pass
}
