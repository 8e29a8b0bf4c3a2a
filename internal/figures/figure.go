// Package figures is the frame of the papers' experiments.
//
// Each figure lives in a package below this one and has a line in the catalog.
// Most are an Experiment: trials that each give observations, which are averaged
// into series with confidence intervals. A figure that sums up in another way
// implements campaign.Work itself, and returns campaign.New(Kind, request, work).
// Either way a result must depend on the request alone, and a unit should take
// from a millisecond to a few seconds.
//
// To check safety during a simulation, feed the simulator's events to a
// conformance.Judge and pass its result to Outcome.Judged.
package figures

import (
	"math/rand/v2"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/spec"
)

// Kind names the campaigns of figures.
const Kind = "reproduce"

// A Request is the user's choices. A zero or nil field means the figure's default.
type Request struct {
	Figure string `json:"figure"`
	// Full asks for the paper's sizes.
	Full   bool          `json:"full,omitempty"`
	Seed   uint64        `json:"seed"`
	Nodes  []int         `json:"nodes,omitempty"`
	Graphs int64         `json:"graphs,omitempty"`
	Runs   int64         `json:"runs,omitempty"`
	Set    spec.Settings `json:"set,omitempty"`
}

// Rand returns the random numbers of one stream, such as a trial or a graph.
func (r *Request) Rand(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(r.Seed, (stream+1)*0x9E3779B97F4A7C15))
}

// A Figure is one experiment of a paper.
type Figure struct {
	Name    string
	Summary string
	// Takes lists those of "nodes", "graphs", "runs" and "set" that the figure
	// heeds. The others are refused before Open.
	Takes []string
	// Open checks a request, and must be quick.
	Open func(Request) (*campaign.Campaign, error)
}
