package ctp

import (
	"testing"

	"github.com/motecheck/motecheck/conformance/internal/live/livetest"
)

func TestTarget(t *testing.T) { livetest.Verify(t, Target) }
