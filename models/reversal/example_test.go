package reversal_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

func Example() {
	_, m, err := reversal.Fluid.Build("line:5", spec.Settings{"source": "4", "dest": "0"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"within-bound"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, "in", r.Metrics["iterations"], "iterations")
	// Output: pass in 4 iterations
}
