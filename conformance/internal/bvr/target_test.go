package bvr

import (
	"testing"

	"github.com/motecheck/motecheck/conformance/internal/live/livetest"
)

func TestLiveTarget(t *testing.T) { livetest.Verify(t, Target) }
