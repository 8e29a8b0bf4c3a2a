package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/motecheck/motecheck/explorer"
	"github.com/motecheck/motecheck/explorer/explorertest"
)

func TestStatesAreThoseThatSPINCounts(t *testing.T) {
	assert.EqualValues(t, 1_588_341, explorertest.Check(t, &line{nodes: 4, limit: 3}, explorer.Options{}).States)
}
