package ctp

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/motecheck/motecheck/spec"
)

func rulesWith(t *testing.T, set spec.Settings) *Rules {
	t.Helper()
	r := NewRules()
	require.NoError(t, spec.Apply(r.Params(), set))
	return r
}

// choosing is node 9 with parent 1 at a total cost of 50, and a rival neighbour 2.
func choosing(r *Rules, rival Frame) []int {
	r.Estimator = Sensed
	rt := NewRouting(9, false)
	r.Sense(&rt, 1, 20)
	r.Sense(&rt, 2, 10)
	r.Hear(&rt, 1, &Frame{Parent: 0, Cost: 30})
	r.Adopt(&rt, 1, Infinite)
	r.Hear(&rt, 2, &rival)
	return r.Parents(&rt, nil)
}

func TestSection41Hysteresis(t *testing.T) {
	assert.Equal(t, []int{1}, choosing(NewRules(), Frame{Cost: 26}))
	assert.Equal(t, []int{2}, choosing(NewRules(), Frame{Cost: 25}))
	assert.Equal(t, []int{1}, choosing(rulesWith(t, tinyOS), Frame{Cost: 25}), "TinyOS wants more than 1.5")
	assert.Equal(t, []int{2}, choosing(rulesWith(t, tinyOS), Frame{Cost: 24}))
	assert.Equal(t, []int{1}, choosing(NewRules(), Frame{Parent: 9, Cost: 10}), "a child is no parent")
}

func TestSection42IntervalsDoubleUpToAnHour(t *testing.T) {
	r := NewRules()
	trickle := r.Advance(r.Begin(time.Second))
	assert.Equal(t, Window{1128 * time.Millisecond, 1192 * time.Millisecond}, trickle.Due())
	for range 15 {
		trickle = r.Advance(trickle)
	}
	assert.Equal(t, time.Hour, trickle.Interval)
	assert.False(t, r.Restarts(r.Begin(0), time.Millisecond))
	assert.True(t, rulesWith(t, tinyOS).Restarts(r.Begin(0), time.Millisecond))
}

func TestSection5ThirtyTwoRetransmissions(t *testing.T) {
	r, f := NewRules(), &Forwarder{}
	require.True(t, r.Submit(f, Packet{}))
	assert.False(t, r.Submit(f, Packet{Seq: 1}))
	for range 32 {
		require.Equal(t, Retry, r.Transmitted(f, false))
	}
	assert.Equal(t, GivenUp, r.Transmitted(f, false))
	assert.True(t, r.Submit(f, Packet{Seq: 1}))
}

func TestSection54CacheHoldsTheLastFour(t *testing.T) {
	r, f := NewRules(), &Forwarder{}
	for seq := range uint8(5) {
		require.Equal(t, Queued, r.Admit(f, Packet{Seq: seq}, false))
		require.Equal(t, Duplicate, r.Admit(f, Packet{Seq: seq}, false))
		require.Equal(t, Sent, r.Transmitted(f, true))
	}
	assert.Equal(t, Duplicate, r.Admit(f, Packet{Seq: 1}, false))
	assert.Equal(t, Queued, r.Admit(f, Packet{Seq: 0}, false))
	assert.Equal(t, Queued, r.Admit(f, Packet{Seq: 4, THL: 2}, false), "a looping packet is no duplicate")
	assert.Zero(t, r.Hop(Packet{THL: 255}).THL)
}

func TestFourBitEstimator(t *testing.T) {
	var e estimate
	e.beacon(7)
	assert.Equal(t, Infinite, e.link())
	e.beacon(9)
	assert.Equal(t, 15, e.link(), "two of three beacons")
	for range 5 {
		e.data(false)
	}
	assert.Equal(t, 18, e.link())
	e.data(false)
	assert.Equal(t, 22, e.link(), "a window with no ack stays open")
	e.beacon(0)
	assert.Equal(t, Infinite, e.link(), "the neighbour has rebooted")
	assert.Equal(t, 9, rulesWith(t, tinyOS).Add(10, e.link()))
	assert.Equal(t, Infinite, NewRules().Add(10, e.link()))
}

func TestAFullTableGivesWayToABetterRoute(t *testing.T) {
	r, rt := rulesWith(t, spec.Settings{"neighbours": "1"}), NewRouting(9, false)
	for seq := range uint8(3) {
		assert.False(t, r.Hear(&rt, 1, &Frame{Seq: seq, Cost: 50}))
	}
	assert.True(t, r.Hear(&rt, 2, &Frame{Cost: 60}))
	assert.Equal(t, []int{1}, r.Parents(&rt, nil))
	for seq := range uint8(3) {
		r.Hear(&rt, 3, &Frame{Seq: seq, Cost: 10})
	}
	assert.Equal(t, []int{3}, r.Parents(&rt, nil))
}

func TestDecodeATinyOSBeacon(t *testing.T) {
	payload, err := hex.DecodeString("020400000100140001fa0003fa")
	require.NoError(t, err)
	f, err := Decode(amBeacon, payload)
	require.NoError(t, err)
	assert.Equal(t, Frame{Seq: 4, Parent: 1, Cost: 20}, f)
	_, err = Decode(amBeacon, payload[:12])
	assert.ErrorContains(t, err, "too short")
}

func TestDecodedFramesEncodeToTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f, err := Decode(rapid.IntRange(amBeacon, amData).Draw(t, "am"), rapid.SliceOfN(rapid.Byte(), 5, 40).Draw(t, "payload"))
		if err != nil {
			return
		}
		again, err := Decode(f.encode())
		require.NoError(t, err)
		assert.Equal(t, f, again)
	})
}
