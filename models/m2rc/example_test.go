package m2rc_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/m2rc"
	"github.com/motecheck/motecheck/spec"
)

// No copy of a report exceeds its budget.
func Example() {
	_, m, err := m2rc.Network.Build("line:3", spec.Settings{"radio": "prompt"})
	if err != nil {
		panic(err)
	}
	r, err := explorer.Check(context.Background(), m, explorer.Options{Properties: []string{"within-budget"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict)
	// Output: pass
}
