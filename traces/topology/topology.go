// Package topology reads a network from an edge list, CSV, GML, GraphML, DOT,
// graph6, or a TOSSIM gain or loss file. The format is recognised by content,
// plain or compressed. See docs/reference/topologies.md.
package topology

import (
	"io"

	"github.com/motecheck/motecheck/spec"
	"github.com/motecheck/motecheck/traces/internal/graphs"
	"github.com/motecheck/motecheck/traces/internal/input"
)

// Options say how to read a file.
type Options struct {
	// Threshold decides which pairs of a radio's file are links: the least gain
	// in dB (default -90), or the largest chance of loss (default 0.5) or of a bit
	// error (default 0.002).
	Threshold *float64
	// Stdin is read for the path "-".
	Stdin io.Reader
}

// Read returns the network in a file, with notes on whatever was dropped, merged
// or assumed. Nodes are named by their IDs; if all are whole numbers they are in
// numeric order, otherwise in the file's. Absent capacities are 1.
func Read(path string, o Options) (*spec.Topology, []string, error) {
	f, err := input.Open(path, o.Stdin)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	return graphs.Read(f, o.Threshold)
}
