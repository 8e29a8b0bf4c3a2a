package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motecheck/motecheck/internal/campaign"
)

// A Worker does the units of any campaign of its version.
type Worker struct {
	*Queue
	// Cores is the number of units to do at once; 0 is one for each core.
	Cores int
	// Open turns a job into built-in work, or refuses it.
	Open func(campaign.Job) (*campaign.Campaign, error)
	// Tell gets news for the operator, one line at a time.
	Tell func(string)

	mutex sync.Mutex
	// open is the campaign of the last unit, whose ID is id.
	id   string
	open *campaign.Campaign
}

// errOver says that a unit's campaign has ended.
var errOver = errors.New("the campaign is over")

// Serve works until ctx ends.
func (w *Worker) Serve(ctx context.Context) error {
	w.Cores = cmp.Or(w.Cores, runtime.GOMAXPROCS(0))
	orders, err := w.bucket.Watch(ctx, orderKey("*"), jetstream.IgnoreDeletes())
	if err != nil {
		return fmt.Errorf("cannot watch for jobs: %w", err)
	}
	var all sync.WaitGroup
	for range w.Cores {
		all.Go(func() {
			for ctx.Err() == nil {
				w.next(ctx)
			}
		})
	}
	for e := range orders.Updates() {
		if e != nil {
			w.announce(e.Value())
		}
	}
	all.Wait()
	return nil
}

func (w *Worker) announce(data []byte) {
	switch o, err := unpack[order](data); {
	case err != nil:
		w.Tell("refused a job that cannot be read: " + err.Error())
	case o.Version != w.Version:
		w.Tell(fmt.Sprintf("refused a job of version %s, since this is version %s", o.Version, w.Version))
	default:
		w.Tell(fmt.Sprintf("joining %.200s", o.Job))
	}
}

func (w *Worker) next(ctx context.Context) {
	wait, cancel := context.WithTimeout(ctx, max(time.Second, w.Patience/2))
	defer cancel()
	message, err := w.consumer.Next(jetstream.FetchContext(wait))
	if err != nil {
		w.pause(ctx)
		return
	}
	// An ack that is lost only makes a duplicate, which finds its result stored.
	switch err := w.handle(ctx, message); {
	case err == nil, errors.Is(err, errOver):
		_ = message.Ack()
	case ctx.Err() != nil:
		_ = message.Nak()
	}
}

// handle returns nil once the unit's result is stored.
func (w *Worker) handle(ctx context.Context, message jetstream.Msg) error {
	id, unit := strings.TrimPrefix(message.Subject(), w.subject("")), string(message.Data())
	number, err := strconv.Atoi(unit)
	if err != nil {
		return errOver
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go w.hold(ctx, message, id, cancel)
	var r result
	meta, err := message.Metadata()
	if err != nil {
		return err
	}
	if meta.NumDelivered > 1 {
		if _, err := w.bucket.Get(ctx, resultKey(id, unit)); err == nil {
			return nil
		}
	}
	if meta.NumDelivered > maxDeliveries {
		r.Cut = fmt.Sprintf("unit %d was handed out %d times, and no worker finished it", number, maxDeliveries)
	} else if r, err = w.do(ctx, id, number); err != nil {
		return err
	}
	data, err := pack(w.Queue, r)
	if err != nil {
		if data, err = pack(w.Queue, result{Error: fmt.Sprintf("the result of unit %d: %v", number, err)}); err != nil {
			return err
		}
	}
	for ; ctx.Err() == nil; w.pause(ctx) {
		if _, err := w.bucket.Create(ctx, resultKey(id, unit), data); err == nil || errors.Is(err, jetstream.ErrKeyExists) {
			return nil
		}
	}
	return context.Cause(ctx)
}

// hold keeps a unit from being handed out again, and ends its work if the campaign ends.
func (w *Worker) hold(ctx context.Context, message jetstream.Msg, id string, end context.CancelCauseFunc) {
	ticker := time.NewTicker(w.Patience / 5)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			_ = message.InProgress()
			if _, err := w.bucket.Get(ctx, orderKey(id)); errors.Is(err, jetstream.ErrKeyNotFound) {
				end(errOver)
			}
		}
	}
}

// do runs a unit. Its error is for what another try may mend; the job's own go in the result.
func (w *Worker) do(ctx context.Context, id string, unit int) (r result, err error) {
	c, refusal, err := w.campaign(ctx, id)
	if err != nil {
		return r, err
	}
	if refusal == nil {
		r.Tally, refusal = c.RunUnit(ctx, unit, w.Cores)
	}
	if r.Cut = r.Tally.Cut; refusal != nil {
		r.Error = refusal.Error()
	}
	return r, context.Cause(ctx)
}

func (w *Worker) campaign(ctx context.Context, id string) (c *campaign.Campaign, refusal, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.id == id {
		return w.open, nil, nil
	}
	e, err := w.bucket.Get(ctx, orderKey(id))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, nil, errOver
	} else if err != nil {
		return nil, nil, err
	}
	o, refusal := unpack[order](e.Value())
	if refusal == nil {
		c, refusal = w.Open(o.Job)
	}
	if refusal == nil {
		w.id, w.open = id, c
	}
	return c, refusal, nil
}
