package spec_test

import (
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

func ExampleGenerate() {
	family, err := spec.Generate("all:4")
	if err != nil {
		panic(err)
	}
	connected := 0
	for i := range family.Size() {
		// A place in the family is nil where its graph is not connected.
		if t, _ := family.At(i, 0); t != nil {
			connected++
		}
	}
	fmt.Println(connected)
	// Output: 38
}

func ExampleApply() {
	queue := 11
	params := []spec.Param{spec.IntParam("queue", &queue, 1, 100, "packets that a node holds")}
	fmt.Println(spec.Apply(params, spec.Settings{"queue": "4"}), queue)
	fmt.Println(spec.Apply(params, spec.Settings{"queue": "0"}))
	// Output:
	// <nil> 4
	// parameter queue is "0", but must be a whole number from 1 to 100
}
