package bvr

import (
	"slices"

	"github.com/motecheck/motecheck/models/internal/claim"
	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type (
	action   = network.Action
	property = spec.Property[state, action]
)

func (x *search) properties() []property {
	return slices.Concat(x.routeProperties(), x.serviceProperties(), x.treeProperties())
}

func delivered(s *state) bool {
	return !slices.ContainsFunc(s.Ghost.Routes, func(r route) bool { return !r.Delivered })
}

func revisited(s *state) bool {
	return slices.ContainsFunc(s.Ghost.Routes, func(r route) bool { return r.Revisited })
}

// sends selects the steps that put on the air a packet of which test is true.
func sends(test func(p *Packet) bool) func(*state, action, *state) bool {
	return func(_ *state, a action, after *state) bool {
		f := &after.Last.Sent.Frame
		return a.Kind == network.Transmit && f.Kind == Data && test(&f.Packet)
	}
}

func inMode(m Mode) func(*state, action, *state) bool {
	return sends(func(p *Packet) bool { return p.Mode == m })
}

func (x *search) routeProperties() []property {
	pending := func(s *state) bool { return !delivered(s) }
	// The paper promises nothing on stale coordinates, or once a link has failed
	// more often than it is retried, or across a partition.
	excused := func(s *state) bool {
		return s.Ghost.Moved || s.Ghost.Losses > x.rules.Retries || x.parted
	}
	starts := func(_ *state, _ action, after *state) bool { return after.Last.Any(startsFlood) }
	suffices := func(_ *state, _ action, after *state) bool {
		return !after.Last.Any(func(t *turn) bool { return startsFlood(t) && !x.reaches(after, t) })
	}
	return []property{
		spec.LeadsTo[action]("delivery", pending, func(s *state) bool { return delivered(s) || s.Ghost.FloodLost || excused(s) }),
		spec.LeadsTo[action]("delivery-despite-loss", pending, func(s *state) bool { return delivered(s) || excused(s) }),
		spec.LeadsTo[action]("forwarding-ends", func(s *state) bool { return !idle(s) }, idle),
		spec.AlwaysStep("greedy-progress", func(before *state, a action, after *state) bool {
			return inMode(Greedy)(before, a, after) && !after.Ghost.Moved
		}, x.progresses),
		spec.AlwaysStep("scope-suffices", func(before *state, a action, after *state) bool {
			return !after.Ghost.Moved && starts(before, a, after)
		}, suffices),
		spec.AlwaysStep("stale-scope-suffices", starts, suffices),
		spec.Always[action]("no-revisit", func(s *state) bool { return !revisited(s) }),
		spec.SometimesStep("greedy-hop", inMode(Greedy)),
		spec.SometimesStep("fallback-hop", inMode(Fallback)),
		spec.SometimesStep("flood-delivers", func(before *state, a action, after *state) bool {
			return inMode(Flood)(before, a, after) && after.Last.Any(func(t *turn) bool { return len(t.Delivered) > 0 })
		}),
	}
}

// startsFlood reports whether a turn turns a packet into a flood.
func startsFlood(t *turn) bool {
	relays := t.Kind == spec.InputReceive && t.Frame.Kind == Data && t.Frame.Packet.Mode == Flood && t.Frame.Packet.Dest != t.Node
	return !relays && slices.ContainsFunc(t.Sent, isFlood)
}

func isFlood(tx network.Transmission[Frame]) bool {
	return tx.Frame.Kind == Data && tx.Frame.Packet.Mode == Flood
}

// reaches compares the floods that a turn starts with the network as it is.
func (x *search) reaches(s *state, t *turn) bool {
	hops := x.Hops(s, t.Node)
	return !slices.ContainsFunc(t.Sent, func(tx network.Transmission[Frame]) bool {
		return isFlood(tx) && tx.Frame.Packet.Scope < hops[tx.Frame.Packet.Dest]
	})
}

// progresses holds a greedy hop to the true position of the node that it makes
// for, and to the minima that the sender had.
func (x *search) progresses(before *state, a action, after *state) bool {
	h := &before.Nodes[a.Node].Queue[0]
	if h.Hop.Towards == h.Packet.Dest && x.rules.Direct || h.Hop.Towards == h.Packet.Beyond {
		return true
	}
	return !slices.Equal(h.Packet.Lowered(after.Nodes[h.Hop.Towards].position()), h.Packet.Minima)
}

func (x *search) serviceProperties() []property {
	return []property{
		spec.SometimesStep("two-hop-route", sends(func(p *Packet) bool { return p.Beyond != None })),
		spec.AlwaysStep("fetch-on-demand", func(_ *state, a action, after *state) bool {
			return a.Kind == network.Transmit && after.Last.Sent.Frame.Kind == Query && !after.Ghost.Moved
		}, func(before *state, a action, _ *state) bool {
			n := &before.Nodes[a.Node]
			return len(n.Queue) > 0 && (len(n.Queue[0].Failed) > 0 || !slices.ContainsFunc(x.Topology.Neighbours(a.Node), func(peer int) bool {
				p := &n.Queue[0].Packet
				return !slices.Equal(p.Lowered(before.Nodes[peer].position()), p.Minima)
			}))
		}),
		spec.AlwaysStep("location-correct", func(_ *state, _ action, after *state) bool {
			g := &after.Ghost
			return after.Last.Any(answered) && !g.Moved && g.Losses <= x.rules.Retries && !x.parted
		}, func(_ *state, _ action, after *state) bool {
			return !after.Last.Any(func(t *turn) bool {
				p := &t.Frame.Packet
				return answered(t) && !slices.Equal(p.Carried, after.Nodes[p.Payload].position())
			})
		}),
		spec.SometimesStep("lookup-answered", func(_ *state, _ action, after *state) bool { return after.Last.Any(answered) }),
	}
}

func answered(t *turn) bool {
	p := &t.Frame.Packet
	return t.Kind == spec.InputReceive && t.Frame.Kind == Data && p.Purpose == Answer && p.Dest == t.Node
}

func (x *search) treeProperties() []property {
	moved := func(t *turn) bool {
		_, ok := t.Reported(EventCoordinates)
		return ok
	}
	return []property{
		// No rule builds the coordinates of a settled start.
		claim.Settles[action]("coordinates-settle", x.cold, x.correct),
		spec.AlwaysStep("hops-follow-parent", func(_ *state, _ action, after *state) bool { return after.Last.Any(moved) },
			func(_ *state, _ action, after *state) bool {
				return !after.Last.Any(func(t *turn) bool {
					return moved(t) && after.Nodes[t.Node].Trees[t.Frame.Slot].Hops != t.Frame.Offers[0].Hops+1
				})
			}),
		spec.SometimesStep("parent-switch", func(before *state, _ action, after *state) bool {
			return after.Last.Any(func(t *turn) bool {
				return moved(t) && before.Nodes[t.Node].Trees[t.Frame.Slot].Parent != None
			})
		}),
	}
}

// correct reports whether every node has its true distances from the beacons in
// its reach, and its neighbours know them.
func (x *search) correct(s *state) bool {
	truth := x.truth(s)
	for id := range s.Nodes {
		if misplaced(s, id, truth) || x.misknown(s, id) {
			return false
		}
	}
	return s.Ghost.Started
}
