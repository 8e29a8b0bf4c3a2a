package cli

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/report"
)

// showProgress draws a bar on a terminal, and elsewhere adds a line now and then.
func (a *app) showProgress(p *campaign.Progress) (stop func()) {
	const erase = "\r\x1b[K"
	interval, before, after := 30*time.Second, "", "\n"
	if terminal(a.stderr) {
		interval, before, after = 250*time.Millisecond, erase, ""
	}
	done, start := make(chan struct{}), time.Now()
	var drawing sync.WaitGroup
	drawing.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				fmt.Fprint(a.stderr, before)
				return
			case <-ticker.C:
				fmt.Fprint(a.stderr, before, progressLine(p, time.Since(start)), after)
			}
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}

func progressLine(p *campaign.Progress, elapsed time.Duration) string {
	const width = 24
	done, units := p.Done.Load(), max(1, p.Units.Load())
	filled := int(min(width, width*done/units))
	line := fmt.Sprintf("[%s%s] %s of %s units", strings.Repeat("#", filled), strings.Repeat("-", width-filled), report.Count(done), report.Count(units))
	if states := p.States.Load(); states > 0 {
		line += ", " + report.Counted(states, "state")
	}
	return line + ", " + elapsed.Truncate(time.Second).String()
}
