package bvr

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/motecheck/motecheck/internal/figures"
	"github.com/motecheck/motecheck/models/bvr"
)

// A method is one way to route. With no beacons it is greedy on true positions.
type method struct {
	r, k   int
	twoHop bool
	// printed leaves out the check for a destination that is a neighbour.
	printed bool
}

// A tally is what one method did with a field's routes.
type tally struct {
	// lengths has the hops of each route, or 0 where it failed or had to flood.
	lengths []int
	scopes  int
	// fetches never lapse, as if all routes came between two adverts.
	fetches []bvr.Fetch
}

// fetch gives a node all the answers at once.
func (t *tally) fetch(node int) {
	t.fetches[node].Ask()
	t.fetches[node].EndWait()
}

func (t *tally) failures() (n int) {
	for _, hops := range t.lengths {
		if hops == 0 {
			n++
		}
	}
	return n
}

func (t *tally) success() float64 { return 100 - 100*float64(t.failures())/float64(len(t.lengths)) }

// A bench routes the same pairs over one field by several methods.
type bench struct {
	*field
	ctx   context.Context
	rules bvr.Rules
	rng   *rand.Rand
	pairs [][2]int
	hops  []bvr.Hop

	checks   [len(safety)]int64
	failures [len(safety)]string
}

// safety names the model's claims that are checked on every route.
var safety = [...]string{progress: "greedy-progress", ends: "forwarding-ends", scope: "scope-suffices"}

const (
	progress = iota
	ends
	scope
)

func (b *bench) check(property int, ok bool, pair [2]int, what string) bool {
	if b.checks[property]++; !ok && b.failures[property] == "" {
		b.failures[property] = fmt.Sprintf("the packet from node %d to node %d, of %d, %s", pair[0], pair[1], len(b.points), what)
	}
	return ok
}

func (b *bench) report(out *figures.Outcome) {
	for _, c := range bvr.Protocol.Claims {
		if i := slices.Index(safety[:], c.Name); i >= 0 {
			out.Check(bvr.Protocol.Name, c.Name, c.Section, c.Statement, b.checks[i], b.failures[i])
		}
	}
}

func (b *bench) draw(routes int) {
	for n := len(b.points); n > 1 && len(b.pairs) < routes; {
		from := b.rng.IntN(n)
		b.pairs = append(b.pairs, [2]int{from, (from + 1 + b.rng.IntN(n-1)) % n})
	}
}

func (b *bench) run(m method) *tally {
	t, rules := &tally{lengths: make([]int, len(b.pairs)), fetches: make([]bvr.Fetch, len(b.points))}, b.rules
	rules.Direct, rules.TwoHop = rules.Direct && !m.printed, m.twoHop
	for i := 0; i < len(b.pairs) && (i%256 != 0 || b.ctx.Err() == nil); i++ {
		if m.r == 0 {
			t.lengths[i] = b.geographic(m, t, b.pairs[i])
		} else {
			t.lengths[i] = b.route(&rules, m, t, b.pairs[i])
		}
	}
	return t
}

// route takes one packet hop by hop through the model's forwarding rules.
func (b *bench) route(rules *bvr.Rules, m method, t *tally, pair [2]int) int {
	at, goal := pair[0], b.views[pair[1]].Position
	p := rules.Start(pair[1], goal[:min(m.r, len(goal))].Closest(m.k))
	p.Minima = p.Lowered(b.views[at].Position)
	for stalled := 0; at != p.Dest; {
		v := b.view(at, t.fetches[at].Keeps())
		b.hops = rules.Best(&v, &p, nil, b.hops[:0])
		h, found := b.pick(b.hops)
		if rules.MustFetch(t.fetches[at], b.hops) {
			t.fetch(at)
			continue
		}
		if !found || stalled > len(b.points) {
			b.check(ends, false, pair, "is stuck or goes round a loop")
			return 0
		}
		asked, before := p.Beyond, p.Minima
		if p = rules.Stamp(&v, p, h); h.Mode == bvr.Flood {
			// Node i is beacon i, so the destination's position has its distance from here.
			b.check(scope, at < len(goal) && goal[at] <= p.Scope, pair, fmt.Sprintf("is flooded from node %d with scope %d, which falls short", at, p.Scope))
			b.check(ends, true, pair, "")
			t.scopes += p.Scope
			return 0
		}
		at, p.Minima = h.To, p.Lowered(b.views[h.To].Position)
		lowered := !slices.Equal(before, p.Minima)
		if stalled++; lowered {
			stalled = 0
		}
		if h.Towards != h.To {
			lowered = !slices.Equal(before, p.Lowered(b.views[h.Towards].Position))
		}
		if h.Mode == bvr.Greedy && h.Towards != p.Dest && h.To != asked && !b.check(progress, lowered, pair, "makes a greedy hop that lowers no minimum") {
			return 0
		}
	}
	b.check(ends, true, pair, "")
	return p.Hops
}

// pick breaks a tie at random.
func (b *bench) pick(hops []bvr.Hop) (h bvr.Hop, found bool) {
	if len(hops) == 0 {
		return h, false
	}
	return hops[b.rng.IntN(len(hops))], true
}

// geographic is the baseline: greedy on true positions, with no way round a void.
func (b *bench) geographic(m method, t *tally, pair [2]int) (hops int) {
	goal := b.points[pair[1]]
	for at := pair[0]; at != pair[1]; {
		best, least := bvr.Neighbour{ID: at}, b.points[at].apart(goal)
		for _, n := range b.view(at, t.fetches[at].Keeps()).Neighbours {
			if d := b.points[n.ID].apart(goal); d < least {
				best, least = n, d
			}
		}
		switch {
		case best.ID == at && (!m.twoHop || t.fetches[at].Keeps()):
			return 0
		case best.ID == at:
			t.fetch(at)
		case best.ID == best.Via:
			at, hops = best.ID, hops+1
		default:
			at, hops = best.ID, hops+2
		}
	}
	return hops
}

// state returns the mean and largest number of neighbours that the nodes ended
// up holding, and the percentage that fetched two-hop ones.
func (b *bench) state(t *tally) (mean, most, fetched float64) {
	for node, fetch := range t.fetches {
		has := fetch.Keeps()
		held := float64(len(b.view(node, has).Neighbours))
		if mean, most = mean+held, math.Max(most, held); has {
			fetched++
		}
	}
	n := float64(len(t.fetches))
	return mean / n, most, 100 * fetched / n
}

// stretch compares path lengths over the routes that both methods completed.
func stretch(ours, baseline *tally) float64 {
	var a, b float64
	for i, hops := range ours.lengths {
		if hops > 0 && baseline.lengths[i] > 0 {
			a, b = a+float64(hops), b+float64(baseline.lengths[i])
		}
	}
	return a / b
}
