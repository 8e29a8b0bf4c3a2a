// Package queue shares a campaign's units among machines, through a NATS
// JetStream work queue.
//
// A message is only a unit's number. The job and the results lie in a key-value
// bucket, and only the results say what is done.
package queue

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motecheck/motecheck/internal/campaign"
)

const (
	streamName, bucketName = "MOTECHECK", "motecheck"
	// keep is how long the leavings of a killed command stay on the server.
	keep = 24 * time.Hour
	// maxDeliveries is kept by the workers. The server's own limit would leave the
	// unit in the stream with no result, and the campaign waiting for it.
	maxDeliveries = 5
	maxUnpacked   = 1 << 30
)

// Options say how to reach a server.
type Options struct {
	URL string
	// Credentials, CA, Certificate and Key are paths, and may be empty.
	Credentials, CA, Certificate, Key string
	// Version is the program's. Results are the same only within one.
	Version string
	// Patience is how long a silent worker keeps its unit, 10 s by default.
	Patience time.Duration
}

// A Queue is a connection to a server, which outlasts the server's restarts.
type Queue struct {
	Options
	connection *nats.Conn
	js         jetstream.JetStream
	stream     jetstream.Stream
	bucket     jetstream.KeyValue
	consumer   jetstream.Consumer
}

// An order is a job as it is stored.
type order struct {
	Version string       `json:"version"`
	Job     campaign.Job `json:"job"`
}

// A result is a unit's tally, or why there is none.
type result struct {
	Tally campaign.Tally `json:"tally"`
	Cut   string         `json:"cut,omitempty"`
	Error string         `json:"error,omitempty"`
}

// Connect reaches a server and makes what is missing there.
func Connect(ctx context.Context, o Options) (*Queue, error) {
	if o.Patience == 0 {
		o.Patience = 10 * time.Second
	}
	options := []nats.Option{
		nats.Name("motecheck"), nats.MaxReconnects(-1), nats.ReconnectWait(o.Patience / 20),
		// The default prints.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if o.Credentials != "" {
		options = append(options, nats.UserCredentials(o.Credentials))
	}
	if o.CA != "" {
		options = append(options, nats.RootCAs(o.CA))
	}
	if o.Certificate != "" || o.Key != "" {
		options = append(options, nats.ClientCert(o.Certificate, o.Key))
	}
	connection, err := nats.Connect(o.URL, options...)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the NATS server: %w", err)
	}
	q := &Queue{Options: o, connection: connection}
	if q.js, err = jetstream.New(connection, jetstream.WithDefaultTimeout(max(time.Second, o.Patience/2))); err == nil {
		q.stream, q.bucket, q.consumer, err = q.provide(ctx)
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		err = errors.New("it has no JetStream; start it with nats-server -js")
	}
	if err != nil {
		connection.Close()
		return nil, fmt.Errorf("cannot use the NATS server: %w", err)
	}
	return q, nil
}

// Close ends the connection.
func (q *Queue) Close() { q.connection.Close() }

// provide may be repeated, as it must be if a server comes back empty.
func (q *Queue) provide(ctx context.Context) (jetstream.Stream, jetstream.KeyValue, jetstream.Consumer, error) {
	stream, err := q.js.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name: streamName, Subjects: []string{"motecheck.*.*"}, Retention: jetstream.WorkQueuePolicy, Storage: jetstream.FileStorage, MaxAge: keep,
	})
	if err != nil {
		return nil, nil, nil, err
	}
	bucket, err := q.js.CreateOrUpdateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucketName, Storage: jetstream.FileStorage, TTL: keep})
	if err != nil {
		return nil, nil, nil, err
	}
	// Each version has its own subjects, so that an old worker uses up no deliveries.
	consumer, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: q.lane(), FilterSubject: q.subject("*"), AckPolicy: jetstream.AckExplicitPolicy, AckWait: q.Patience,
		MaxAckPending: -1, MaxWaiting: 1 << 16, InactiveThreshold: keep,
	})
	return stream, bucket, consumer, err
}

func (q *Queue) lane() string { return fmt.Sprintf("v%.8x", sha256.Sum256([]byte(q.Version))) }

func (q *Queue) subject(id string) string { return "motecheck." + q.lane() + "." + id }

func orderKey(id string) string { return "job." + id }

func resultKey(id, unit string) string { return "result." + id + "." + unit }

// pause waits a little before something is tried again.
func (q *Queue) pause(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(q.Patience / 20):
	}
}

// pack compresses, since a message may hold only 1 MB by default.
func pack[T order | result](q *Queue, value T) ([]byte, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(w).Encode(value), w.Close()); err != nil {
		return nil, err
	}
	const headers = 256
	if most := q.connection.MaxPayload(); int64(packed.Len()+headers) > most {
		return nil, fmt.Errorf("%d bytes do not fit in a message of %d; raise the NATS server's max_payload", packed.Len(), most)
	}
	return packed.Bytes(), nil
}

func unpack[T order | result](data []byte) (value T, err error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		err = json.NewDecoder(io.LimitReader(r, maxUnpacked)).Decode(&value)
	}
	return value, err
}
