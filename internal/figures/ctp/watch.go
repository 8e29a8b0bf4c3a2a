package ctp

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/motecheck/motecheck/internal/figures/testbed"
	model "github.com/motecheck/motecheck/models/ctp"
	"github.com/motecheck/motecheck/spec"
)

// slots are the parts of a run in which beacons are counted.
const slots = 10

// A watch measures one run from its events.
type watch struct {
	*testbed.Run
	floor    *testbed.Field
	duration time.Duration

	beacons [slots]float64
	// frames and deliveries are those of the settled tree, before the deaths.
	frames, deliveries float64
	sent               []int
	// repair runs from a node's first frame to a dead parent until its first to
	// a live one, and response from an inconsistency until the next beacon.
	repair, response waits
}

func newWatch(floor *testbed.Field, duration time.Duration) *watch {
	return &watch{
		floor: floor, duration: duration, sent: make([]int, floor.Len()),
		repair: waits{since: map[int]float64{}}, response: waits{since: map[int]float64{}},
	}
}

// waits averages the times from a start to an end at any node.
type waits struct {
	since      map[int]float64
	sum, count float64
}

func (w *waits) start(e *spec.Event) {
	if _, waiting := w.since[e.Node]; !waiting {
		w.since[e.Node] = e.Time
	}
}

func (w *waits) end(e *spec.Event) {
	if since, waiting := w.since[e.Node]; waiting {
		w.sum, w.count = w.sum+e.Time-since, w.count+1
		delete(w.since, e.Node)
	}
}

func (w *waits) mean() float64 { return w.sum / w.count }

func (w *watch) observe(e *spec.Event) {
	share := e.Time / w.duration.Seconds()
	settled := share > 1.0/6 && share < 0.5
	switch e.Kind {
	case model.EventInconsistency:
		w.response.start(e)
	case spec.EventDeliver:
		if id, _ := e.Fields.Int("packet"); settled && w.Packets[id].Copies == 1 {
			w.deliveries++
		}
	case spec.EventTx:
		if settled {
			w.frames++
		}
		w.transmission(e, int(share*slots))
	}
}

func (w *watch) transmission(e *spec.Event, slot int) {
	switch {
	case e.Dst != spec.Broadcast && w.On(e.Dst):
		w.sent[e.Node]++
		w.repair.end(e)
	case e.Dst != spec.Broadcast:
		w.repair.start(e)
	case slot < slots:
		w.beacons[slot]++
		w.response.end(e)
	}
}

func (w *watch) beaconsUntil(slot int) (sum float64) {
	for _, n := range w.beacons[:slot] {
		sum += n
	}
	return sum
}

func (w *watch) cost() float64 { return w.frames / w.deliveries }

func (w *watch) killBusiest() {
	for range deaths {
		busiest := slices.Index(w.sent, slices.Max(w.sent))
		w.sent[busiest] = -1
		w.Kill(busiest)
	}
}

// joined lists the live nodes that have a path to the root.
func (w *watch) joined() (nodes []int) {
	g := w.floor.Graph()
	search := traverse.BreadthFirst{
		Traverse: func(e graph.Edge) bool { return w.On(int(e.From().ID())) && w.On(int(e.To().ID())) },
		Visit:    func(n graph.Node) { nodes = append(nodes, int(n.ID())) },
	}
	search.Walk(g, g.Node(0), nil)
	return nodes[1:]
}
