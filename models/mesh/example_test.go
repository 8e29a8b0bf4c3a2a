package mesh_test

import (
	"fmt"

	"github.com/motecheck/motecheck/models/mesh"
)

func ExampleRules_Budget() {
	// A source of cost 10 has, by default, 600% more as credit.
	fmt.Println(mesh.NewM2RC().Budget(10))
	// Output: 70
}
