// Package store is all that a pool keeps in NATS JetStream, and the only way in which
// its clients and workers communicate. There are three parts:
//
//   - an object store of keys, circuits, inputs, results and checkpoints (objects.go);
//   - a key-value bucket with a record for each job and each slice (records.go);
//   - a work-queue stream of the slices that are still to do (queue.go).
//
// Any process may die between any two steps. So every step may be repeated, and an
// object is stored before the record that names it.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

const (
	objectBucket = "ARCTYREX_OBJECTS"
	recordBucket = "ARCTYREX_JOBS"
	workStream   = "ARCTYREX_WORK"
	workSubject  = "arctyrex.work."

	// DefaultExpiry is how long a pool keeps what it is given.
	DefaultExpiry = 7 * 24 * time.Hour

	requestTimeout = 3 * time.Second
	// giveUpAfter bounds the retries of a request while the connection is up. It is long
	// enough for a cluster to elect new leaders.
	giveUpAfter = time.Minute
)

// Codes of JetStream's errors that its client has no name for.
const (
	codeNoResources    jetstream.ErrorCode = 10023
	codeAccountLimit   jetstream.ErrorCode = 10002
	codeStoreFailed    jetstream.ErrorCode = 10077
	codeNeedsCluster   jetstream.ErrorCode = 10074
	codeNoSuitablePeer jetstream.ErrorCode = 10005
)

// ErrFull is matched when the pool has no room for an object or a record.
var ErrFull = errors.New("the pool's store is full")

// Limits are those of a pool's streams.
type Limits struct {
	Expiry   time.Duration
	MaxBytes int64 // of all objects; zero leaves it to the server
}

// A Store is a connection to a pool. It is safe for concurrent use.
type Store struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	log     zerolog.Logger
	objects jetstream.ObjectStore
	records jetstream.KeyValue
	expiry  time.Duration

	mu sync.Mutex
	// connected ends when the connection breaks, so that no request waits for a reply that cannot come.
	connected  context.Context
	disconnect context.CancelFunc
}

// Open takes over a connection, and creates the pool's streams unless they exist. With
// limits, it applies those to streams that exist too.
func Open(ctx context.Context, conn *nats.Conn, log zerolog.Logger, limits *Limits) (_ *Store, err error) {
	s := &Store{conn: conn, log: log}
	s.connected, s.disconnect = context.WithCancel(context.Background())
	conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		if !conn.IsClosed() {
			log.Warn().Err(err).Msg("lost the pool; trying to reconnect")
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.disconnect()
		s.connected, s.disconnect = context.WithCancel(context.Background())
	})
	conn.SetReconnectHandler(func(*nats.Conn) { log.Info().Msg("reconnected to the pool") })
	if s.js, err = jetstream.New(conn); err == nil {
		err = s.retry(ctx, 2*requestTimeout, func(ctx context.Context) error { return s.openStreams(ctx, limits) })
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Store) openStreams(ctx context.Context, limits *Limits) (err error) {
	// The work queue is made last, so the other two exist if it does.
	work, err := s.js.Stream(ctx, workStream)
	switch {
	case errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		if s.conn.ConnectedClusterName() == "" || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
			return final{errors.New("the NATS server has no JetStream for this account, and a pool needs it")}
		}
	case errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && limits != nil:
		// Three copies survive the loss of a server.
		if work, err = s.createStreams(ctx, limits, 3); hasCode(err, codeNeedsCluster) {
			work, err = s.createStreams(ctx, limits, 1)
		} else if hasCode(err, codeNoSuitablePeer) {
			err = fmt.Errorf("in a NATS cluster, a new pool needs three servers with JetStream: %w", err)
		}
	}
	if err != nil {
		return err
	}
	s.expiry = work.CachedInfo().Config.MaxAge
	if s.objects, err = s.js.ObjectStore(ctx, objectBucket); err != nil {
		return err
	}
	s.records, err = s.js.KeyValue(ctx, recordBucket)
	return err
}

