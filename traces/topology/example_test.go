package topology_test

import (
	"fmt"
	"strings"

	"github.com/motecheck/motecheck/traces/topology"
)

func ExampleRead() {
	t, _, err := topology.Read("-", topology.Options{Stdin: strings.NewReader("sink relay 2.5\nrelay leaf 1\n")})
	if err != nil {
		panic(err)
	}
	fmt.Println(t.Len(), t.Name(0), t.Links()[0].Capacity)
	// Output: 3 sink 5/2
}
