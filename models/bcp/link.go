package bcp

import (
	"slices"
	"time"
)

// OneTransmission is an ETX of 1. Estimates are kept in hundredths.
const OneTransmission = 100

// A Link is what a node knows of one neighbour.
type Link struct {
	Peer int
	// Backlog is the last that the neighbour was heard to advertise.
	Backlog int
	ETX     int
	// Time is the mean ticks from a packet's first attempt to its ack: the
	// inverse of the rate.
	Time int

	chain chain
}

// A chain counts the attempts, and those acked, that followed an ack and a failure.
type chain struct {
	AfterAck, AfterFailure struct{ Tried, Acked int }
	Failed                 bool
}

// NewLink returns the estimates for a neighbour that nothing has been sent to:
// one transmission, of a millisecond.
func (r *Rules) NewLink(peer int) Link {
	return Link{Peer: peer, ETX: OneTransmission, Time: r.Ticks(time.Millisecond)}
}

// Ticks measures a time as a sample for the rate, which is at least 1.
func (r *Rules) Ticks(d time.Duration) int {
	return max(1, int(d.Microseconds()*int64(r.Clock)/1_000_000))
}

// Weight is Equation 5, for a node with that backlog, up to a positive factor.
func (r *Rules) Weight(backlog int, l *Link) float64 {
	difference, penalty := backlog-l.Backlog, r.V*l.ETX
	switch r.Arithmetic {
	case Rounded:
		return float64((difference - penalty/OneTransmission) * (10_000 / l.Time))
	case Markov:
		return float64(difference*OneTransmission-penalty) / OneTransmission
	}
	return float64((difference*OneTransmission-penalty)*r.Clock) / float64(OneTransmission*l.Time)
}

// Average is the moving average of section 4.3, rounded down.
func (r *Rules) Average(past, sample int) int {
	return (r.Memory*past + (100-r.Memory)*sample) / 100
}

// AverageRate is the other reading of section 4.3: the time whose inverse is the
// moving average of the rates, rounded down. The authors' code averages times.
func (r *Rules) AverageRate(past, sample int) int {
	return max(1, int(100/(float64(r.Memory)/float64(past)+float64(100-r.Memory)/float64(sample))))
}

// Exhausted reports whether a packet that has had so many attempts gets no more.
func (r *Rules) Exhausted(attempts int) bool {
	if r.fault == extraAttempt {
		attempts--
	}
	return attempts >= r.Attempts
}

// Learn updates a link's estimates at the end of an attempt, which is a
// packet's last unless it failed and more are allowed. Ticks have passed since
// its first.
func (r *Rules) Learn(l *Link, acked bool, attempts, ticks int) {
	switch {
	case r.fault == frozenETX:
	case r.Arithmetic == Markov:
		l.ETX = l.chain.step(acked)
	case acked:
		l.ETX, l.Time = r.Average(l.ETX, attempts*OneTransmission), r.Average(l.Time, ticks)
	case r.Exhausted(attempts):
		// The count was cut short, so it is doubled, as the authors' code does.
		l.ETX = r.Average(l.ETX, 2*attempts*OneTransmission)
	}
}

// step counts an attempt and returns the ETX of the state that it leads to.
// Each state starts with one success to its credit.
func (c *chain) step(acked bool) int {
	from, to := &c.AfterAck, &c.AfterFailure
	if c.Failed {
		from = &c.AfterFailure
	}
	from.Tried++
	if acked {
		from.Acked++
		to = &c.AfterAck
	}
	c.Failed = !acked
	return OneTransmission * (to.Tried + 1) / (to.Acked + 1)
}

// best appends the indexes of the links that share the largest weight, if it is
// positive (section 4.1).
func (r *Rules) best(ties []int, backlog int, links []Link) []int {
	largest := 0.0
	for i := range links {
		w := r.Weight(backlog, &links[i])
		switch {
		case w < 0 || w == 0 && r.fault != zeroWeight:
		case w > largest || r.fault == lastPositive:
			largest, ties = w, append(ties[:0], i)
		case w == largest:
			ties = append(ties, i)
		}
	}
	return ties
}

// link returns a node's entry for a neighbour, adding it if it is new. Entries
// are sorted, so that the order of first hearing makes no different states.
func (r *Rules) link(n *node, peer int) *Link {
	i, known := n.find(peer)
	if !known {
		n.Links = slices.Insert(n.Links, i, r.NewLink(peer))
	}
	return &n.Links[i]
}

func (n *node) find(peer int) (int, bool) {
	return slices.BinarySearchFunc(n.Links, peer, func(l Link, peer int) int { return l.Peer - peer })
}
