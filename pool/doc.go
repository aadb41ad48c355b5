// Package pool shares jobs among any number of hosts, through NATS JetStream.
//
// A [Client] stores a job's key, circuit and inputs in the pool, and cuts its rows (its
// input sets) into slices. Workers, which [ServeWorker] starts, join and leave at any
// time; each pulls a slice when it has room, and stores the result. A job outlives its
// client, its workers and a restart of the pool. The pool itself is any NATS server or
// cluster with JetStream, or the one that [Serve] embeds. No secret key reaches it.
package pool

import (
	"errors"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

var (
	// ErrStoreFull is matched when the pool has no room for a job's inputs or results.
	ErrStoreFull = store.ErrFull
	// ErrNoJob is matched when the pool has no job with an ID.
	ErrNoJob = store.ErrNoJob
	// ErrCancelled is matched when a job was cancelled while a client waited for it.
	ErrCancelled = errors.New("it was cancelled")
)

// errorKinds are the errors that errors.Is still matches after a worker's failure has
// reached the client as text.
var errorKinds = []error{ErrStoreFull, arctyrex.ErrOutOfMemory, arctyrex.ErrDamaged}
