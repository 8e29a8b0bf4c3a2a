package explorer_test

import (
	"context"
	"fmt"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

// routes is distance-vector routing on the line 0-1-2, whose link to the sink can fail.
type routes struct {
	Parent [3]int
	Broken bool
}

type line struct{}

func (line) Init() []routes { return []routes{{Parent: [3]int{0, 0, 1}}} }

func (line) Actions(s *routes, enabled []string) []string {
	if !s.Broken {
		return append(enabled, "link 0-1 fails")
	}
	if s.Parent[1] == 0 {
		return append(enabled, "node 1 picks its other neighbour")
	}
	return enabled
}

func (line) Next(s *routes, action string) {
	if action == "link 0-1 fails" {
		s.Broken = true
	} else {
		s.Parent[1] = 2
	}
}

func (line) Properties() []spec.Property[routes, string] {
	return []spec.Property[routes, string]{
		spec.Always[string]("loop-free", func(s *routes) bool { return s.Parent[s.Parent[1]] != 1 }),
	}
}

func ExampleCheck() {
	r, err := explorer.Check(context.Background(), line{}, explorer.Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, "after", r.States, "states")
	for _, step := range r.Finding("loop-free").Steps {
		fmt.Println(step.Action, step.Changes)
	}
	// Output:
	// fail after 3 states
	// link 0-1 fails [{Broken false true}]
	// node 1 picks its other neighbour [{Parent [0 0 1] [0 2 1]}]
}

func ExampleFuzz() {
	r, err := explorer.Fuzz(context.Background(), line{}, explorer.FuzzOptions{Seed: 1, Runs: 100})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Verdict, "in", len(r.Findings[0].Steps), "steps")
	// Output: fail in 2 steps
}
