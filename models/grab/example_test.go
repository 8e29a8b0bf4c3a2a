package grab_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/models/grab"
	"github.com/motecheck/motecheck/spec"
)

// The baselines keep to the budget too.
func Example() {
	_, m, err := grab.Network.Build("line:3", spec.Settings{"scheme": "max-power"})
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
