package actors

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

const (
	maxGuests   = 64 // jobs that one worker serves at once
	keptKeys    = 8  // evaluation keys, of about 12 MB each
	maxUnread   = 8  // messages in a guest's mailbox
	benchPeriod = time.Minute
)

// WorkerConfig says what a worker offers, and where.
type WorkerConfig struct {
	// Listen is HOST:PORT. Port 0 picks a free one.
	Listen string
	// Devices are closed when Serve returns.
	Devices []devices.Device
	// TLS must require and verify clients' certificates. Without it, Listen must be on loopback.
	TLS    *tls.Config
	Logger zerolog.Logger
	// Ready is told the address once the worker listens.
	Ready func(address string)

	patience patience
}

// A worker serves a host's devices to coordinators.
type worker struct {
	*host
	seats   chan struct{}
	serving sync.WaitGroup

	mu     sync.Mutex
	keys   []*gates.EvalKey // least recently used first
	failed map[*deviceActor]time.Time
}

// Serve offers the devices to coordinators until ctx ends, and then returns nil.
func Serve(ctx context.Context, config WorkerConfig) error {
	w := &worker{
		host:  newHost(nil, config.Logger, config.patience.orDefault()),
		seats: make(chan struct{}, maxGuests), failed: map[*deviceActor]time.Time{},
	}
	w.adopt(config.Devices)
	listener, err := listen(ctx, config)
	if err != nil {
		return errors.Join(err, w.close())
	}
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(maxFrame), grpc.MaxSendMsgSize(maxFrame), grpc.MaxConcurrentStreams(maxGuests),
		grpc.ConnectionTimeout(10 * time.Second),
		grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionIdle: time.Minute, Time: time.Minute}),
	}
	if config.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(config.TLS)))
	}
	server, served := newFrameServer(w.serve, options...), make(chan error, 1)
	w.serving.Go(func() { served <- server.Serve(listener) })
	if config.Ready != nil {
		config.Ready(listener.Addr().String())
	}
	select {
	case <-ctx.Done():
	case err = <-served:
	}
	server.Stop()
	w.serving.Wait()
	return errors.Join(err, w.close())
}

// listen opens the worker's port, if it is safe to listen there.
func listen(ctx context.Context, config WorkerConfig) (net.Listener, error) {
	host, port, loopback, err := splitAddress(config.Listen)
	switch {
	case err != nil:
		return nil, err
	case len(config.Devices) == 0:
		return nil, errors.New("a worker needs a device to offer")
	case config.TLS == nil && !loopback:
		return nil, fmt.Errorf("%s is not on loopback, so the worker needs mutual TLS; see docs/workers.md for the certificates", config.Listen)
	case config.TLS != nil && config.TLS.ClientAuth != tls.RequireAndVerifyClientCert:
		return nil, errors.New("a worker's TLS configuration must require and verify the certificates of clients")
	}
	return new(net.ListenConfig).Listen(context.WithoutCancel(ctx), "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
}

// serve gives a coordinator's stream an actor, and passes the stream's messages to it.
func (w *worker) serve(stream grpc.ServerStream) error {
	select {
	case w.seats <- struct{}{}:
	default:
		return status.Errorf(codes.ResourceExhausted, "the worker is busy with %d other jobs", maxGuests)
	}
	g := &guest{worker: w, line: newLine(stream.Context()), unread: make(chan struct{}, maxUnread), log: w.log}
	if from, ok := peer.FromContext(stream.Context()); ok {
		g.log = w.log.With().Stringer("coordinator", from.Addr).Logger()
	}
	g.self = spawn(w.system, false, g.receive)

	// Returning is what interrupts these two, so neither can run on this goroutine.
	w.serving.Go(func() { g.write(stream, w.patience.tick) })
	w.serving.Go(func() {
		defer func() {
			if r := recover(); r != nil {
				g.hangUp(fmt.Errorf("internal error: %v", r))
			}
			g.self.send(cancelled{})
			select {
			case <-g.self.stopped:
			case <-time.After(time.Duration(w.patience.closing) * w.patience.tick):
			}
			<-w.seats
		}()
		g.hangUp(g.forward(stream))
	})
	// A coordinator pauses for checkpoints and collections, and may be on a slow link.
	g.watch(4*w.patience.silence, w.patience.tick)

	err := context.Cause(g.ctx)
	if errors.Is(err, context.Canceled) || status.Code(err) == codes.Canceled {
		g.log.Info().Msg("a job has left")
		return nil
	}
	g.log.Warn().Err(err).Msg("hung up on a coordinator")
	return status.Error(codes.Aborted, err.Error())
}

// forward sends the stream's messages to the guest's actor, no faster than that reads them.
func (g *guest) forward(stream frameStream) error {
	for {
		select {
		case g.unread <- struct{}{}:
		case <-g.ctx.Done():
			return context.Cause(g.ctx)
		}
		m, err := g.line.receive(stream)
		if errors.Is(err, io.EOF) {
			return context.Canceled
		} else if err != nil {
			return err
		}
		g.self.send(m)
	}
}

// key returns a cached key. On a worker a key's identity comes from its contents,
// so no coordinator can put another key in its place.
func (w *worker) key(p gates.Params, id gates.KeyID) *gates.EvalKey {
	w.mu.Lock()
	defer w.mu.Unlock()
	i := slices.IndexFunc(w.keys, func(k *gates.EvalKey) bool { return k.ID() == id && k.Params() == p })
	if i < 0 {
		return nil
	}
	key := w.keys[i]
	w.keys = append(slices.Delete(w.keys, i, i+1), key)
	return key
}

func (w *worker) keep(key *gates.EvalKey) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.keys = append(w.keys, key)
	w.keys = slices.Delete(w.keys, 0, max(0, len(w.keys)-keptKeys))
}

// bench leaves a device that failed out of the next offers, so that it does not
// keep breaking the connections to the sound ones.
func (w *worker) bench(device *deviceActor) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.failed[device] = time.Now()
}

func (w *worker) available() []*deviceActor {
	w.mu.Lock()
	defer w.mu.Unlock()
	sound := slices.DeleteFunc(slices.Clone(w.devices), func(a *deviceActor) bool { return time.Since(w.failed[a]) < benchPeriod })
	if len(sound) == 0 {
		return w.devices
	}
	return sound
}
