// Package bvr is Beacon Vector Routing (Fonseca, Ratnasamy, Culler, Shenker and
// Stoica, IRB-TR-04-012, 2004): the rules of one node, and what is claimed of them.
package bvr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/motecheck/motecheck/models/network"
	"github.com/motecheck/motecheck/spec"
)

// Values of the parameters that choose between designs.
const (
	// ByDistance takes the neighbour nearest to the destination (section 2).
	ByDistance = "distance"
	byProgress = "progress"

	// ByFloods builds the trees from beacon floods (section 4.3).
	ByFloods  = "floods"
	byAdverts = "adverts"

	// Given links have the quality that the environment states.
	Given     = "given"
	estimated = "estimated"

	relayWider = "wider"
	relayFirst = "first"

	paper  = "paper"
	tinyOS = "tinyos"
)

const mostBeacons = 1000

// Rules are BVR with one choice of parameters. Params describes the fields.
type Rules struct {
	K, Retries, NextHops, Cache int
	Direct, TwoHop, LowerAhead  bool
	Location                    bool
	Choice, Spread, Links       string
	Table, Expiry               int

	Window, AdvertPeriod, FloodPeriod, ReportPeriod time.Duration
	PublishPeriod, Wait                             time.Duration

	// Beacons are the beacons' addresses, by slot. Prepare sets them.
	Beacons []int

	beacons                                        string
	dropBeacons                                    bool
	relay, layout                                  string
	testing, probation, smoothing, patience, slots int
	fault                                          fault
	// anyParent lets search try every tree that correct coordinates allow.
	anyParent bool
}

// NewRules returns the rules with the paper's parameters.
func NewRules() *Rules {
	return &Rules{
		K: 10, Retries: 5, Cache: 16, Direct: true, Choice: ByDistance, Spread: ByFloods, Links: estimated,
		Table: 12, Expiry: 5, Window: 120 * time.Second, AdvertPeriod: 40 * time.Second,
		FloodPeriod: 60 * time.Second, ReportPeriod: 70 * time.Second, PublishPeriod: 120 * time.Second,
		Wait: 200 * time.Millisecond, beacons: "0", dropBeacons: true, relay: relayWider, layout: paper,
		testing: 1, probation: 3, smoothing: 40, patience: 2, slots: 8,
	}
}

// AddressParams returns the few of Params that an application needs to address a packet.
func (r *Rules) AddressParams() []spec.Param {
	return []spec.Param{r.beaconsParam(), r.locationParam()}
}

func (r *Rules) beaconsParam() spec.Param {
	return spec.TextParam("beacons", &r.beacons, "addresses with commas between them", "the beacons, by slot")
}

func (r *Rules) locationParam() spec.Param {
	return spec.BoolParam("location", &r.Location, "publish positions, and look up those of destinations")
}

// Params returns the parameters of a running node, bound to the rules.
func (r *Rules) Params() []spec.Param {
	return append(r.params(), r.beaconsParam(), spec.EnumParam("links", &r.Links, "where link qualities come from", estimated, Given))
}

