package gafnibertsekas

import (
	"fmt"

	"github.com/motecheck/motecheck/spec"
)

// mostTried is the largest network on which lists try every destination.
const mostTried = 6

// common holds the parameters that both forms have.
type common struct {
	method Method
	dest   string
	fault  fault
}

func (c *common) params() []spec.Param {
	return []spec.Param{
		c.method.Param(),
		spec.TextParam("dest", &c.dest, "a node's name",
			fmt.Sprintf("the destination; if empty, the last node, or for lists on up to %d nodes each in turn", mostTried)),
		spec.FaultParam(&c.fault, faults),
	}
}

func (c *common) destination(t *spec.Topology) (int, error) {
	if c.dest == "" {
		return t.Len() - 1, nil
	}
	dest, err := t.Node(c.dest)
	if err != nil {
		return 0, fmt.Errorf("parameter dest: %w", err)
	}
	return dest, nil
}
