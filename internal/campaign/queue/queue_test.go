package queue

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/motecheck/motecheck/internal/campaign"
	"github.com/motecheck/motecheck/internal/verify"
	"github.com/motecheck/motecheck/spec"
)

// A site is a server on loopback, which keeps its port and store across restarts.
type site struct {
	*testing.T
	*server.Server
	options server.Options
}

func newSite(t *testing.T, o server.Options) *site {
	t.Helper()
	o.Host, o.Port, o.StoreDir, o.NoSigs, o.NoLog = "127.0.0.1", server.RANDOM_PORT, t.TempDir(), true, true
	s := &site{T: t, options: o}
	s.start()
	s.options.Port = s.Addr().(*net.TCPAddr).Port
	t.Cleanup(func() { s.stop() })
	return s
}

func (s *site) start() {
	var err error
	s.Server, err = server.NewServer(s.options.Clone())
	require.NoError(s, err)
	s.Start()
	require.True(s, s.ReadyForConnections(time.Minute))
}

func (s *site) stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

func (s *site) connect(version string) *Queue {
	q, err := Connect(s.Context(), Options{URL: s.ClientURL(), Version: version, Patience: 500 * time.Millisecond})
	require.NoError(s, err)
	s.Cleanup(q.Close)
	return q
}

// serve starts a worker. Killing it cuts its connection first, so that it says no goodbye.
func (s *site) serve(w *Worker) (kill func()) {
	if w.Tell == nil {
		w.Tell = func(string) {}
	}
	ctx, cancel := context.WithCancel(s.Context())
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(s, w.Serve(ctx)) })
	s.Cleanup(serving.Wait)
	return func() {
		w.Close()
		cancel()
	}
}

// work is a campaign whose units do what a test says.
type work struct {
	units int
	run   func(ctx context.Context, unit int) error
}

func (w work) Units() int { return w.units }

func (w work) Run(ctx context.Context, unit, _ int) (int, error) { return unit + 1, w.run(ctx, unit) }

func (w work) Result(tallies []*int) (*spec.Result, error) {
	r := spec.NewResult()
	r.Verdict = spec.Pass
	for _, n := range tallies {
		if n != nil {
			r.Runs += int64(*n)
		}
	}
	return r, nil
}

func (w work) open(campaign.Job) (*campaign.Campaign, error) { return campaign.New("test", 0, w) }

func finish(t *testing.T, q *Queue, c *campaign.Campaign, o campaign.Options) *spec.Result {
	t.Helper()
	tallies, err := q.Run(t.Context(), c, o)
	require.NoError(t, err)
	r, err := c.Result(tallies)
	require.NoError(t, err)
	return r
}

func TestACampaignOutlivesAKilledWorkerAndARestart(t *testing.T) {
	open := func(campaign.Job) (*campaign.Campaign, error) {
		return verify.Fuzz(verify.Request{Model: "gafni-bertsekas", Runs: 300, Steps: 50, Seed: 3})
	}
	c, err := open(campaign.Job{})
	require.NoError(t, err)
	tallies, err := c.Run(t.Context(), campaign.Options{Workers: 1})
	require.NoError(t, err)
	want, err := c.Result(tallies)
	require.NoError(t, err)

	for _, emptied := range []bool{false, true} {
		t.Run(fmt.Sprint("store emptied ", emptied), func(t *testing.T) {
			t.Parallel()
			s, holding := newSite(t, server.Options{JetStream: true}), make(chan struct{})
			stuck := work{c.Units, func(ctx context.Context, _ int) error {
				close(holding)
				<-ctx.Done()
				return ctx.Err()
			}}
			kill := s.serve(&Worker{Queue: s.connect("1"), Cores: 1, Open: stuck.open})
			second := s.connect("1")
			go func() {
				<-holding
				kill()
				s.serve(&Worker{Queue: second, Cores: 1, Open: open})
			}()
			kept := 0
			got := finish(t, s.connect("1"), c, campaign.Options{Keep: func(campaign.Tally) error {
				if kept++; kept == 5 {
					if s.stop(); emptied {
						s.options.StoreDir = t.TempDir()
					}
					s.start()
				}
				return nil
			}})
			assert.Equal(t, want, got)
			assert.Equal(t, c.Units, kept, "each unit counts once")
		})
	}
}

func TestASlowUnitSendsProgressAcksAndLeavesNothingBehind(t *testing.T) {
	s := newSite(t, server.Options{JetStream: true})
	q := s.connect("1")
	acks, err := q.connection.SubscribeSync("$JS.ACK." + streamName + ".>")
	require.NoError(t, err)
	slow := work{1, func(ctx context.Context, _ int) error {
		for {
			if ack, err := acks.NextMsgWithContext(ctx); err != nil || string(ack.Data) == "+WPI" {
				return err
			}
		}
	}}
	s.serve(&Worker{Queue: q, Cores: 1, Open: slow.open})
	c, err := slow.open(campaign.Job{})
	require.NoError(t, err)
	assert.Equal(t, spec.Pass, finish(t, q, c, campaign.Options{}).Verdict)
	left, err := q.bucket.Keys(t.Context())
	assert.ErrorIs(t, err, jetstream.ErrNoKeysFound, left)
}

