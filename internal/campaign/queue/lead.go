package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motecheck/motecheck/internal/campaign"
)

// window is how many units are out at once.
const window = 1024

// A lead is the side of one campaign that hands out units and awaits their results.
type lead struct {
	*Queue
	id    string
	order []byte

	mutex   sync.Mutex
	waiting map[string]chan []byte
}

// Run is the campaign's Run, with the units done by workers.
func (q *Queue) Run(ctx context.Context, c *campaign.Campaign, o campaign.Options) (_ []campaign.Tally, err error) {
	l := &lead{Queue: q, id: rand.Text(), waiting: map[string]chan []byte{}}
	if l.order, err = pack(q, order{Version: q.Version, Job: c.Job}); err != nil {
		return nil, fmt.Errorf("the job: %w", err)
	}
	// Ctrl-C must not keep the server from being tidied.
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	if _, err := q.bucket.Put(life, orderKey(l.id), l.order); err != nil {
		return nil, fmt.Errorf("cannot store the job: %w", err)
	}
	results, err := q.bucket.Watch(life, resultKey(l.id, "*"), jetstream.IgnoreDeletes())
	if err != nil {
		return nil, fmt.Errorf("cannot watch for results: %w", err)
	}
	var collecting sync.WaitGroup
	collecting.Go(func() { l.collect(life, results.Updates()) })
	o.Workers, o.Remote = window, l.await
	tallies, err := c.Run(ctx, o)
	end()
	collecting.Wait()
	l.tidy(context.WithoutCancel(ctx))
	return tallies, err
}

func (l *lead) await(ctx context.Context, unit int) (campaign.Tally, error) {
	name, arrived := strconv.Itoa(unit), make(chan []byte, 1)
	l.mutex.Lock()
	l.waiting[name] = arrived
	l.mutex.Unlock()
	l.publish(name)
	select {
	case <-ctx.Done():
		return campaign.Tally{Unit: unit, Cut: context.Cause(ctx).Error()}, nil
	case data := <-arrived:
		r, err := unpack[result](data)
		if err == nil && r.Error != "" {
			err = errors.New(r.Error)
		}
		r.Tally.Unit, r.Tally.Cut = unit, r.Cut
		return r.Tally, err
	}
}

// publish needs no ack, since reconcile makes up for whatever is lost.
func (l *lead) publish(unit string) { _ = l.connection.Publish(l.subject(l.id), []byte(unit)) }

func (l *lead) deliver(e jetstream.KeyValueEntry) {
	unit := strings.TrimPrefix(e.Key(), resultKey(l.id, ""))
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if arrived, ok := l.waiting[unit]; ok {
		arrived <- e.Value()
		delete(l.waiting, unit)
	}
}

func (l *lead) collect(ctx context.Context, updates <-chan jetstream.KeyValueEntry) {
	ticker := time.NewTicker(l.Patience / 5)
	defer ticker.Stop()
	for stored := time.Now(); ; {
		select {
		case <-ctx.Done():
			return
		case e, open := <-updates:
			if !open {
				updates = nil
			} else if e != nil {
				l.deliver(e)
			}
		case <-ticker.C:
			// An error means that the server is away, and the next tick tries again.
			if l.reconcile(ctx) == nil && time.Since(stored) > keep/4 {
				stored = time.Now()
				_, _ = l.bucket.Put(ctx, orderKey(l.id), l.order)
			}
		}
	}
}

// reconcile settles the units that are awaited though none is queued: their
// results were missed, or they themselves were lost.
func (l *lead) reconcile(ctx context.Context) error {
	l.mutex.Lock()
	units := slices.Collect(maps.Keys(l.waiting))
	l.mutex.Unlock()
	stream, bucket, _, err := l.provide(ctx)
	if err != nil {
		return err
	}
	if _, err = bucket.Get(ctx, orderKey(l.id)); errors.Is(err, jetstream.ErrKeyNotFound) {
		_, err = bucket.Put(ctx, orderKey(l.id), l.order)
	}
	if err != nil {
		return err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(l.subject(l.id)))
	if err != nil || info.State.Subjects[l.subject(l.id)] > 0 {
		return err
	}
	for _, unit := range units {
		switch e, err := bucket.Get(ctx, resultKey(l.id, unit)); {
		case errors.Is(err, jetstream.ErrKeyNotFound):
			l.publish(unit)
		case err != nil:
			return err
		default:
			l.deliver(e)
		}
	}
	return nil
}

// tidy removes the campaign. What it cannot remove expires.
func (l *lead) tidy(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, max(time.Second, l.Patience/2))
	defer cancel()
	_ = l.bucket.Purge(ctx, orderKey(l.id))
	_ = l.stream.Purge(ctx, jetstream.WithPurgeSubject(l.subject(l.id)))
	// A bucket is a stream, whose purge takes a wildcard.
	if results, err := l.js.Stream(ctx, "KV_"+bucketName); err == nil {
		_ = results.Purge(ctx, jetstream.WithPurgeSubject("$KV."+bucketName+"."+resultKey(l.id, "*")))
	}
}
