package ctp_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// Parents can form a loop for a while.
func Example() {
	_, m, err := ctp.Network.Build("complete:3", spec.Settings{"packets": "0", "late-sensing": "true"})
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
