package bcp

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/models/simulator"
	"github.com/motecheck/motecheck/spec"
)

func profile(t *testing.T, name string) *Rules {
	t.Helper()
	p, err := spec.FindProfile(profiles, name)
	require.NoError(t, err)
	r := NewRules()
	require.NoError(t, spec.Apply(r.Params(), p.Set))
	return r
}

func TestSection31Weight(t *testing.T) {
	l := Link{Backlog: 3, ETX: 175, Time: 4}
	assert.InDelta(t, (9-3-2*1.75)*1_000_000/4, profile(t, "paper").Weight(9, &l), 0)
	assert.InDelta(t, (9-3-3)*2500, profile(t, "tinyos").Weight(9, &l), 0)
	assert.InDelta(t, 9-3-2*1.75, profile(t, "contiki").Weight(9, &l), 0)
}

func TestSection41LargestPositiveWeightWins(t *testing.T) {
	r := NewRules()
	links := []Link{
		{Backlog: 2, ETX: 100, Time: 1000}, {Backlog: 0, ETX: 100, Time: 2000},
		{Backlog: 0, ETX: 200, Time: 1000}, {Backlog: 0, ETX: 100, Time: 8000},
	}
	assert.Equal(t, []int{0, 1, 2}, r.best(nil, 6, links))
	assert.Equal(t, []int{1}, r.best(nil, 4, links))
	assert.Empty(t, r.best(nil, 2, links), "a weight of zero is not enough")
}

func TestSection43Estimates(t *testing.T) {
	r := profile(t, "tinyos")
	l := r.NewLink(1)
	r.Learn(&l, false, 1, 9)
	assert.Equal(t, r.NewLink(1), l, "an attempt that is not the last teaches nothing")
	r.Learn(&l, true, 2, 21)
	assert.Equal(t, Link{Peer: 1, ETX: 110, Time: 3}, l)
	r.Learn(&l, false, 5, 40)
	assert.Equal(t, Link{Peer: 1, ETX: 199, Time: 3}, l)

	r, l = profile(t, "contiki"), r.NewLink(1)
	var seen []int
	for _, acked := range []bool{false, false, true} {
		r.Learn(&l, acked, 1, 1)
		seen = append(seen, l.ETX)
	}
	assert.Equal(t, []int{100, 200, 200}, seen)
}

func TestSection45FloatingQueue(t *testing.T) {
	r, null := NewRules(), Packet{Null: true}
	r.Size = 2
	var q Queue
	for id := range 3 {
		discarded, overflow := r.Admit(&q, Packet{ID: id + 1})
		assert.Equal(t, id == 2, overflow)
		assert.Equal(t, id/2, discarded.ID)
	}
	var served []Packet
	for q.Backlog() > 0 {
		r.Serve(&q, null)
		served = append(served, q.Flight)
		q.Depart()
	}
	assert.Equal(t, []Packet{{ID: 3}, {ID: 2}, null}, served)
}

func TestFilters(t *testing.T) {
	p := Packet{Origin: 4, Seq: 1, Hops: 2, ID: 9}
	null, looped := Packet{Origin: 4, Seq: 1, Hops: 2, Null: true}, p.Relayed().Relayed()
	for name, want := range map[string][3]bool{"paper": {}, "tinyos": {true, false, false}, "contiki": {true, true, true}} {
		r := profile(t, name)
		after := func(from int, second Packet) bool {
			var taken Taken
			require.False(t, r.Duplicate(&taken, 1, p))
			return r.Duplicate(&taken, from, second)
		}
		assert.True(t, after(1, p), name)
		assert.Equal(t, want, [3]bool{after(1, null), after(1, looped), after(2, p)}, name)
	}
}

// The refinement again, by a second route: two whole networks, one with
// unbounded queues, put the same backlogs on the same links at the same times.
func TestSection33FloatingQueuesSendAsUnboundedOnes(t *testing.T) {
	type sent struct {
		at                time.Duration
		from, to, backlog int
	}
	nulls := 0
	rapid.Check(t, func(t *rapid.T) {
		g := topology(t, rapid.SampledFrom([]string{"line:6", "grid:2x3", "ring:6"}).Draw(t, "topology"))
		seed, size := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 4).Draw(t, "queue")
		sources := rapid.SliceOfN(rapid.IntRange(1, 5), 30, 60).Draw(t, "sources")
		run := func(size int) (frames []sent) {
			s, err := simulator.New(g, Implementation(), simulator.Options{
				Seed: seed, Set: spec.Settings{"queue": strconv.Itoa(size), "attempts": "2"}, Overhear: true,
				Loss: func(int, int) float64 { return 0.2 },
				Watch: func(in *spec.Input, outputs []spec.Output) {
					for _, out := range outputs {
						if h, err := Decode(out.AM, out.Payload); err == nil {
							frames = append(frames, sent{in.Time, in.Node, out.Dst, h.Backlog})
							nulls += count(h.Packet.Null)
						}
					}
				},
			})
			require.NoError(t, err)
			for node := range g.Len() {
				s.Boot(node)
			}
			for id, node := range sources {
				s.After(time.Duration(id)*time.Millisecond, func() { s.Submit(node, spec.Packet{ID: id}) })
			}
			require.NoError(t, s.Run(time.Second))
			return frames
		}
		require.Equal(t, run(1000), run(size))
	})
	assert.Positive(t, nulls)
}

func TestDecodeReadsARecordedFrame(t *testing.T) {
	h, err := Decode(AMData, []byte{0, 0, 0x0b, 0x52, 0, 5, 0, 0, 0, 1, 0x0b, 0x5f, 0, 2, 0, 4, 1, 0x0b, 0, 2, 0, 0, 0, 4})
	require.NoError(t, err)
	assert.Equal(t, Header{
		Frame: Frame{Backlog: 5, Packet: Packet{Origin: 2, Seq: 4, ID: 4}}, Counter: 11, Offer: 2, Checksum: 0x0b5f, Sum: 0x0b5f,
	}, h)
}

func FuzzDecode(f *testing.F) {
	for _, frame := range []Frame{{Beacon: true, Backlog: 7}, {Backlog: 300, NextBacklog: 2, Packet: Packet{Origin: 9, Seq: 3, Hops: 1, ID: 77}}} {
		am, payload := engine{}.Encode(&frame)
		f.Add(am, payload)
	}
	f.Fuzz(func(t *testing.T, am int, payload []byte) {
		first, err := Decode(am, payload)
		if err != nil {
			return
		}
		second, err := Decode(engine{}.Encode(&first.Frame))
		require.NoError(t, err)
		assert.Equal(t, first.Frame, second.Frame)
		assert.Equal(t, second.Sum&0xFFFF, second.Checksum)
	})
}
