// Package catalog lists the built-in models, with their state types hidden so
// that one command can run any of them.
package catalog

import (
	"github.com/motecheck/motecheck/models/bcp"
	"github.com/motecheck/motecheck/models/bvr"
	"github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/models/gafnibertsekas"
	"github.com/motecheck/motecheck/models/grab"
	"github.com/motecheck/motecheck/models/lfbp"
	"github.com/motecheck/motecheck/models/m2rc"
	"github.com/motecheck/motecheck/models/reversal"
	"github.com/motecheck/motecheck/spec"
)

// Models are the built-in models, one a line.
var Models = []*Model{
	model(reversal.Protocol, part(reversal.Fluid)),
	model(lfbp.Protocol, part(lfbp.Marks), part(lfbp.Steady), part(lfbp.Radio)),
	model(gafnibertsekas.Protocol, part(gafnibertsekas.Lists), part(gafnibertsekas.Heights)),
	model(bcp.Protocol, part(bcp.Network)),
	model(bvr.Protocol, part(bvr.Network), part(bvr.Selection)),
	model(ctp.Protocol, part(ctp.Network)),
	model(m2rc.Protocol, part(m2rc.Network)),
	model(grab.Protocol, part(grab.Network)),
}

// Find returns the model of a name.
func Find(name string) (*Model, error) {
	return spec.Find("model", name, Models, func(m *Model) string { return m.Name })
}
