package live

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/motecheck/motecheck/spec"
)

const scenarioFormat = 1

// A Scenario is one repeatable run. Its JSON is the form in which a failure is saved.
type Scenario struct {
	Format   int           `json:"scenario"`
	Protocol string        `json:"protocol"`
	Profile  string        `json:"profile,omitempty"`
	Name     string        `json:"name,omitempty"`
	Set      spec.Settings `json:"set,omitempty"`
	Seed     uint64        `json:"seed"`

	// Nodes are numbered from 0. All boot at the start, in order, but those that are Off.
	Nodes int    `json:"nodes"`
	Off   []int  `json:"off,omitempty"`
	Links []Link `json:"links"`
	Steps []Step `json:"steps"`
}

// A Link joins two nodes. With weight 0 it starts down.
type Link struct {
	A      int `json:"a"`
	B      int `json:"b"`
	Weight int `json:"weight"`
}

// Links joins each pair of a list, such as 0, 1, 1, 2, with weight 1.
func Links(ends ...int) (links []Link) {
	for pair := range slices.Chunk(ends, 2) {
		links = append(links, Link{A: pair[0], B: pair[1], Weight: 1})
	}
	return links
}

// Weighted joins each pair of a list of triples, with the third as its weight.
func Weighted(triples ...int) (links []Link) {
	for t := range slices.Chunk(triples, 3) {
		links = append(links, Link{A: t[0], B: t[1], Weight: t[2]})
	}
	return links
}

// On returns a scenario with just the nodes that some links need.
func On(links []Link, set spec.Settings, steps ...Step) Scenario {
	s := Scenario{Links: links, Set: set, Steps: steps}
	for _, l := range links {
		s.Nodes = max(s.Nodes, l.A+1, l.B+1)
	}
	return s
}

// A Kind is a kind of step.
type Kind string

// The kinds of step. Only a wait takes time.
const (
	DoWait      Kind = "wait"
	DoBoot      Kind = "boot"
	DoKill      Kind = "kill"
	DoLink      Kind = "link"
	DoSubmit    Kind = "submit"
	DoCommand   Kind = "command"
	DoLose      Kind = "lose"
	DoDelay     Kind = "delay"
	DoDuplicate Kind = "duplicate"
	DoLoseAck   Kind = "lose-ack"
)

// A Step is one thing that the harness does.
type Step struct {
	Do   Kind `json:"do"`
	Node int  `json:"node,omitempty"`
	// Peer is a link's other end, or a packet's destination.
	Peer int `json:"peer,omitempty"`
	// N is a number of microseconds, packets or frames, or a link's weight.
	N    int64  `json:"n,omitempty"`
	Name string `json:"name,omitempty"`
	Args []int  `json:"args,omitempty"`
}

// Wait lets time pass.
func Wait(d time.Duration) Step { return Step{Do: DoWait, N: d.Microseconds()} }

// Boot starts a node afresh, whether it was on or off.
func Boot(node int) Step { return Step{Do: DoBoot, Node: node} }

// Kill switches a node off.
func Kill(node int) Step { return Step{Do: DoKill, Node: node} }

// SetLink changes a link's weight; 0 takes it down.
func SetLink(a, b, weight int) Step { return Step{Do: DoLink, Node: a, Peer: b, N: int64(weight)} }

// Submit offers a node some packets at once. They are numbered through the scenario.
func Submit(node, dest, count int, args ...int) Step {
	return Step{Do: DoSubmit, Node: node, Peer: dest, N: int64(count), Args: args}
}

// Command gives a node an order from its application.
func Command(node int, name string, args ...int) Step {
	return Step{Do: DoCommand, Node: node, Name: name, Args: args}
}

// Mishap makes DoLose, DoDelay, DoDuplicate or DoLoseAck befall the next frames
// from one node to another.
func Mishap(kind Kind, from, to, count int) Step {
	return Step{Do: kind, Node: from, Peer: to, N: int64(count)}
}

