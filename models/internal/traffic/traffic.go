// Package traffic picks the sources and destinations of the link-reversal models.
package traffic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motecheck/motecheck/spec"
)

// mostTried is the largest network on which every choice of ends is tried.
const mostTried = 6

// Ends are the user's choice of sources and destination, by name.
type Ends struct {
	Source, Dest string
	// Sources is how many sources to take if none is named.
	Sources int
}

// A Flow is traffic from some sources to a destination.
type Flow struct {
	Sources []int
	Dest    int
}

// Params binds the parameters source, dest and sources.
func (e *Ends) Params() []spec.Param {
	return []spec.Param{
		spec.TextParam("source", &e.Source, "a node's name, or several with commas between",
			fmt.Sprintf("where traffic arrives; if empty, each node in turn on up to %d nodes, else the last", mostTried)),
		spec.TextParam("dest", &e.Dest, "a node's name",
			fmt.Sprintf("where traffic goes; if empty, each node in turn on up to %d nodes, else the first", mostTried)),
		spec.IntParam("sources", &e.Sources, 1, 1_000_000, "how many sources to take if source is empty"),
	}
}

// Flows returns the choices of ends that are to be checked; there is at least one.
func (e *Ends) Flows(t *spec.Topology) ([]Flow, error) {
	sources, err := named(t, "source", e.Source)
	if err != nil {
		return nil, err
	}
	var dests []int
	if e.Dest != "" {
		dest, err := t.Node(e.Dest)
		if err != nil {
			return nil, fmt.Errorf("parameter dest: %w", err)
		}
		if slices.Contains(sources, dest) {
			return nil, fmt.Errorf("node %q is both source and dest", e.Dest)
		}
		dests = []int{dest}
	}
	for node := 0; node < t.Len() && e.Dest == "" && (dests == nil || t.Len() <= mostTried); node++ {
		if !slices.Contains(sources, node) {
			dests = append(dests, node)
		}
	}
	var flows []Flow
	for _, dest := range dests {
		if sources != nil {
			flows = append(flows, Flow{sources, dest})
		} else {
			flows = append(flows, e.unnamed(t.Len(), dest)...)
		}
	}
	if flows == nil {
		return nil, fmt.Errorf("%s has too few nodes for a source and a separate destination", t)
	}
	return flows, nil
}

// unnamed takes the sources from the last node down, so that the first DAG,
// which runs from low to high, has to change.
func (e *Ends) unnamed(nodes, dest int) (flows []Flow) {
	var others []int
	for node := nodes - 1; node >= 0; node-- {
		if node != dest {
			others = append(others, node)
		}
	}
	count := min(e.Sources, len(others))
	for i := 0; i < len(others) && (i == 0 || nodes <= mostTried && count < len(others)); i++ {
		flows = append(flows, Flow{slices.Concat(others[i:], others[:i])[:count], dest})
	}
	return flows
}

// named returns the nodes in a parameter's list of names. A name may itself
// hold a comma if it stands alone.
func named(t *spec.Topology, param, list string) ([]int, error) {
	if list == "" {
		return nil, nil
	}
	if node, err := t.Node(list); err == nil {
		return []int{node}, nil
	}
	var nodes []int
	for name := range strings.SplitSeq(list, ",") {
		node, err := t.Node(strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("parameter %s: %w", param, err)
		}
		if slices.Contains(nodes, node) {
			return nil, fmt.Errorf("parameter %s names node %q twice", param, t.Name(node))
		}
		nodes = append(nodes, node)
	}
	return nodes, nil
}

// Text says where a flow goes, such as "3, 2 to 0".
func (f Flow) Text(t *spec.Topology) string {
	names := make([]string, len(f.Sources))
	for i, source := range f.Sources {
		names[i] = t.Name(source)
	}
	return strings.Join(names, ", ") + " to " + t.Name(f.Dest)
}
