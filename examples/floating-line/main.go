// Command floating-line checks that floating queues on a line keep the backlog of
// unbounded ones. The sink is node 0. It is bench/spin/floating-line.pml in Go.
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
	maxNodes = 6
	slots    = 2
)

type node struct {
	Data, Virtual uint8
	// Plain is the unbounded queue that the other two must add up to.
	Plain              uint8
	HeardDown, HeardUp uint8
}

func (n *node) backlog() uint8 { return n.Data + n.Virtual }

func (n *node) push() {
	if n.Plain++; n.Data == slots {
		n.Virtual++
	} else {
		n.Data++
	}
}

func (n *node) pop() {
	if n.Plain--; n.Data > 0 {
		n.Data--
	} else {
		n.Virtual--
	}
}

// A state leaves the sink out, so index 0 is node 1.
type state [maxNodes]node

type verb uint8

const (
	deliver verb = iota
	admit
	sendDown
	sendUp
	hearDown
	hearUp
)

type action struct {
	verb verb
	at   uint8
}

func (a action) String() string {
	return fmt.Sprint("node ", a.at+1, []string{" delivers", " admits", " sends down", " sends up", " hears down", " hears up"}[a.verb])
}

type line struct{ nodes, limit uint8 }

func (*line) Init() []state { return []state{{}} }

func (l *line) Actions(s *state, enabled []action) []action {
	offer := func(guard bool, v verb, at uint8) {
		if guard {
			enabled = append(enabled, action{v, at})
		}
	}
	offer(s[0].backlog() > 1, deliver, 0)
	for i := range l.nodes {
		offer(s[i].backlog() < l.limit, admit, i)
	}
	for i := range l.nodes - 1 {
		low, high := s[i].backlog(), s[i+1].backlog()
		offer(high > s[i+1].HeardDown+1 && low < l.limit, sendDown, i+1)
		offer(low > s[i].HeardUp+1 && high < l.limit, sendUp, i)
		offer(s[i+1].HeardDown != low, hearDown, i+1)
		offer(s[i].HeardUp != high, hearUp, i)
	}
	return enabled
}

func (*line) Next(s *state, a action) {
	switch n := &s[a.at]; a.verb {
	case deliver:
		n.pop()
	case admit:
		n.push()
	case sendDown:
		n.pop()
		s[a.at-1].push()
	case sendUp:
		n.pop()
		s[a.at+1].push()
	case hearDown:
		n.HeardDown = s[a.at-1].backlog()
	case hearUp:
		n.HeardUp = s[a.at+1].backlog()
	}
}

func (l *line) Properties() []spec.Property[state, action] {
	return []spec.Property[state, action]{spec.Always[action]("queue-sum", func(s *state) bool {
		for i := range l.nodes {
			if s[i].backlog() != s[i].Plain {
				return false
			}
		}
		return true
	})}
}

func main() {
	nodes, limit := flag.Uint("nodes", 4, "nodes besides the sink, from 1 to 6"), flag.Uint("limit", 3, "the largest backlog, up to 254")
	if flag.Parse(); *nodes < 1 || *nodes > maxNodes || *limit > 254 {
		log.Fatal("-nodes must be from 1 to 6, and -limit at most 254")
	}
	r, err := explorer.Check(context.Background(), &line{uint8(*nodes), uint8(*limit)}, explorer.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if fmt.Printf("%d states, %d transitions: %s\n", r.States, r.Transitions, r.Verdict); r.Verdict != spec.Pass {
		log.Fatal(r.Reason, r.Findings)
	}
}
