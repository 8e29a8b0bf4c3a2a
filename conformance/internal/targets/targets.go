// Package targets lists the protocols that can be tested live.
package targets

import (
	"github.com/motecheck/motecheck/conformance/internal/bcp"
	"github.com/motecheck/motecheck/conformance/internal/bvr"
	"github.com/motecheck/motecheck/conformance/internal/ctp"
	"github.com/motecheck/motecheck/conformance/internal/gafnibertsekas"
	"github.com/motecheck/motecheck/conformance/internal/lfbp"
	"github.com/motecheck/motecheck/conformance/internal/live"
	"github.com/motecheck/motecheck/conformance/internal/m2rc"
	"github.com/motecheck/motecheck/spec"
)

// All are the live targets, one a line.
var All = []*live.Target{
	ctp.Target,
	bcp.Target,
	m2rc.Target,
	m2rc.GRABTarget,
	lfbp.Target,
	gafnibertsekas.Target,
	bvr.Target,
}

// Find returns the target of a protocol.
func Find(protocol string) (*live.Target, error) {
	return spec.Find("protocol", protocol, All, func(t *live.Target) string { return t.Monitor.Name })
}
