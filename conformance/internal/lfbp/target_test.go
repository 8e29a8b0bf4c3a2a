package lfbp

import (
	"testing"

	"github.com/motecheck/motecheck/conformance/internal/live/livetest"
)

func TestLive(t *testing.T) { livetest.Verify(t, Target) }
