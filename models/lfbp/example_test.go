package lfbp_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/spec"
)

// Nodes that reverse one after another can make a cycle.
func Example() {
	_, m, err := lfbp.Marks.Build("complete:3", spec.Settings{"epochs": "skewed"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"loop-free"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict)
	// Output: fail
}
