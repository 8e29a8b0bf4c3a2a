package conformance

import (
	"github.com/motecheck/motecheck/conformance/internal/bcp"
	"github.com/motecheck/motecheck/conformance/internal/bvr"
	"github.com/motecheck/motecheck/conformance/internal/ctp"
	"github.com/motecheck/motecheck/conformance/internal/gafnibertsekas"
	"github.com/motecheck/motecheck/conformance/internal/lfbp"
	"github.com/motecheck/motecheck/conformance/internal/m2rc"
	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/conformance/internal/reversal"
	"github.com/motecheck/motecheck/spec"
)

// monitors are the protocols that can be judged, one a line.
var monitors = []*monitor.Protocol{
	ctp.Monitor,
	reversal.Monitor,
	lfbp.Monitor,
	gafnibertsekas.Monitor,
	bcp.Monitor,
	bvr.Monitor,
	m2rc.Monitor,
	m2rc.GRABMonitor,
}

func findMonitor(name string) (*monitor.Protocol, error) {
	return spec.Find("protocol", name, monitors, func(p *monitor.Protocol) string { return p.Name })
}