func TestAUnitThatKillsEveryWorkerEndsTheCampaign(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Options{JetStream: true})
	var deaths atomic.Int64
	for range maxDeliveries + 1 {
		w := &Worker{Queue: s.connect("1"), Cores: 1}
		w.Open = work{1, func(context.Context, int) error {
			deaths.Add(1)
			w.Close()
			return nil
		}}.open
		s.serve(w)
	}
	c, err := work{units: 1}.open(campaign.Job{})
	require.NoError(t, err)
	r := finish(t, s.connect("1"), c, campaign.Options{})
	assert.Equal(t, spec.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason, "no worker finished it")
	assert.LessOrEqual(t, deaths.Load(), int64(maxDeliveries))
}

func TestAWorkerOfAnotherVersionRefuses(t *testing.T) {
	s := newSite(t, server.Options{JetStream: true})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w, news := work{3, func(context.Context, int) error { return nil }}, make(chan string, 8)
	s.serve(&Worker{Queue: s.connect("1"), Open: w.open, Tell: func(line string) {
		news <- line
		cancel()
	}})
	c, err := w.open(campaign.Job{})
	require.NoError(t, err)
	tallies, err := s.connect("2").Run(ctx, c, campaign.Options{})
	require.NoError(t, err)
	r, err := c.Result(tallies)
	require.NoError(t, err)
	assert.Equal(t, "refused a job of version 2, since this is version 1", <-news)
	assert.Equal(t, spec.Inconclusive, r.Verdict)
	assert.Zero(t, r.Runs)
}

func TestAUnitsErrorReachesTheUser(t *testing.T) {
	s := newSite(t, server.Options{JetStream: true})
	w := work{2, func(context.Context, int) error { return errors.New("no such node") }}
	s.serve(&Worker{Queue: s.connect("1"), Open: w.open})
	c, err := w.open(campaign.Job{})
	require.NoError(t, err)
	_, err = s.connect("1").Run(t.Context(), c, campaign.Options{})
	assert.EqualError(t, err, "no such node")
}

func TestAServerWithoutJetStreamIsNamed(t *testing.T) {
	_, err := Connect(t.Context(), Options{URL: newSite(t, server.Options{}).ClientURL()})
	assert.ErrorContains(t, err, "nats-server -js")
}

func TestCredentialsAndTLS(t *testing.T) {
	// The standard library's test server has a certificate for loopback.
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	write := func(data []byte) string {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, data, 0o600))
		return path
	}
	ca := write(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}))
	operator, resolver, system, credentials := authority(t)
	s := newSite(t, server.Options{
		JetStream: true, TLSConfig: &tls.Config{Certificates: lender.TLS.Certificates, MinVersion: tls.VersionTLS12},
		TrustedOperators: []*jwt.OperatorClaims{operator}, AccountResolver: resolver, SystemAccount: system,
	})
	_, err := Connect(t.Context(), Options{URL: s.ClientURL(), Credentials: write(credentials)})
	require.ErrorContains(t, err, "certificate")
	_, err = Connect(t.Context(), Options{URL: s.ClientURL(), CA: ca})
	require.ErrorContains(t, err, "Authorization")
	q, err := Connect(t.Context(), Options{URL: s.ClientURL(), CA: ca, Credentials: write(credentials)})
	require.NoError(t, err)
	q.Close()
}

// authority makes an operator with a system account, and a user of another account.
func authority(t *testing.T) (_ *jwt.OperatorClaims, _ server.AccountResolver, system string, credentials []byte) {
	t.Helper()
	pair := func(kind nkeys.PrefixByte) (nkeys.KeyPair, string) {
		keys, err := nkeys.CreatePair(kind)
		require.NoError(t, err)
		public, err := keys.PublicKey()
		require.NoError(t, err)
		return keys, public
	}
	sign := func(claims jwt.Claims, keys nkeys.KeyPair) string {
		token, err := claims.Encode(keys)
		require.NoError(t, err)
		return token
	}
	operatorKeys, operatorID := pair(nkeys.PrefixByteOperator)
	accountKeys, accountID := pair(nkeys.PrefixByteAccount)
	userKeys, userID := pair(nkeys.PrefixByteUser)
	_, system = pair(nkeys.PrefixByteAccount)
	operator, account, resolver := jwt.NewOperatorClaims(operatorID), jwt.NewAccountClaims(accountID), &server.MemAccResolver{}
	sign(operator, operatorKeys)
	account.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: -1, Streams: -1, Consumer: -1}
	require.NoError(t, resolver.Store(accountID, sign(account, operatorKeys)))
	require.NoError(t, resolver.Store(system, sign(jwt.NewAccountClaims(system), operatorKeys)))
	seed, err := userKeys.Seed()
	require.NoError(t, err)
	credentials, err = jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), accountKeys), seed)
	require.NoError(t, err)
	return operator, resolver, system, credentials
}
