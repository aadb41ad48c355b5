package pool

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/keycache"
	"github.com/arctyrex/arctyrex/internal/monitor"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

const (
	defaultDrain = 10 * time.Second
	// keptFiles is how many keys, circuits and whole inputs a worker keeps of each, for later slices.
	keptFiles = 8
)

// WorkerConfig sets up a worker of a pool.
type WorkerConfig struct {
	Connection
	arctyrex.Hardware
	// Engine, if set, runs the slices in place of Hardware. It is left open.
	Engine *arctyrex.Engine
	// MaxMemory caps the memory of the process, in bytes. Zero picks a share of the machine's.
	MaxMemory int64
	// Metrics is an address at which to serve /metrics, for Prometheus, and /healthz.
	Metrics string
	// Drain is how long running slices may go on once the worker is told to stop. Those that
	// have not finished by then are saved, and left to other workers. Zero is ten seconds.
	Drain  time.Duration
	Logger zerolog.Logger
	// Ready is called once the worker has joined.
	Ready func()
}

// A worker runs slices on its host's devices.
type worker struct {
	config  WorkerConfig
	engine  *arctyrex.Engine
	store   *store.Store
	monitor *monitor.Monitor

	keys     *keycache.Cache[store.Object, *arctyrex.EvalKey]
	circuits *keycache.Cache[store.Object, *arctyrex.Circuit]
	inputs   *keycache.Cache[store.Object, *arctyrex.Ciphertext]
}

// ServeWorker works for a pool until ctx ends, and then drains and returns nil. It only
// dials out, and waits for a pool that is not up yet. It is never sent a secret key.
func ServeWorker(ctx context.Context, c WorkerConfig) error {
	if _, _, err := c.check(); err != nil {
		return err
	}
	if c.Engine != nil {
		if err := opaque.Check(c.Engine, "engine"); err != nil {
			return err
		}
		return serveOn(ctx, c.Engine, c)
	}
	if strings.EqualFold(strings.TrimSpace(c.Devices), "none") {
		return errors.New("a worker needs a device to offer")
	}
	engine, err := arctyrex.NewEngine(arctyrex.Config{Hardware: c.Hardware, Logger: c.Logger})
	if err != nil {
		return err
	}
	return errors.Join(serveOn(ctx, engine, c), engine.Close())
}

func serveOn(ctx context.Context, engine *arctyrex.Engine, c WorkerConfig) error {
	w := &worker{
		config: c, engine: engine, monitor: monitor.New(),
		keys:     keycache.New[store.Object, *arctyrex.EvalKey](keptFiles, nil),
		circuits: keycache.New[store.Object, *arctyrex.Circuit](keptFiles, nil),
		inputs:   keycache.New[store.Object, *arctyrex.Ciphertext](keptFiles, nil),
	}
	var joined atomic.Pointer[store.Store]
	w.monitor.CountTraffic(func() (sent, received uint64) {
		if s := joined.Load(); s != nil {
			return s.Traffic()
		}
		return 0, 0
	})
	stopMetrics, err := w.monitor.Serve(ctx, c.Metrics, c.Logger, func() error {
		if s := joined.Load(); s == nil || !s.Connected() {
			return errors.New("the worker is not connected to its pool")
		}
		return nil
	})
	if err != nil {
		return err
	}
	defer stopMetrics()
	if w.store, err = w.join(ctx); w.store == nil {
		return err
	}
	defer w.store.Close()
	if joined.Store(w.store); c.Ready != nil {
		c.Ready()
	}
	return newPuller(w).run(ctx)
}

// join connects to the pool once that is up. It returns nothing if ctx ends first.
func (w *worker) join(ctx context.Context) (*store.Store, error) {
	for warned := false; ctx.Err() == nil; warned = true {
		s, err := w.config.open(ctx, "worker", w.config.Logger)
		if err == nil || !errors.Is(err, errUnreachable) && ctx.Err() == nil {
			return s, err
		}
		if !warned {
			w.config.Logger.Warn().Err(err).Msg("waiting for the pool")
		}
		select {
		case <-time.After(500 * time.Millisecond):
		case <-ctx.Done():
		}
	}
	return nil, nil
}
