package ctp

import (
	"fmt"

	"github.com/motecheck/motecheck/conformance/internal/monitor"
	"github.com/motecheck/motecheck/spec"
)

// gaps holds back findings that rest on a trace being whole, until enough of it
// has gone by to show whether events are missing.
type gaps struct {
	held   []monitor.Finding
	frames int
	// found is true once an event has named a frame that the trace lacks.
	found bool
}

const framesOfTrust = 500

func (r *run) gap(e *spec.Event) {
	// A trace that starts in mid-run begins with receptions of frames sent before.
	if r.gaps.frames == 0 || r.gaps.found {
		return
	}
	r.gaps.found = true
	r.Note(fmt.Sprintf("%s:%d names a frame that the trace lacks, so events are missing and only the frames themselves are judged", e.Source.Name, e.Line))
	for i := range r.gaps.held {
		if f := &r.gaps.held[i]; f.Severity == "" {
			f.Severity = spec.Suspect
		}
	}
	r.release()
	for _, n := range r.nodes {
		n.radio = radio{}
	}
}

// hold reports a finding that a missing event could explain.
func (r *run) hold(c charge, format string, args ...any) { r.holdFinding(c.finding(format, args...)) }

func (r *run) holdFinding(f monitor.Finding) {
	if r.complete || r.gaps.frames > framesOfTrust {
		r.Report(f)
	} else {
		r.gaps.held = append(r.gaps.held, f)
	}
}

func (r *run) release() {
	for _, f := range r.gaps.held {
		r.Report(f)
	}
	r.gaps.held = nil
}