// params leaves out what a search decides for itself.
func (r *Rules) params() []spec.Param {
	return []spec.Param{
		spec.IntParam("k", &r.K, 1, mostBeacons, "routing beacons in a destination's position"),
		spec.BoolParam("drop-beacons", &r.dropBeacons, "keep a minimum for each i up to k, and try fewer beacons before fallback"),
		spec.BoolParam("direct", &r.Direct, "send straight to a destination that is a neighbour"),
		spec.BoolParam("lower-ahead", &r.LowerAhead, "the sender lowers the minima to the next hop's distance"),
		spec.EnumParam("choice", &r.Choice, "what ranks the improving neighbours", ByDistance, byProgress),
		spec.IntParam("retries", &r.Retries, 0, 100, "retransmissions to one next hop"),
		spec.IntParam("next-hops", &r.NextHops, 0, 1000, "improving neighbours tried before fallback; 0 is all"),
		spec.IntParam("cache", &r.Cache, 0, 10_000, "packets remembered, to drop their repeats"),
		spec.EnumParam("relay", &r.relay, "which copies of a scoped flood are relayed", relayWider, relayFirst),
		spec.BoolParam("two-hop", &r.TwoHop, "fetch two-hop neighbours when greedy forwarding fails"),
		r.locationParam(),
		spec.EnumParam("spread", &r.Spread, "what builds the beacon trees", ByFloods, byAdverts),
		spec.IntParam("patience", &r.patience, 1, 100, "floods by which a parent may fall behind before it is replaced"),
		spec.IntParam("table", &r.Table, 1, 1000, "slots of the neighbour table"),
		spec.IntParam("testing", &r.testing, 0, 1000, "of those, slots for testing new neighbours"),
		spec.IntParam("probation", &r.probation, 1, 100, "windows for which a new neighbour is tested"),
		spec.IntParam("smoothing", &r.smoothing, 0, 99, "weight of the old link estimate, in percent"),
		spec.IntParam("expiry", &r.Expiry, 1, 100, "silent windows after which a neighbour is removed"),
		spec.DurationParam("window", &r.Window, "the link estimator's window"),
		spec.DurationParam("advert-period", &r.AdvertPeriod, "mean time between position adverts"),
		spec.DurationParam("flood-period", &r.FloodPeriod, "mean time between a beacon's floods"),
		spec.DurationParam("report-period", &r.ReportPeriod, "mean time between link reports"),
		spec.DurationParam("publish-period", &r.PublishPeriod, "mean time between a node's publications"),
		spec.DurationParam("wait", &r.Wait, "longest wait before relaying a beacon flood, and the wait for two-hop lists"),
		spec.EnumParam("layout", &r.layout, "the frames' byte layout", paper, tinyOS),
		spec.IntParam("slots", &r.slots, 1, 64, "coordinate slots in a frame of the tinyos layout"),
		spec.FaultParam(&r.fault, faults),
	}
}

// Prepare checks the parameters of a running node against each other.
func (r *Rules) Prepare() (err error) {
	r.Beacons, err = parseBeacons(r.beacons, func(word string) (int, error) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 0 || n >= spec.Broadcast {
			return 0, fmt.Errorf("%q is not an address from 0 to %d", word, spec.Broadcast-1)
		}
		return n, nil
	})
	switch {
	case err != nil:
		return err
	case r.layout == paper:
	case r.dropBeacons || r.TwoHop || r.Location || r.Spread == ByFloods:
		return fmt.Errorf("layout=%s has no room for drop-beacons, two-hop, location or spread=floods; add layout=paper", tinyOS)
	case len(r.Beacons) > r.slots:
		return fmt.Errorf("layout=%s has %d slots, but there are %d beacons", tinyOS, r.slots, len(r.Beacons))
	}
	return r.checkTable()
}

func (r *Rules) checkTable() error {
	if r.testing >= r.Table {
		return fmt.Errorf("parameter testing is %d, but must be less than table, which is %d", r.testing, r.Table)
	}
	return nil
}

func parseBeacons(text string, address func(string) (int, error)) (beacons []int, err error) {
	for word := range strings.SplitSeq(text, ",") {
		node, err := address(strings.TrimSpace(word))
		switch {
		case err != nil:
			return nil, fmt.Errorf("parameter beacons: %w", err)
		case slices.Contains(beacons, node):
			return nil, fmt.Errorf("parameter beacons names %q twice", strings.TrimSpace(word))
		case len(beacons) == mostBeacons:
			return nil, fmt.Errorf("parameter beacons names more than %d", mostBeacons)
		}
		beacons = append(beacons, node)
	}
	return beacons, nil
}

// Jitter returns the range of one interval of a periodic message (Table 5).
func Jitter(period time.Duration) (least, most time.Duration) { return period / 2, period + period/2 }

// Implementation returns the reference nodes.
func Implementation() spec.Implementation {
	return network.Host(func(set spec.Settings) (network.WireRules[node, Frame], error) {
		r := NewRules()
		if err := spec.Apply(r.Params(), set); err != nil {
			return nil, err
		}
		return &wired{running: running{r}}, r.Prepare()
	})
}
