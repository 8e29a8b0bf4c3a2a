package maps_test

import (
	"fmt"
	"io/fs"

	"github.com/motecheck/motecheck/traces/maps"
)

func Example() {
	fmt.Println(fs.Glob(maps.Files, "ctp-*"))
	// Output: [ctp-cooja-lpl.map ctp-tossim.map] <nil>
}
