// Package gafnibertsekas judges runs of full and partial link reversal. A run
// may show link directions, heights, or the frames of the node protocol.
package gafnibertsekas

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

const reversals = "reversals: flip, reversed or reverse events, or a complete trace of frames"

var (
	onlySinks = &monitor.Rule{
		Name: "only-sinks-reverse", Section: "III", Needs: reversals,
		Statement: "a node reverses only when it has no outgoing link",
	}
	destinationStays = &monitor.Rule{
		Name: "destination-stays", Section: "III", Needs: "the destination, and " + reversals,
		Statement: "the destination never reverses an incoming link",
	}
	rightLinks = &monitor.Rule{
		Name: "reverses-right-links", Section: "III", Needs: reversals,
		Statement: "a full reversal turns all links; a partial one spares those just reversed towards the node",
	}
	sinksReverse = &monitor.Rule{
		Name: "sinks-reverse", Section: "III", Needs: "rounds, the first directions with all reversals, or a complete trace of frames",
		Statement: "every other node without an outgoing link does reverse",
	}
	heightsRise = &monitor.Rule{
		Name: "heights-rise", Section: "III", Needs: "heights, in reverse events or frames",
		Statement: "a node's height never falls",
	}
	announces = &monitor.Rule{
		Name: "announces", Section: "III", Needs: "a complete trace of frames",
		Statement: "a node broadcasts its height, and repeats it within the refresh time",
	}
	loopFree = &monitor.Rule{
		Name: "loop-free", Section: "I", Needs: "edge events, or forwarded packets with heights",
		Statement: "the links' directions form no cycle, and packets follow them",
	}
)

// Monitor judges link reversal.
var Monitor = &monitor.Protocol{
	Name:  gb.Protocol.Name,
	Rules: []*monitor.Rule{onlySinks, destinationStays, rightLinks, sinksReverse, heightsRise, announces, loopFree},
	New:   func() monitor.Builder { return builder{gb.NewRules()} },
}

type builder struct{ *gb.Rules }

func (b builder) Start(j *monitor.Judge, _ []*spec.Source) (monitor.Monitor, error) {
	n := &network{Judge: j, rules: b.Rules, index: map[int]int{}, sinks: map[int]bool{}}
	n.dest = n.node(b.Dest)
	return &judge{
		network: n, rounds: rounds{network: n}, notices: notices{network: n},
		levels: levels{network: n}, frames: frames{Judge: j, watch: monitor.NewWatch(j), rules: b.Rules, nodes: map[int]*mote{}},
	}, nil
}

// A judge hands each event to the follower of that kind of evidence.
type judge struct {
	*network
	rounds  rounds
	notices notices
	levels  levels
	frames  frames
}

func (m *judge) Observe(e *spec.Event) {
	m.frames.watch.Observe(e)
	switch e.Kind {
	case "algorithm", "dest", "edge", "remove":
		m.rounds.settle(true)
		m.change(e)
		if e.Kind == "dest" {
			m.frames.reviewAll(e)
		}
	case "round", "flip", "quiet", "cut":
		m.rounds.observe(e)
	case "reversed", "changed":
		m.notices.observe(e)
	case "height", "heights", "neighbour", "reverse", "forward":
		m.levels.observe(e)
	case "generate", "dropped", spec.EventDeliver:
		m.Add("packets-"+map[string]string{"generate": "sent", "dropped": "dropped", spec.EventDeliver: "delivered"}[e.Kind], 1)
	default:
		m.frames.observe(e)
	}
}

func (m *judge) Finish() {
	m.rounds.settle(false)
	m.notices.finish()
	m.levels.finish()
	m.frames.finish()
	m.finish()
}

// field returns a whole number that an event cannot do without.
func (n *network) field(e *spec.Event, name string) (int, bool) {
	value, ok := e.Fields.Int(name)
	if !ok {
		n.unreadable(e, "a whole number "+name)
	}
	return value, ok
}

func (n *network) unreadable(e *spec.Event, needs string) {
	n.Undecided(fmt.Sprintf("%s, line %d: the %s event needs %s", e.Source.Name, e.Line, e.Kind, needs))
}

// names lists nodes by address.
func (n *network) names(nodes []int) string {
	if len(nodes) == 0 {
		return "none"
	}
	addresses := make([]int, len(nodes))
	for i, node := range nodes {
		addresses[i] = n.members[node].address
	}
	slices.Sort(addresses)
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(addresses), "[]"), " ", ", ")
}
