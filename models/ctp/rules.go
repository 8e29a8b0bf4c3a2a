// Package ctp is the Collection Tree Protocol: its rules, a network model for
// search, and the claims of its paper.
//
// A node has three parts, Routing, Trickle and Forwarder. The methods of Rules
// change one part at a time, so that a monitor which sees only some of a node's
// inputs can follow it with the rules that search verifies. Costs are tenths of
// an expected transmission.
package ctp

import (
	"errors"
	"fmt"
	"time"

	"github.com/motecheck/motecheck/spec"
)

// An Estimator is where link costs come from.
type Estimator string

const (
	// FourBit rates links by the beacons and acks that arrive.
	FourBit Estimator = "four-bit"
	// Sensed takes each link's cost from the environment.
	Sensed Estimator = "sensed"
)

// A Window is the time from Least up to Most.
type Window struct{ Least, Most time.Duration }

// Rules are CTP with the constants and design choices of one implementation.
// Params describes each field.
type Rules struct {
	Estimator  Estimator
	Neighbours int
	Hysteresis int
	Refresh    time.Duration
	KeepParent bool
	WrapCost   bool

	BeaconMin, BeaconMax time.Duration
	Adaptive, Restart    bool
	ResetOnSwitch        bool

	Tries, Pool, Cache int
	Pause, Pace        Window

	linkLimit, maxCost, resetGain int
	testRouteless                 bool
	thlPeriod                     int
	fault                         fault
}

// NewRules returns the paper's rules.
func NewRules() *Rules {
	const ms = time.Millisecond
	return &Rules{
		Estimator: FourBit, Hysteresis: 15, maxCost: Infinite - 1,
		BeaconMin: 64 * ms, BeaconMax: time.Hour, Adaptive: true, resetGain: 15,
		Tries: 33, Pool: 12, Cache: 4, testRouteless: true, thlPeriod: 256,
		Pause: Window{64 * ms, 64 * ms}, Pace: Window{7 * ms, 14 * ms},
	}
}

// Params returns parameters that are bound to the rules.
func (r *Rules) Params() []spec.Param {
	return []spec.Param{
		spec.EnumParam("estimator", &r.Estimator, "where link costs come from", FourBit, Sensed),
		spec.IntParam("neighbours", &r.Neighbours, 0, Infinite, "slots in the four-bit estimator's table; 0 is no limit"),
		spec.IntParam("link-limit", &r.linkLimit, 0, Infinite, "a new parent's link must cost less than this; 0 is no limit"),
		spec.IntParam("max-cost", &r.maxCost, 1, Infinite-1, "a dearer route is no route"),
		spec.IntParam("hysteresis", &r.Hysteresis, 1, Infinite, "the least gain for which a node changes its parent"),
		r.refreshParam(),
		spec.BoolParam("keep-parent", &r.KeepParent, "ignore beacons that have no route, and keep an unusable parent when there is no other"),
		spec.BoolParam("wrap-cost", &r.WrapCost, "add costs modulo 65536"),
		spec.DurationParam("beacon-min", &r.BeaconMin, "the shortest beacon interval"),
		spec.DurationParam("beacon-max", &r.BeaconMax, "the longest beacon interval"),
		spec.BoolParam("adaptive", &r.Adaptive, "whether anything resets the beacon interval"),
		spec.BoolParam("restart", &r.Restart, "a reset restarts the timer even if an earlier reset's beacon is still to come"),
		spec.IntParam("reset-gain", &r.resetGain, 1, Infinite, "the least fall in cost that resets the interval"),
		spec.BoolParam("reset-on-switch", &r.ResetOnSwitch, "only a change of parent counts as a fall in cost"),
		spec.BoolParam("test-routeless", &r.testRouteless, "a node with no route finds every data frame inconsistent"),
		spec.IntParam("tries", &r.Tries, 1, 10_000, "transmissions of one packet, the first included"),
		spec.IntParam("pool", &r.Pool, 1, 10_000, "queue slots for forwarded packets"),
		spec.IntParam("cache", &r.Cache, 0, 10_000, "slots in the transmit cache"),
		spec.DurationParam("pause-min", &r.Pause.Least, "the shortest pause after an inconsistency"),
		spec.DurationParam("pause-max", &r.Pause.Most, "the longest pause after an inconsistency"),
		spec.DurationParam("pace-min", &r.Pace.Least, "the shortest wait between data frames"),
		spec.DurationParam("pace-max", &r.Pace.Most, "the longest wait between data frames"),
	}
}

func (r *Rules) refreshParam() spec.Param {
	p := spec.DurationParam("refresh", &r.Refresh, "the period of route computation; 0s computes whenever the table changes")
	positive := p.Set
	p.Accepts = "0s or " + p.Accepts
	p.Set = func(text string) error {
		if d, err := time.ParseDuration(text); err == nil && d == 0 {
			r.Refresh = 0
			return nil
		}
		return positive(text)
	}
	return p
}

// Validate says which parameters contradict one another.
func (r *Rules) Validate() error {
	ordered := func(name string, w Window) error {
		if w.Least > w.Most {
			return fmt.Errorf("parameter %s-min is %v, but must not exceed %s-max, %v", name, w.Least, name, w.Most)
		}
		return nil
	}
	return errors.Join(ordered("beacon", Window{r.BeaconMin, r.BeaconMax}), ordered("pause", r.Pause), ordered("pace", r.Pace))
}

// ticks is a time in TinyOS's unit of 1/1024 s.
func ticks(n time.Duration) string { return (n * time.Second / 1024).String() }

var tinyOS = spec.Settings{
	"neighbours": "10", "link-limit": "50", "hysteresis": "16", "refresh": ticks(8192), "keep-parent": "true", "wrap-cost": "true",
	"beacon-min": ticks(128), "beacon-max": ticks(512000), "restart": "true", "reset-gain": "21", "reset-on-switch": "true",
	"test-routeless": "false", "tries": "30", "pause-min": ticks(28), "pause-max": ticks(56), "pace-min": ticks(7), "pace-max": ticks(14),
}

var profiles = []spec.Profile{
	{Name: "paper", Summary: "the paper's constants, with its promise that the repair beacon goes first"},
	{Name: "tinyos", Summary: "CTP Noe with the four-bit estimator, as in TinyOS 2.1.2 and later", Set: tinyOS},
}
