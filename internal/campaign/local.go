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
	// Shard limits the work to one share of the units.
	Shard Shard
	// Done are tallies from before, whose units are not done again.
	Done []Tally
	// Keep, if set, gets each finished tally, one at a time.
	Keep     func(Tally) error
	Progress *Progress
	// Remote, if set, has a unit done elsewhere. If ctx ends, its tally need only say so.
	Remote func(ctx context.Context, unit int) (Tally, error)
}

// Run does the units. If ctx ends, it returns what was covered.
func (c *Campaign) Run(ctx context.Context, o Options) ([]Tally, error) {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Progress == nil {
		o.Progress = new(Progress)
	}
	ctx, stop := context.WithCancelCause(context.WithValue(ctx, progressKey{}, o.Progress))
	defer stop(nil)
	p := &pool{Options: o, needed: c.Units, stop: stop, done: map[int]bool{}}
	o.Progress.Units.Store(int64(o.Shard.count(c.Units)))
	for _, tally := range o.Done {
		if o.Shard.has(tally.Unit) && !p.done[tally.Unit] {
			p.accept(tally)
		}
	}
	var workers sync.WaitGroup
	for range min(o.Workers, c.Units) {
		workers.Go(func() {
			for unit, ok := p.take(); ok; unit, ok = p.take() {
				if o.Remote != nil {
					p.put(o.Remote(ctx, unit))
				} else {
					// Each unit may use every core, so that none idles during the last.
					p.put(c.run(ctx, unit, o.Workers))
				}
			}
		})
	}
	workers.Wait()
	return p.tallies, p.err
}

// A pool hands out units in order, until one is cut short or fails.
type pool struct {
	sync.Mutex
	Options
	done map[int]bool
	// Units below settled are done or another shard's, and those below next are handed out.
	settled, next, needed int
	tallies               []Tally
	err                   error
	errUnit               int
	stop                  context.CancelCauseFunc
}

func (p *pool) take() (unit int, ok bool) {
	p.Lock()
	defer p.Unlock()
	for p.next < p.needed && (p.done[p.next] || !p.Shard.has(p.next)) {
		p.next++
	}
	p.next++
	return p.next - 1, p.next <= p.needed
}

func (p *pool) put(tally Tally, err error) {
	p.Lock()
	defer p.Unlock()
	if err == nil && tally.Cut == "" && p.Keep != nil {
		err = p.Keep(tally)
	}
	if err == nil {
		p.accept(tally)
		return
	}
	if p.err == nil || tally.Unit < p.errUnit {
		p.err, p.errUnit = err, tally.Unit
	}
	p.needed = 0
	p.stop(err)
}

func (p *pool) accept(tally Tally) {
	switch {
	case tally.Cut != "":
		p.needed = 0
		p.stop(&Cut{Reason: tally.Cut})
	case tally.Final:
		p.needed = min(p.needed, tally.Unit+1)
	}
	p.tallies, p.done[tally.Unit] = append(p.tallies, tally), true
	p.Progress.Done.Add(1)
	for p.settled < p.needed && (p.done[p.settled] || !p.Shard.has(p.settled)) {
		p.settled++
	}
	if p.settled >= p.needed {
		p.stop(&Cut{Reason: "an earlier unit decided the campaign"})
	}
}
