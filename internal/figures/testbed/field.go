// Package testbed runs a protocol's reference nodes on a simulated field, with the
// protocol's monitor judging every event.
package testbed

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/motecheck/motecheck/spec"
)

// A Place is a position in metres.
type Place struct{ X, Y float64 }

// A Field is nodes in the plane, linked where they are within reach. Node 0 is the sink.
type Field struct {
	*spec.Topology
	Places []Place
	reach  float64
}

// Strew adds nodes at random to some fixed ones, until the field is connected.
func Strew(rng *rand.Rand, fixed []Place, nodes int, size Place, reach float64) (*Field, error) {
	const tries = 1000
	for range tries {
		f := &Field{Places: append([]Place(nil), fixed...), reach: reach}
		for len(f.Places) < nodes {
			f.Places = append(f.Places, Place{size.X * rng.Float64(), size.Y * rng.Float64()})
		}
		var links []spec.Link
		for a := range f.Places {
			for b := range a {
				if f.Distance(a, b) <= 1 {
					links = append(links, spec.Link{A: b, B: a})
				}
			}
		}
		var err error
		if f.Topology, err = spec.NewTopology("field", spec.Numbered(len(f.Places)), links); err != nil || f.Connected() {
			return f, err
		}
	}
	return nil, fmt.Errorf("none of %d fields of %d nodes was connected", tries, nodes)
}

// Distance is in units of the radio's reach.
func (f *Field) Distance(a, b int) float64 {
	return math.Hypot(f.Places[a].X-f.Places[b].X, f.Places[a].Y-f.Places[b].Y) / f.reach
}

// FloorNote describes Floor and its Loss.
const FloorNote = "The paper measured real radios, so only the shapes can agree. Ours is a simulated floor of 100 by 30 m with the sink at one end, " +
	"a new one for each run. Radios reach 28 m; the chance of missing a frame or an ack is 2% up to 17 m, and rises to 70%. Frames do not collide."

// Floor stands in for an indoor testbed of about five hops.
func Floor(rng *rand.Rand, nodes int) (*Field, error) {
	return Strew(rng, []Place{{0, 15}}, nodes, Place{100, 30}, 28)
}

// Loss is the chance that a frame is missed: small nearby, with a grey zone further out.
func (f *Field) Loss(from, to int) float64 {
	const near, least, most = 0.6, 0.02, 0.7
	return least + (most-least)*max(0, f.Distance(from, to)-near)/(1-near)
}
