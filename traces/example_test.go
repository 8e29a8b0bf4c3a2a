package traces_test

import (
	"fmt"
	"strings"

	"github.com/motecheck/motecheck/traces"
)

func ExampleOpen() {
	const trace = `{"trace":1,"protocol":"ctp"}
{"t":0.5,"node":3,"ev":"boot"}
`
	r, err := traces.Open([]string{"-"}, traces.Options{Stdin: strings.NewReader(trace)})
	if err != nil {
		panic(err)
	}
	defer r.Close()
	for e, err := r.Next(); err == nil; e, err = r.Next() {
		fmt.Println(e.Source.Protocol, e.Time, e.Node, e.Kind)
	}
	// Output: ctp 0.5 3 boot
}
