package bvr_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/spec"
)

// Each greedy hop lowers a minimum.
func Example() {
	_, m, err := bvr.Network.Build("ring:4", spec.Settings{"faults": "0"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"greedy-progress"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict)
	// Output: pass
}