func (s *Store) createStreams(ctx context.Context, limits *Limits, replicas int) (jetstream.Stream, error) {
	l := cmp.Or(limits, &Limits{Expiry: DefaultExpiry})
	createObjects, createRecords, createWork := s.js.CreateObjectStore, s.js.CreateKeyValue, s.js.CreateStream
	if limits != nil {
		createObjects, createRecords, createWork = s.js.CreateOrUpdateObjectStore, s.js.CreateOrUpdateKeyValue, s.js.CreateOrUpdateStream
		replicas = 1
	}
	// An operator may have made a bucket beforehand, with other limits.
	_, err := createObjects(ctx, jetstream.ObjectStoreConfig{Bucket: objectBucket, TTL: l.Expiry, MaxBytes: l.MaxBytes, Replicas: replicas})
	if err != nil && !errors.Is(err, jetstream.ErrBucketExists) {
		return nil, err
	}
	_, err = createRecords(ctx, jetstream.KeyValueConfig{Bucket: recordBucket, TTL: l.Expiry, Replicas: replicas})
	if err != nil && !errors.Is(err, jetstream.ErrBucketExists) {
		return nil, err
	}
	return createWork(ctx, jetstream.StreamConfig{
		Name: workStream, Subjects: []string{workSubject + "*"}, Retention: jetstream.WorkQueuePolicy, MaxAge: l.Expiry, Replicas: replicas,
	})
}

// Close ends the connection.
func (s *Store) Close() { s.conn.Close() }

// Connected reports whether the connection is up.
func (s *Store) Connected() bool { return s.conn.IsConnected() }

// Err says why the connection has ended for good, as it does when credentials are withdrawn.
func (s *Store) Err() error {
	if !s.conn.IsClosed() {
		return nil
	}
	return fmt.Errorf("the connection to the pool is closed: %w", cmp.Or(s.conn.LastError(), nats.ErrConnectionClosed))
}

// Traffic returns the bytes of the messages that have been sent and received.
func (s *Store) Traffic() (sent, received uint64) {
	stats := s.conn.Stats()
	return stats.OutBytes, stats.InBytes
}

// A final error is one that another attempt would not mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) && slices.Contains(codes, refusal.ErrorCode)
}

// whileConnected returns a context that also ends when the connection breaks.
func (s *Store) whileConnected(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	stop := context.AfterFunc(s.connected, cancel)
	return ctx, func() { stop(); cancel() }
}

// retry repeats a request until it succeeds. It waits for a lost connection without
// limit, since jobs outlive a restart of the pool.
func (s *Store) retry(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	const pause = 200 * time.Millisecond
	for since := time.Now(); ; {
		if err := s.Err(); err != nil {
			return err
		}
		if !s.Connected() {
			since = time.Now()
		} else {
			err := s.attempt(ctx, timeout, request)
			switch {
			case err == nil || errors.As(err, &final{}):
				return err
			case ctx.Err() != nil:
				return ctx.Err()
			case hasCode(err, codeNoResources, codeAccountLimit) || hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum"):
				return fmt.Errorf("%w; remove jobs that have ended, or give the pool more room (%w)", ErrFull, err)
			case errors.Is(s.conn.LastError(), nats.ErrPermissionViolation):
				return fmt.Errorf("the pool refused a request: %w", s.conn.LastError())
			case time.Since(since) > max(giveUpAfter, 2*timeout):
				return fmt.Errorf("the pool does not answer as it should: %w", err)
			}
			s.log.Debug().Err(err).Msg("a request to the pool failed, and will be repeated")
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func (s *Store) attempt(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	ctx, cancel := s.whileConnected(ctx)
	defer cancel()
	ctx, cancelTimeout := context.WithTimeout(ctx, timeout)
	defer cancelTimeout()
	return request(ctx)
}

// request is retry for a small request.
func (s *Store) request(ctx context.Context, request func(context.Context) error) error {
	return s.retry(ctx, requestTimeout, request)
}

// purge removes messages by subject. Unlike a bucket's own Delete it writes nothing, so
// it works when the store is full.
func (s *Store) purge(ctx context.Context, streamName string, subjects ...string) error {
	return s.request(ctx, func(ctx context.Context) error {
		stream, err := s.js.Stream(ctx, streamName)
		for _, subject := range subjects {
			if err == nil {
				err = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
			}
		}
		return err
	})
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