func (s Step) String() string {
	count := func(noun string) string {
		if s.N == 1 {
			return "1 " + noun
		}
		return fmt.Sprintf("%d %ss", s.N, noun)
	}
	switch s.Do {
	case DoWait:
		return fmt.Sprintf("%v passes", time.Duration(s.N)*time.Microsecond)
	case DoBoot:
		return fmt.Sprintf("node %d boots afresh", s.Node)
	case DoKill:
		return fmt.Sprintf("node %d is switched off", s.Node)
	case DoLink:
		if s.N == 0 {
			return fmt.Sprintf("link %d-%d goes down", s.Node, s.Peer)
		}
		return fmt.Sprintf("link %d-%d gets weight %d", s.Node, s.Peer, s.N)
	case DoSubmit:
		return fmt.Sprintf("node %d's application offers %s for node %d", s.Node, count("packet"), s.Peer)
	case DoCommand:
		return fmt.Sprintf("node %d's application orders %s %v", s.Node, s.Name, s.Args)
	case DoLoseAck:
		return fmt.Sprintf("node %d will miss %s from node %d", s.Node, count("ack"), s.Peer)
	}
	how := map[Kind]string{DoLose: "miss %s from node %d", DoDelay: "get %s from node %d late", DoDuplicate: "get %s from node %d twice"}
	return fmt.Sprintf("node %d will "+how[s.Do], s.Peer, count("frame"), s.Node)
}

// onLink reports whether a step is about the link between Node and Peer.
func (s Step) onLink() bool {
	_, mishap := mishaps[s.Do]
	return mishap || s.Do == DoLink
}

// Clone returns a scenario that shares no list with s.
func (s *Scenario) Clone() *Scenario {
	c := *s
	c.Set, c.Off, c.Links, c.Steps = s.Set.With(), slices.Clone(s.Off), slices.Clone(s.Links), slices.Clone(s.Steps)
	return &c
}

// Topology returns the scenario's network. Its links are in the order of weights.
func (s *Scenario) Topology() (t *spec.Topology, weights []int, err error) {
	links := make([]spec.Link, len(s.Links))
	for i, l := range s.Links {
		links[i] = spec.Link{A: l.A, B: l.B}
	}
	if t, err = spec.NewTopology("the scenario", spec.Numbered(s.Nodes), links); err != nil {
		return nil, nil, err
	}
	weights = make([]int, len(links))
	for _, l := range s.Links {
		i, _ := t.LinkBetween(l.A, l.B)
		weights[i] = l.Weight
	}
	return t, weights, nil
}

// ReadScenario reads a saved scenario.
func ReadScenario(data []byte) (*Scenario, error) {
	var s Scenario
	switch err := json.Unmarshal(data, &s); {
	case s.Format > scenarioFormat:
		return nil, fmt.Errorf("it is a scenario of format %d, but this version reads format %d", s.Format, scenarioFormat)
	case err != nil:
		return nil, fmt.Errorf("it is not a scenario: %w", err)
	case s.Format < 1:
		return nil, errors.New(`it is not a scenario: it lacks "scenario": 1`)
	}
	return &s, s.validate()
}

func (s *Scenario) validate() error {
	const mostNodes, mostPackets, longestWait = 10_000, 100_000, 30 * 24 * time.Hour
	if s.Nodes < 1 || s.Nodes > mostNodes {
		return fmt.Errorf("a scenario has 1 to %d nodes, not %d", mostNodes, s.Nodes)
	}
	for i, step := range s.Steps {
		switch known := step.onLink() || slices.Contains([]Kind{DoWait, DoBoot, DoKill, DoSubmit, DoCommand}, step.Do); {
		case !known:
			return fmt.Errorf("step %d is of the unknown kind %q", i+1, step.Do)
		case min(step.Node, step.Peer) < 0 || max(step.Node, step.Peer) >= s.Nodes && step.Peer != spec.Broadcast || step.Node >= s.Nodes:
			return fmt.Errorf("step %d names a node that is not among the %d", i+1, s.Nodes)
		case step.N < 0 || step.N > longestWait.Microseconds() || step.Do == DoSubmit && step.N > mostPackets:
			return fmt.Errorf("step %d has the number %d, which is out of range", i+1, step.N)
		}
	}
	_, _, err := s.Topology()
	return err
}
