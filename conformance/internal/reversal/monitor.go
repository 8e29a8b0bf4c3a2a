// Package reversal judges logs of Algorithm 1: a network, and the links that
// were reversed in each iteration.
package reversal

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

const network = "edge, source and dest events"

var (
	acyclic = &monitor.Rule{
		Name: "acyclic", Section: "Lemma 3", Needs: network,
		Statement: "every graph along the way is acyclic",
	}
	overloadedSet = &monitor.Rule{
		Name: "smallest-min-cut", Section: "Lemma 6", Needs: "overloaded events in each round",
		Statement: "the overloaded nodes are the source's side of the smallest min-cut",
	}
	rightLinks = &monitor.Rule{
		Name: "reverses-into-overload", Section: "Algorithm 1", Needs: "round and flip events",
		Statement: "an iteration reverses just the links from other nodes to overloaded ones",
	}
	carriesDemand = &monitor.Rule{
		Name: "carries-demand", Section: "Theorems 1, 2", Needs: "a quiet event at the end",
		Statement: "reversal stops only with a DAG that carries min(demand, max-flow)",
	}
)

// Monitor judges Algorithm 1.
var Monitor = &monitor.Protocol{
	Name:  reversal.Protocol.Name,
	Rules: []*monitor.Rule{acyclic, overloadedSet, rightLinks, carriesDemand},
	New:   func() monitor.Builder { return builder{} },
}

type builder struct{}

func (builder) Params() []spec.Param { return nil }

func (builder) Start(j *monitor.Judge, _ []*spec.Source) (monitor.Monitor, error) {
	return &judge{Judge: j, index: map[int]int{}, between: map[[2]int]int{}, rates: map[int]*big.Rat{}, dest: -1}, nil
}

type judge struct {
	*monitor.Judge
	// Nodes are numbered in the order in which they appear.
	index     map[int]int
	addresses []int
	links     []spec.Link
	forward   []bool
	between   map[[2]int]int
	// rates has the sources. A nil rate is an equal share of the max-flow.
	rates map[int]*big.Rat
	dest  int
	// fluid is nil after a change to the network.
	fluid *reversal.Network

	round   *round
	stopped bool
}

func (j *judge) node(address int) int {
	node, known := j.index[address]
	if !known {
		node = len(j.addresses)
		j.index[address], j.addresses = node, append(j.addresses, address)
	}
	return node
}

func (j *judge) Observe(e *spec.Event) {
	switch e.Kind {
	case "edge", "source", "dest":
		j.endRound(true)
		j.describe(e)
		j.fluid, j.stopped = nil, false
	case "round":
		if j.endRound(true); j.ready(e) {
			j.beginRound(e)
		}
	case "overloaded", "flip":
		if j.round == nil {
			j.unreadable(e, "a round event before it")
		} else {
			j.observeRound(e)
		}
	case "quiet":
		if j.endRound(true); j.ready(e) {
			j.stop(e)
		}
	}
}

func (j *judge) Finish() {
	if j.endRound(false); !j.stopped {
		j.Undecided("the recording has no quiet event to show that reversal stopped")
	}
}

func (j *judge) unreadable(e *spec.Event, needs string) {
	j.Undecided(fmt.Sprintf("%s, line %d: the %s event needs %s", e.Source.Name, e.Line, e.Kind, needs))
}

// amount reads a positive number, or a fraction as text. It is nil if absent.
func (j *judge) amount(e *spec.Event, name string) *big.Rat {
	f, given := e.Fields.Get(name)
	if !given {
		return nil
	}
	if f.Text == "" {
		f.Text = strconv.FormatFloat(f.Number, 'g', -1, 64)
	}
	x, ok := new(big.Rat).SetString(f.Text)
	if !ok || x.Sign() <= 0 {
		j.unreadable(e, "a positive "+name)
		return nil
	}
	return x
}

func (j *judge) describe(e *spec.Event) {
	node := j.node(e.Node)
	switch e.Kind {
	case "dest":
		j.dest = node
	case "source":
		j.rates[node] = j.amount(e, "rate")
	case "edge":
		address, ok := e.Fields.Int("peer")
		if !ok || address == e.Node {
			j.unreadable(e, "another node as peer")
			return
		}
		l := spec.Link{A: node, B: j.node(address), Capacity: j.amount(e, "capacity")}
		if l.Capacity == nil {
			l.Capacity = big.NewRat(1, 1)
		}
		if i, known := j.between[ends(l.A, l.B)]; known {
			j.links[i], j.forward[i] = l, true
			return
		}
		j.between[ends(l.A, l.B)], j.links, j.forward = len(j.links), append(j.links, l), append(j.forward, true)
	}
}

func ends(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// ready builds the fluid model of the network, if enough of it is known.
func (j *judge) ready(e *spec.Event) bool {
	if j.fluid != nil {
		return true
	}
	if _, both := j.rates[j.dest]; j.dest < 0 || len(j.rates) == 0 || len(j.links) == 0 || both {
		j.unreadable(e, network+" before it, with a source other than the destination")
		return false
	}
	var sources []int
	for source := range j.rates {
		sources = append(sources, source)
	}
	share := reversal.MaxFlow(len(j.addresses), j.links, sources, j.dest)
	share.Quo(share, big.NewRat(int64(len(sources)), 1))
	rates := make([]*big.Rat, len(j.addresses))
	for source, rate := range j.rates {
		if rates[source] = rate; rate == nil {
			rates[source] = share
		}
	}
	j.fluid = reversal.NewNetwork(slices.Clone(j.links), rates, j.dest)
	j.checkCycle(monitor.At(e))
	return true
}

func (j *judge) checkCycle(at monitor.Place) {
	if cycle := j.fluid.Cycle(j.forward); !j.Check(acyclic, cycle == nil) {
		text := ""
		for _, node := range cycle {
			text += fmt.Sprint(j.addresses[node], ">")
		}
		at.Node = j.addresses[cycle[0]]
		j.report(acyclic, at, "the links form a cycle", "no cycle", fmt.Sprint(text, at.Node))
	}
}

func (j *judge) stop(e *spec.Event) {
	j.stopped = true
	carried, _ := j.fluid.Carried(j.forward)
	if feasible := j.fluid.Feasible(); !j.Check(carriesDemand, carried.Cmp(feasible) == 0) {
		j.report(carriesDemand, monitor.At(e), "reversal stops while another DAG could carry more", feasible.RatString(), carried.RatString())
	}
}

func (j *judge) report(rule *monitor.Rule, at monitor.Place, message, expected, seen string) {
	f := monitor.Finding{Rule: rule, At: at, Message: message, Expected: expected, Seen: seen}
	if j.round != nil {
		f.Because = []monitor.Evidence{{Place: j.round.began, Text: "an iteration begins; the smallest min-cut is " + j.names(j.round.cut)}}
	}
	f.Because = append(f.Because, monitor.Evidence{Place: at, Text: message})
	const mostDrawn = 100
	if len(j.addresses) <= mostDrawn {
		f.Scene = &spec.Scene{}
		for node, address := range j.addresses {
			f.Scene.Nodes = append(f.Scene.Nodes, spec.SceneNode{Name: strconv.Itoa(address), Sink: node == j.dest, Marked: j.round != nil && j.round.cut[node]})
		}
		for i, l := range j.links {
			tail, head := j.arc(i)
			f.Scene.Links = append(f.Scene.Links, spec.SceneLink{From: tail, To: head, Directed: true, Label: l.Capacity.RatString()})
		}
	}
	j.Report(f)
}
