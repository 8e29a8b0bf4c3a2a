package gafnibertsekas_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

// Partial reversal keeps the graph acyclic.
func Example() {
	_, m, err := gafnibertsekas.Lists.Build("ring:4", spec.Settings{"method": "partial"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"loop-free"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict)
	// Output: pass
}
