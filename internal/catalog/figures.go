package catalog

import (
	"fmt"
	"slices"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/internal/figures/bcp"
	"github.com/motecheck/motecheck/internal/figures/bvr"
	"github.com/motecheck/motecheck/internal/figures/ctp"
	"github.com/motecheck/motecheck/internal/figures/lfbp"
	"github.com/motecheck/motecheck/internal/figures/m2rc"
	"github.com/motecheck/motecheck/internal/figures/reversal"
	"github.com/motecheck/motecheck/spec"
)

// Figures are the papers' experiments, one a line.
var Figures = []*figures.Figure{
	reversal.CDF,
	reversal.WorstCase,
	lfbp.Delay,
	bcp.Queues,
	bvr.Figure,
	ctp.Beacons,
	m2rc.Energy,
}

// OpenFigure returns the campaign of the figure that a request names.
func OpenFigure(r figures.Request) (*campaign.Campaign, error) {
	f, err := spec.Find("figure", r.Figure, Figures, func(f *figures.Figure) string { return f.Name })
	if err != nil {
		return nil, err
	}
	flags, given := []string{"nodes", "graphs", "runs", "set"}, []bool{r.Nodes != nil, r.Graphs != 0, r.Runs != 0, len(r.Set) > 0}
	for i, flag := range flags {
		if given[i] && !slices.Contains(f.Takes, flag) {
			return nil, fmt.Errorf("figure %s does not take --%s", f.Name, flag)
		}
	}
	r.Figure = f.Name
	return f.Open(r)
}
