package bvr

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// Unknown is the hop count to a beacon that a node has not heard of.
	Unknown = -1
	// None is the address of no node.
	None = -1
	// Unset is a minimum that no node has lowered yet.
	Unset = math.MaxInt32
)

// A Position is a node's hops to each beacon, by slot. It is never changed in
// place, so tables and frames can share one.
type Position []int

// At returns the hops to one beacon, or Unknown.
func (p Position) At(slot int) int {
	if slot < len(p) {
		return p[slot]
	}
	return Unknown
}

func (p Position) String() string {
	words := make([]string, len(p))
	for slot, hops := range p {
		if words[slot] = "?"; hops != Unknown {
			words[slot] = strconv.Itoa(hops)
		}
	}
	return "(" + strings.Join(words, ", ") + ")"
}

// A Coordinate is a destination's distance from one beacon.
type Coordinate struct{ Slot, Hops int }

// Cost is the coordinate's term of equation 1, for a node that many hops from
// the beacon. Being too far costs ten times as much as being too near.
func (c Coordinate) Cost(hops int) int {
	switch {
	case hops == Unknown:
		return 0
	case hops > c.Hops:
		return 10 * (hops - c.Hops)
	}
	return c.Hops - hops
}

// A Target is a destination's routing beacons, closest first. Its first i
// coordinates are the paper's C(i, d), so the origin settles ties for everyone.
type Target []Coordinate

// Closest returns the k closest known beacons, the lower slot first on a tie.
func (p Position) Closest(k int) Target {
	t := make(Target, 0, len(p))
	for slot, hops := range p {
		if hops >= 0 {
			t = append(t, Coordinate{slot, hops})
		}
	}
	slices.SortStableFunc(t, func(a, b Coordinate) int { return cmp.Compare(a.Hops, b.Hops) })
	return t[:min(k, len(t))]
}

// Distance is equation 1 over all the target's beacons.
func (t Target) Distance(p Position) (sum int) {
	for _, c := range t {
		sum += c.Cost(p.At(c.Slot))
	}
	return sum
}

func (t Target) String() string {
	words := make([]string, len(t))
	for i, c := range t {
		words[i] = strconv.Itoa(c.Hops) + " from beacon " + strconv.Itoa(c.Slot)
	}
	return strings.Join(words, ", ")
}

// Lowered returns the header's minima once they take in a position: the first
// loop of Algorithm 1. The last minimum is over all the routing beacons, and
// each earlier one over one fewer.
func (p *Packet) Lowered(at Position) []int {
	minima, sum := slices.Clone(p.Minima), 0
	skipped := len(p.Target) - len(minima)
	for i, c := range p.Target {
		if sum += c.Cost(at.At(c.Slot)); i >= skipped {
			minima[i-skipped] = min(minima[i-skipped], sum)
		}
	}
	return minima
}

// Improves returns the largest number of beacons over which a position beats
// the header's minimum, or 0, and its distance over those. A position that
// lacks a beacon is not compared on it.
func (r *Rules) Improves(p *Packet, at Position) (beacons, distance int) {
	sum, skipped, margin := 0, len(p.Target)-len(p.Minima), 0
	if r.fault == greedyEqual {
		margin = 1
	}
	for i, c := range p.Target {
		hops := at.At(c.Slot)
		if hops == Unknown {
			break
		}
		if sum += c.Cost(hops); i >= skipped && sum-margin < p.Minima[i-skipped] {
			beacons, distance = i+1, sum
		}
	}
	return beacons, distance
}
