// Command gradient-ring checks distance-vector routing on a ring rooted at node
// 0, whose links flip between cost 1 and 2. It is bench/spin/gradient-ring.pml in Go.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/spec"
)

const (
	maxNodes = 8
	none     = 15
)

// In a state, link i joins node i and the node to its right.
type state struct {
	Cost, HeardLeft, HeardRight, Link [maxNodes]uint8
	Flips                             uint8
}

type verb uint8

const (
	flip verb = iota
	hearLeft
	hearRight
	update
)

type action struct {
	verb verb
	node uint8
}

func (a action) String() string {
	return fmt.Sprintf([]string{"link %d flips", "node %d hears left", "node %d hears right", "node %d updates"}[a.verb], a.node)
}

type ring struct{ nodes, flips uint8 }

func (r *ring) Init() []state {
	var s state
	for i := range r.nodes {
		s.Cost[i], s.HeardLeft[i], s.HeardRight[i], s.Link[i] = none, none, none, 1
	}
	s.Cost[0] = 0
	return []state{s}
}

func (r *ring) right(i uint8) uint8 {
	if i+1 == r.nodes {
		return 0
	}
	return i + 1
}

func best(s *state, i uint8) uint8 {
	return min(none, s.HeardLeft[i]+s.Link[i-1], s.HeardRight[i]+s.Link[i])
}

func (r *ring) Actions(s *state, enabled []action) []action {
	for i := uint8(0); i < r.nodes && s.Flips < r.flips; i++ {
		enabled = append(enabled, action{flip, i})
	}
	for i := uint8(1); i < r.nodes; i++ {
		if s.HeardLeft[i] != s.Cost[i-1] {
			enabled = append(enabled, action{hearLeft, i})
		}
		if s.HeardRight[i] != s.Cost[r.right(i)] {
			enabled = append(enabled, action{hearRight, i})
		}
		if s.Cost[i] != best(s, i) {
			enabled = append(enabled, action{update, i})
		}
	}
	return enabled
}

func (r *ring) Next(s *state, a action) {
	switch i := a.node; a.verb {
	case flip:
		s.Flips++
		s.Link[i] = 3 - s.Link[i]
	case hearLeft:
		s.HeardLeft[i] = s.Cost[i-1]
	case hearRight:
		s.HeardRight[i] = s.Cost[r.right(i)]
	case update:
		s.Cost[i] = best(s, i)
	}
}

func (r *ring) Properties() []spec.Property[state, action] {
	return []spec.Property[state, action]{spec.Always[action]("no cost is below the distance", func(s *state) bool {
		for i := range r.nodes {
			if s.Cost[i] < min(i, r.nodes-i) {
				return false
			}
		}
		return true
	})}
}

func main() {
	nodes, flips := flag.Uint("nodes", 6, "nodes on the ring, from 3 to 8"), flag.Uint("flips", 3, "changes of a link's cost, up to 255")
	if flag.Parse(); *nodes < 3 || *nodes > maxNodes || *flips > 255 {
		log.Fatal("-nodes must be from 3 to 8, and -flips at most 255")
	}
	r, err := explorer.Check(context.Background(), &ring{uint8(*nodes), uint8(*flips)}, explorer.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if fmt.Printf("%d states, %d transitions: %s\n", r.States, r.Transitions, r.Verdict); r.Verdict != spec.Pass {
		log.Fatal(r.Reason, r.Findings)
	}
}
