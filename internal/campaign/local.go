package campaign

import (
	"context"
	"runtime"
	"sync"
)

// Options say how a campaign is run. They do not change its result.
type Options struct {
	// Workers is the number of cores to use; 0 uses all.
	Workers int
}

// Run does all units on this machine. If ctx ends, it returns what was covered.
func (c *Campaign) Run(ctx context.Context, o Options) ([]Tally, error) {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	p := &pool{needed: c.Units, stop: stop}
	var workers sync.WaitGroup
	for range min(o.Workers, c.Units) {
		workers.Go(func() {
			for unit, ok := p.take(); ok; unit, ok = p.take() {
				// Each unit may use every core, so that none idles during the last.
				p.put(c.run(ctx, unit, o.Workers))
			}
		})
	}
	workers.Wait()
	return p.tallies, p.err
}

// A pool hands out units in order, until one is cut short or fails.
type pool struct {
	sync.Mutex
	next, needed int
	tallies      []Tally
	err          error
	errUnit      int
	stop         context.CancelCauseFunc
}

func (p *pool) take() (unit int, ok bool) {
	p.Lock()
	defer p.Unlock()
	p.next++
	return p.next - 1, p.next <= p.needed
}

func (p *pool) put(tally Tally, err error) {
	p.Lock()
	defer p.Unlock()
	switch {
	case err != nil:
		if p.err == nil || tally.Unit < p.errUnit {
			p.err, p.errUnit = err, tally.Unit
		}
		p.needed = 0
		p.stop(err)
		return
	case tally.Cut != "":
		p.needed = 0
		p.stop(&Cut{Reason: tally.Cut})
	case tally.Final:
		p.needed = min(p.needed, tally.Unit+1)
	}
	p.tallies = append(p.tallies, tally)
}
