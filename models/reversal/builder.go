package reversal

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/models/internal/traffic"
	"github.com/motecheck/motecheck/spec"
)

type builder struct {
	ends             traffic.Ends
	demand           string
	varied, cutOff   bool
	faults, fallible int
	fault            fault
}

func newBuilder() spec.Builder[State, Action] {
	return &builder{ends: traffic.Ends{Sources: 1}, demand: "100%", fallible: 8}
}

const demandForm = "a rate such as 2, 1.5 or 7/3, or a share of the max-flow such as 50%"

func (b *builder) Params() []spec.Param {
	const most = 1_000_000
	return append(b.ends.Params(),
		spec.TextParam("demand", &b.demand, demandForm, "the arrival rate, which the sources share equally"),
		spec.BoolParam("varied", &b.varied, "multiply each capacity by a fixed pseudo-random half from 1/2 to 5"),
		spec.BoolParam("cut-off", &b.cutOff, "take away the destination's links"),
		spec.IntParam("faults", &b.faults, 0, most, "wrong overload marks in one run"),
		spec.IntParam("fallible", &b.fallible, 0, most, "how many nodes, from the first, can be marked wrongly"),
		spec.FaultParam(&b.fault, faults),
	)
}

// An instance is one choice of sources and destination.
type instance struct {
	*Network
	flow traffic.Flow
	// feasible is as much of the demand as any DAG can carry.
	demand, maxFlow, feasible *big.Rat
	bound                     Bound
	// rationalBound is Corollary 2's.
	rationalBound *big.Int
	unitLinks     bool
}

func (b *builder) Build(t *spec.Topology) (spec.Model[State, Action], error) {
	flows, err := b.ends.Flows(t)
	if err != nil {
		return nil, err
	}
	number, relative := strings.CutSuffix(b.demand, "%")
	demand, ok := new(big.Rat).SetString(strings.TrimSpace(number))
	if !ok || demand.Sign() < 0 {
		return nil, fmt.Errorf("parameter demand is %q, but must be %s", b.demand, demandForm)
	}
	m := &model{builder: *b, topology: t}
	for _, flow := range flows {
		links := b.links(t, flow.Dest)
		in := instance{flow: flow, demand: demand, maxFlow: MaxFlow(t.Len(), links, flow.Sources, flow.Dest)}
		if relative {
			in.demand = new(big.Rat).Mul(demand, in.maxFlow)
			in.demand.Quo(in.demand, big.NewRat(100, 1))
		}
		in.prepare(t.Len(), links)
		m.instances = append(m.instances, in)
	}
	return m, nil
}

func (b *builder) links(t *spec.Topology, dest int) []spec.Link {
	links := slices.Clone(t.Links())
	if b.cutOff {
		links = slices.DeleteFunc(links, func(l spec.Link) bool { return l.A == dest || l.B == dest })
	}
	if b.varied {
		rng := rand.New(rand.NewPCG(uint64(len(links)), uint64(dest)))
		for i, l := range links {
			links[i].Capacity = new(big.Rat).Mul(l.Capacity, big.NewRat(1+rng.Int64N(10), 2))
		}
	}
	return links
}

func (in *instance) prepare(nodes int, links []spec.Link) {
	rates, capacities := make([]*big.Rat, nodes), capacitiesOf(links)
	share := new(big.Rat).Quo(in.demand, big.NewRat(int64(len(in.flow.Sources)), 1))
	for _, source := range in.flow.Sources {
		rates[source] = share
	}
	in.Network = NewNetwork(links, rates, in.flow.Dest)
	in.feasible = in.Feasible()
	in.unitLinks = !slices.ContainsFunc(capacities, func(c *big.Rat) bool { return c.Cmp(big.NewRat(1, 1)) != 0 })
	if sources := len(in.flow.Sources); sources > 1 && share.Sign() > 0 {
		// The bounds are those of the network with the fictitious source.
		nodes, capacities, in.unitLinks = nodes+1, append(capacities, slices.Repeat([]*big.Rat{share}, sources)...), false
	}
	in.bound = BoundOf(nodes, capacities, in.maxFlow)
	in.rationalBound = iterationsAt(nodes, in.maxFlow, new(big.Rat).SetFrac(big.NewInt(1), denominator(capacities)))
}
