package gafnibertsekas

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	gb "github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/spec"
)

// A network is the links' directions as the recording has shown them. Its nodes
// are numbered in the order in which they appear.
type network struct {
	*monitor.Judge
	// rules are shared with the frames, which so follow the method and the destination.
	rules   *gb.Rules
	graph   gb.Graph
	dest    int
	index   map[int]int
	members []member
	sinks   map[int]bool
	// linked is true once a link is known, and unproven until the links are next
	// tested for a cycle. Legal reversals cannot make one.
	linked, unproven bool
	// active is true once the recording has shown more than a graph.
	active bool
	// changed is the last change to the links.
	changed monitor.Place
}

type member struct {
	address int
	// last is the latest event that changed one of the node's links, if did is set.
	last monitor.Place
	did  string
}

func (n *network) node(address int) int {
	node, known := n.index[address]
	if !known {
		node = len(n.members)
		n.index[address], n.members, n.graph = node, append(n.members, member{address: address}), append(n.graph, nil)
	}
	return node
}

func (n *network) address(node int) int { return n.members[node].address }

// touch notes that a node's links have changed.
func (n *network) touch(node int, at monitor.Place, did string) {
	n.members[node].last, n.members[node].did, n.changed = at, did, at
	if n.graph.Sink(node) {
		n.sinks[node] = true
	} else {
		delete(n.sinks, node)
	}
}

// stuck lists the nodes that have to reverse.
func (n *network) stuck() []int {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(n.sinks)), func(node int) bool { return node == n.dest })
}

func (n *network) change(e *spec.Event) {
	at := monitor.At(e)
	switch node := n.node(e.Node); e.Kind {
	case "algorithm":
		name, _ := e.Fields.Get("name")
		if n.rules.Method.Param().Set(name.Text) != nil {
			n.unreadable(e, "the name full or partial")
		}
	case "dest":
		n.dest, n.rules.Dest = node, e.Node
	case "edge":
		if peer, ok := n.field(e, "peer"); ok && peer == e.Node {
			n.unreadable(e, "two different nodes")
		} else if ok {
			n.direct(node, n.node(peer), at, "is given a link")
			n.linked = true
		}
	case "remove":
		for _, end := range slices.Clone(n.graph[node]) {
			n.graph.Unlink(node, end.Peer)
			n.touch(end.Peer, at, "loses a link")
		}
		n.touch(node, at, "is removed")
	}
}

// direct sets a link's direction by other means than a sink's step.
func (n *network) direct(tail, head int, at monitor.Place, did string) {
	n.graph.Link(tail, head)
	n.touch(tail, at, did)
	n.touch(head, at, did)
	n.unproven = true
}

func (n *network) reverse(node int, peers []int, at monitor.Place) {
	n.graph.Reverse(n.rules.Method, node, peers)
	for _, peer := range peers {
		n.touch(peer, at, "has a link reversed towards it")
	}
	n.touch(node, at, "reverses")
	n.Add("reversals", 1)
	n.Add("links-reversed", float64(len(peers)))
}

func (n *network) outgoing(node int) (peers []int) {
	for _, end := range n.graph[node] {
		if !end.Incoming {
			peers = append(peers, end.Peer)
		}
	}
	return peers
}

// mayReverse judges that a node took a step.
func (n *network) mayReverse(node int, at monitor.Place) bool {
	switch {
	case !n.Check(destinationStays, node != n.dest):
		n.report(destinationStays, spec.Violation, node, at, "reverses, though it is the destination", "", "")
	case !n.Check(onlySinks, n.graph.Sink(node)):
		n.report(onlySinks, spec.Violation, node, at, "reverses, though it is no sink", "no outgoing link", "links to "+n.names(n.outgoing(node)))
	default:
		return true
	}
	return false
}

func (n *network) report(rule *monitor.Rule, severity spec.Severity, node int, at monitor.Place, what, expected, seen string) {
	m := &n.members[node]
	at.Node = m.address
	f := monitor.Finding{
		Rule: rule, Severity: severity, At: at, Expected: expected, Seen: seen,
		Message: fmt.Sprintf("node %d %s", m.address, what), Scene: n.scene(node),
	}
	if m.did != "" && m.last.Line != at.Line {
		f.Because = append(f.Because, monitor.Evidence{Place: m.last, Text: fmt.Sprintf("node %d %s", m.address, m.did)})
	}
	f.Because = append(f.Because, monitor.Evidence{Place: at, Text: f.Message})
	n.Report(f)
}

func (n *network) scene(marked int) *spec.Scene {
	const mostDrawn = 100
	if !n.linked || len(n.members) > mostDrawn {
		return nil
	}
	scene := &spec.Scene{}
	for node, m := range n.members {
		scene.Nodes = append(scene.Nodes, spec.SceneNode{Name: strconv.Itoa(m.address), Sink: node == n.dest, Marked: node == marked})
		for _, peer := range n.outgoing(node) {
			scene.Links = append(scene.Links, spec.SceneLink{From: node, To: peer, Directed: true})
		}
	}
	return scene
}

func (n *network) checkCycle() {
	if !n.unproven {
		return
	}
	n.unproven = false
	if cycle := n.graph.Cycle(); !n.Check(loopFree, cycle == nil) {
		var names []string
		for _, node := range append(cycle, cycle[0]) {
			names = append(names, strconv.Itoa(n.address(node)))
		}
		n.report(loopFree, spec.Violation, cycle[0], n.changed, "is on a cycle", "no cycle", strings.Join(names, ">"))
	}
}

// ready reports whether there are links to judge an event by.
func (n *network) ready() bool {
	if n.active = true; !n.linked {
		n.Undecided("the recording does not give the links' first directions: add a file of edge lines")
	}
	n.checkCycle()
	return n.linked
}

// finish judges the last directions. The recording may just have stopped early,
// so a sink that is left proves nothing, but the run cannot pass.
func (n *network) finish() {
	if !n.linked {
		return
	}
	if n.checkCycle(); !n.active {
		n.Undecided("the recording gives a graph, but no run")
		return
	}
	for _, node := range n.joined(n.stuck()) {
		n.stalled(node, n.members[node].last, leftASink)
	}
}

const (
	cutOffNote    = "Some nodes are cut off from the destination, and still had to reverse. The algorithm never stops there."
	stalledReason = "the run has stalled or was cut short: node %d %s"
	leftASink     = "has no outgoing link, and the recording ends before it reverses"
)

// joined leaves out the nodes that are cut off, which no reversal can help.
func (n *network) joined(nodes []int) []int {
	if len(nodes) == 0 {
		return nil
	}
	if n.members[n.dest].did == "" {
		n.Undecided(fmt.Sprintf("the destination, node %d, never has a link: name the right one in a dest event", n.address(n.dest)))
	}
	joined, all := n.graph.Joined(n.dest), len(nodes)
	if nodes = slices.DeleteFunc(nodes, func(node int) bool { return !joined[node] }); len(nodes) < all {
		n.Note(cutOffNote)
	}
	return nodes
}

func (n *network) stalled(node int, at monitor.Place, what string) {
	n.Undecided(fmt.Sprintf(stalledReason, n.address(node), what))
	n.report(sinksReverse, spec.Suspect, node, at, what, "", "")
}
