package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/explorer/explorertest"
)

func TestStatesAreThoseThatSPINCounts(t *testing.T) {
	assert.EqualValues(t, 2_047_309, explorertest.Check(t, &ring{nodes: 6, flips: 3}, explorer.Options{}).States)
}
