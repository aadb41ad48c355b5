package pool

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// defaultAckWait is how long a worker may be silent before its slice goes to another.
const defaultAckWait = 10 * time.Second

// Config sets up a Client.
type Config struct {
	Connection
	// SliceRows is the number of rows in a slice. Zero chooses by the circuit's cost.
	SliceRows int
	// Logger receives events such as a lost connection. It is never given a secret.
	Logger zerolog.Logger

	ackWait time.Duration
}

// A Client submits jobs to a pool, and collects their results. It is safe for concurrent use.
//
// It takes the jobs that an [arctyrex.Engine] takes, but ignores their MaxMemory, which each
// worker has for itself, and their Checkpoint, since workers keep checkpoints in the pool.
type Client struct {
	config Config
	store  *store.Store
}

// Dial connects to a pool. From then on the client reconnects by itself, and its calls wait
// for that until their contexts end. Call Close to release it.
func Dial(ctx context.Context, c Config) (*Client, error) {
	if c.SliceRows < 0 {
		return nil, errors.New("a slice needs at least one row")
	}
	s, err := c.open(ctx, "client", c.Logger)
	if err != nil {
		return nil, err
	}
	return &Client{c, s}, nil
}

// Close ends the connection. Jobs go on.
func (c *Client) Close() error {
	c.store.Close()
	return nil
}

// EvalRows submits a job, and writes its results to w in order, as [arctyrex.Engine.EvalRows]
// does. If ctx ends, the job goes on, and the same call attaches to it again.
func (c *Client) EvalRows(ctx context.Context, w io.Writer, job arctyrex.Job) error {
	id, err := c.Submit(ctx, job)
	if err != nil {
		return err
	}
	return c.Wait(ctx, w, id, WaitOptions{Progress: job.Progress, Trace: job.Trace})
}

// Eval is EvalRows for a result that fits in memory.
func (c *Client) Eval(ctx context.Context, job arctyrex.Job) (*arctyrex.Ciphertext, error) {
	var result bytes.Buffer
	if err := c.EvalRows(ctx, &result, job); err != nil {
		return nil, err
	}
	return arctyrex.ReadCiphertext(&result)
}
