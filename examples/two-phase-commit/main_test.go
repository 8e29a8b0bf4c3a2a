package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/explorer/explorertest"
)

func TestStatesAreThoseThatTLCCounts(t *testing.T) {
	for managers, states := range map[int]int64{3: 288, 5: 8_832, 7: 296_448} {
		assert.Equal(t, states, explorertest.Check(t, commit{managers}, explorer.Options{Workers: managers - 2}).States)
	}
}

func TestSymmetryLeavesFewStates(t *testing.T) {
	assert.Less(t, explorertest.Check(t, commit{7}, explorer.Options{Symmetry: true}).States, int64(1000))
}
