package bcp

import (
	"math"
	"slices"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

type property = spec.Property[state, action]

// A view is one node's turn, with the states around the step.
type view struct {
	*turn
	before, after *state
}

func (v view) was() *node { return &v.before.Nodes[v.Node] }
func (v view) is() *node  { return &v.after.Nodes[v.Node] }

func anyTurn(test func(view) bool) func(before *state, a action, after *state) bool {
	return func(before *state, _ action, after *state) bool {
		for _, t := range after.Last.Turns {
			if test(view{t, before, after}) {
				return true
			}
		}
		return false
	}
}

// everyTurn requires holds of each turn that on selects.
func everyTurn(name string, on, holds func(view) bool) property {
	broken := anyTurn(func(v view) bool { return on(v) && !holds(v) })
	return spec.AlwaysStep(name, anyTurn(on), func(before *state, a action, after *state) bool { return !broken(before, a, after) })
}

func someTurn(name string, holds func(view) bool) property {
	return spec.SometimesStep(name, anyTurn(holds))
}

func everyNode(holds func(n *node, b book) bool) func(*state) bool {
	return func(s *state) bool {
		for i := range s.Nodes {
			if !holds(&s.Nodes[i], s.Ghost.Books[i]) {
				return false
			}
		}
		return true
	}
}

func reports(kind string) func(view) bool {
	return func(v view) bool {
		_, ok := v.Reported(kind)
		return ok
	}
}

func sends(v view) bool     { return len(v.Sent) > 0 }
func sendsData(v view) bool { return sends(v) && !v.Sent[0].Frame.Beacon }
func chooses(v view) bool   { return sendsData(v) && v.Kind == spec.InputTimer }
func hears(v view) bool     { return v.Kind == spec.InputReceive && !v.is().Sink }

func (m *search) properties() []property {
	return slices.Concat(m.queueProperties(), m.routingProperties(), m.networkProperties())
}

func (m *search) queueProperties() []property {
	r := m.rules
	overflows := func(v view) bool {
		return reports(reportDiscard)(v) && (v.Kind == spec.InputDone || m.arrival(v.turn))
	}
	serves := func(v view) bool { return chooses(v) && !v.was().Sending && len(v.was().Data) > 0 }
	return []property{
		spec.Always[action]("queue-sum", everyNode(func(n *node, b book) bool { return n.Backlog() == b.Unbounded })),
		spec.Always[action]("nulls-bounded", everyNode(func(_ *node, b book) bool { return b.Owed >= 0 })),
		spec.Always[action]("queue-bound", everyNode(func(n *node, _ book) bool { return m.placesTaken(n) <= r.Size })),
		everyTurn("overflow-oldest", overflows, m.discardedOldest),
		everyTurn("null-when-empty", reports(reportNull), func(v view) bool { return len(v.was().Data) == 0 }),
		everyTurn("service-order", serves, func(v view) bool {
			waiting := v.was().Data
			if r.Service == FIFO {
				return v.Sent[0].Frame.Packet == waiting[0]
			}
			return v.Sent[0].Frame.Packet == waiting[len(waiting)-1]
		}),
		everyTurn("advertised-backlog", sends, func(v view) bool {
			return v.Sent[0].Frame.Backlog == v.is().Held()+v.is().Virtual
		}),
		someTurn("overflow", overflows),
		someTurn("null-sent", reports(reportNull)),
		someTurn("choice-of-packet", func(v view) bool { return serves(v) && len(v.was().Data) > 1 }),
		someTurn("virtual-advertised", func(v view) bool { return sends(v) && v.is().Virtual > 0 }),
	}
}

// placesTaken is stated apart from Occupancy, so that a mistake there breaks a claim.
func (m *search) placesTaken(n *node) int {
	return len(n.Data) + count(n.Sending && !m.rules.FlightSlot)
}

// discardedOldest holds if the queue was full, and all but its oldest packet remain.
func (m *search) discardedOldest(v view) bool {
	was, is := v.was(), v.is()
	switch {
	case len(was.Data) == 0:
		// The packet in flight takes the only place, so the arrival is the oldest that waits.
		return !m.rules.FlightSlot && m.rules.Size == 1
	case v.Kind == spec.InputDone && m.rules.Service == FIFO:
		return len(was.Data) == m.rules.Size && slices.Equal(is.Data, was.Data)
	}
	return m.placesTaken(was) == m.rules.Size && slices.Equal(is.Data[:len(is.Data)-1], was.Data[1:])
}

// weights returns the weight of the link that a node chose, the largest of its
// weights, and how many different positive ones it had at least.
func (m *search) weights(v view) (chosen, largest float64, contested bool) {
	n := v.was()
	chosen = math.Inf(-1)
	for i := range n.Links {
		w := m.rules.Weight(n.Backlog(), &n.Links[i])
		if n.Links[i].Peer == v.Sent[0].To {
			chosen = w
		}
		contested = contested || w > 0 && largest > 0 && w != largest
		largest = max(largest, w)
	}
	return chosen, largest, contested
}

func (m *search) routingProperties() []property {
	r := m.rules
	learns := func(v view) bool {
		return v.Kind == spec.InputDone && v.was().Radio == sendingData && !v.is().Sink && r.Arithmetic != Markov
	}
	return []property{
		everyTurn("positive-weight", chooses, func(v view) bool {
			chosen, _, _ := m.weights(v)
			return chosen > 0
		}),
		everyTurn("largest-weight", chooses, func(v view) bool {
			chosen, largest, _ := m.weights(v)
			return chosen >= largest
		}),
		everyTurn("retry-limit", sendsData, func(v view) bool { return v.after.Ghost.Books[v.Node].Frames <= r.Attempts }),
		everyTurn("overheard-backlog", hears, func(v view) bool {
			i, known := v.is().find(v.From)
			return known && (m.instant || v.is().Links[i].Backlog == v.Frame.Backlog)
		}),
		everyTurn("link-estimate", learns, m.averaged),
		someTurn("held", func(v view) bool { return v.Kind == spec.InputTimer && v.Timer == holdTimer && !sends(v) }),
		someTurn("choice-of-neighbour", func(v view) bool {
			if !chooses(v) {
				return false
			}
			_, _, contested := m.weights(v)
			return contested
		}),
		someTurn("give-up", reports(reportGiveUp)),
		someTurn("overheard", func(v view) bool { return hears(v) && !v.Frame.Beacon && v.Dst != v.Node }),
	}
}

// averaged holds if both estimates moved as section 4.3 says, but for rounding.
func (m *search) averaged(v view) bool {
	try := v.was().Try
	i, _ := v.was().find(try.To)
	was, is := v.was().Links[i], v.is().Links[i]
	near := func(is, was, sample int) bool {
		past := float64(m.rules.Memory) / 100
		return math.Abs(float64(is)-past*float64(was)-(1-past)*float64(sample)) < 1
	}
	switch {
	case v.Acked:
		return near(is.ETX, was.ETX, try.Attempts*OneTransmission) && near(is.Time, was.Time, m.rules.Ticks(v.Time))
	case try.Attempts >= m.rules.Attempts:
		return near(is.ETX, was.ETX, 2*try.Attempts*OneTransmission) && is.Time == was.Time
	}
	return is.ETX == was.ETX && is.Time == was.Time
}

func (m *search) networkProperties() []property {
	relays := func(v view) bool { return m.trails && addressed(v.turn) && m.arrival(v.turn) && !v.Frame.Packet.Null }
	delivers := func(v view) bool { return len(v.Delivered) > 0 }
	return []property{
		spec.Always[action]("accounted", accounted),
		everyTurn("only-duplicates-dropped", func(v view) bool { return reports(reportDuplicate)(v) && !v.Frame.Packet.Null }, func(v view) bool {
			p := v.Frame.Packet
			return v.before.Ghost.Closed[p.ID] || anyCopy(v.before, p.ID, p.Hops+1)
		}),
		spec.AlwaysWhen[action]("network-sum", landed, func(s *state) bool {
			sum := s.Ghost.Absorbed
			for i := range s.Nodes {
				sum += s.Nodes[i].Backlog()
			}
			return sum <= s.Submitted
		}),
		everyTurn("loop-free", relays, func(v view) bool {
			trail := v.after.Ghost.trail(v.turn)
			return !slices.Contains(trail[:len(trail)-1], v.Node)
		}),
		spec.EventuallyAlways[action]("no-starvation", m.level),
		spec.EventuallyAlways[action]("gradient-restored", func(s *state) bool {
			return s.Ghost.Absorbed == s.Submitted-m.old && slices.EqualFunc(s.Nodes, m.standing,
				func(n node, standing int) bool { return n.Backlog() == standing })
		}),
		everyTurn("new-packets-first", delivers, func(v view) bool {
			return !slices.ContainsFunc(v.Delivered, func(d network.Delivery) bool { return d.Packet < m.old })
		}),
		someTurn("delivery", delivers),
		someTurn("duplicate-dropped", reports(reportDuplicate)),
		spec.Sometimes[action]("backpressure", func(s *state) bool { return !m.level(s) }),
	}
}

func accounted(s *state) bool {
	var room [64]bool
	found := append(room[:0], s.Ghost.Closed...)
	eachCopy(s, func(p *Packet) { found[p.ID] = true })
	return !slices.Contains(found, false)
}

// landed holds when no packet is in flight, where both ends might count it.
func landed(s *state) bool {
	for i := range s.Nodes {
		if s.Nodes[i].Sending {
			return false
		}
	}
	return true
}

// level holds if, between unbounded queues, no working link has a positive
// weight: all that backpressure can move has moved.
func (m *search) level(s *state) bool {
	for i := range s.Nodes {
		n := &s.Nodes[i]
		for _, peer := range m.Topology.Neighbours(i) {
			l := m.rules.NewLink(peer)
			if j, known := n.find(peer); known {
				l = n.Links[j]
			}
			l.Backlog = s.Ghost.Books[peer].Unbounded
			if m.rules.Weight(s.Ghost.Books[i].Unbounded, &l) > 0 && m.Between(s, i, peer) > 0 {
				return false
			}
		}
	}
	return true
}
