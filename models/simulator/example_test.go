package simulator_test

import (
	"fmt"
	"time"

	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

func Example() {
	pair, err := spec.NewTopology("pair", spec.Numbered(2), []spec.Link{{A: 0, B: 1}})
	if err != nil {
		panic(err)
	}
	sim, err := simulator.New(pair, ctp.Implementation(), simulator.Options{Emit: func(e *spec.Event) {
		if id, _ := e.Fields.Int("packet"); e.Kind == spec.EventDeliver {
			fmt.Println("node", e.Node, "delivers packet", id)
		}
	}})
	if err != nil {
		panic(err)
	}
	sim.Boot(0)
	sim.Boot(1)
	sim.Submit(1, spec.Packet{ID: 7})
	if err := sim.Run(time.Minute); err != nil {
		panic(err)
	}
	// Output: node 0 delivers packet 7
}
