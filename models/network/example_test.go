package network_test

import (
	"fmt"

	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// The environment's faults are actions of a model like any other, within their budgets.
func Example() {
	for _, kills := range []string{"0", "1"} {
		_, m, err := bcp.Network.Build("line:3", spec.Settings{"kills": kills, "radio": "queued"})
		if err != nil {
			panic(err)
		}
		mortal := 0
		for _, a := range m.Actions(&m.Init()[0], nil) {
			if a.Kind == network.Kill {
				mortal++
			}
		}
		fmt.Println(mortal)
	}
	// Output:
	// 0
	// 3
}
