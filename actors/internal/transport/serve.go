package transport

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/keycache"
	"github.com/arctyrex/arctyrex/internal/monitor"
	"github.com/arctyrex/arctyrex/internal/netaddr"
	"github.com/arctyrex/arctyrex/internal/text"
)

const (
	maxJobs          = 64 // jobs that one worker serves at once
	keptKeys         = 8  // evaluation keys, of about 12 MB each
	maxUnread        = 8  // messages in a job's mailbox
	quarantinePeriod = time.Minute
)

// Config says what a worker offers, and where. Hosts know it as actors.WorkerConfig.
type Config struct {
	// Listen is HOST:PORT. Port 0 picks a free one.
	Listen string
	// Devices are closed when Serve returns.
	Devices []devices.Device
	// TLS must require and verify clients' certificates. Without it, Listen must be on loopback.
	TLS    *tls.Config
	Logger zerolog.Logger
	// Ready is told the address once the worker listens.
	Ready func(address string)
	// MaxMemory bounds the resident memory of the process, in bytes: a job that would
	// exceed it is refused. Zero is three quarters of what the machine or the cgroup has.
	MaxMemory int64
	// Metrics is an address at which to serve /metrics, for Prometheus, and /healthz.
	Metrics string
}

// A worker serves a host's devices to coordinators.
type worker struct {
	*host.Host
	draining  context.Context // ends when the worker is told to stop
	maxMemory int64
	monitor   *monitor.Monitor
	jobSlots  chan struct{}
	serving   sync.WaitGroup
	keys      *keycache.Cache[keyName, *gates.EvalKey]

	// promised is the memory of jobs that were admitted, but have yet to open their devices.
	promised  atomic.Int64
	admitting sync.Mutex

	mu     sync.Mutex
	failed map[*host.Device]time.Time
}

// Serve is actors.Serve. Zero timeouts stand for the usual ones.
func Serve(ctx context.Context, config Config, timeouts host.Timeouts) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := &worker{
		Host: host.New(nil, config.Logger, timeouts, config.Devices), keys: keycache.New[keyName, *gates.EvalKey](keptKeys, nil),
		jobSlots: make(chan struct{}, maxJobs), failed: map[*host.Device]time.Time{},
		draining: ctx, maxMemory: config.MaxMemory, monitor: monitor.New(),
	}
	stopMetrics, err := w.monitor.Serve(ctx, config.Metrics, w.Log, func() error { return nil })
	if err != nil {
		return errors.Join(err, w.Close())
	}
	defer stopMetrics()
	listener, err := listen(ctx, config)
	if err != nil {
		return errors.Join(err, w.Close())
	}
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(wire.MaxFrame), grpc.MaxSendMsgSize(wire.MaxFrame), grpc.MaxConcurrentStreams(maxJobs),
		grpc.ConnectionTimeout(10 * time.Second),
		grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionIdle: time.Minute, Time: time.Minute}),
	}
	if config.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(config.TLS)))
	}
	server, served := wire.NewServer(w.serve, options...), make(chan error, 1)
	w.serving.Go(func() { served <- server.Serve(listener) })
	if config.Ready != nil {
		config.Ready(listener.Addr().String())
	}
	select {
	case <-ctx.Done():
	case <-w.Healthy.Done():
		err = context.Cause(w.Healthy)
	case err = <-served:
	}
	stop()
	force := time.AfterFunc(w.Timeouts.ClosingTime(), server.Stop)
	defer force.Stop()
	server.GracefulStop()
	w.serving.Wait()
	return errors.Join(err, w.Close())
}

// listen opens the worker's port, if it is safe to listen there.
func listen(ctx context.Context, config Config) (net.Listener, error) {
	name, port, loopback, err := netaddr.Split(config.Listen)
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
	return new(net.ListenConfig).Listen(context.WithoutCancel(ctx), "tcp", net.JoinHostPort(name, strconv.Itoa(port)))
}

// serve gives a coordinator's stream an actor, and passes the stream's messages to it.
func (w *worker) serve(stream grpc.ServerStream) error {
	select {
	case w.jobSlots <- struct{}{}:
	default:
		return status.Errorf(codes.ResourceExhausted, "the worker is busy with %d other jobs", maxJobs)
	}
	j := &jobSession{worker: w, Stream: wire.NewStream(stream.Context()), unread: make(chan struct{}, maxUnread), log: w.Log}
	if from, ok := peer.FromContext(stream.Context()); ok {
		j.log = w.Log.With().Stringer("coordinator", from.Addr).Logger()
	}
	if id := metadata.ValueFromIncomingContext(stream.Context(), jobHeader); len(id) > 0 {
		j.log = j.log.With().Str("job", text.Name(id[0])).Logger()
	}
	j.self = host.Spawn(w.System, false, j.receive)
	defer context.AfterFunc(w.draining, func() { j.self.Send(drain{}) })()
	end := w.monitor.Begin()

	// Returning is what interrupts these two, so neither can run on this goroutine.
	w.serving.Go(func() { j.Write(stream, w.Timeouts.Tick) })
	w.serving.Go(func() {
		defer func() {
			if r := recover(); r != nil {
				j.HangUp(fmt.Errorf("internal error: %v", r))
			}
			j.self.Send(streamEnded{})
			select {
			case <-j.self.Stopped():
			case <-time.After(w.Timeouts.ClosingTime()):
			}
			<-w.jobSlots
		}()
		j.HangUp(j.forward(stream))
	})
	// A coordinator pauses for checkpoints and collections, and may be on a slow link.
	j.Watch(4*w.Timeouts.Silence, w.Timeouts.Tick)

	err := context.Cause(j.Ctx)
	if errors.Is(err, context.Canceled) || status.Code(err) == codes.Canceled {
		end(monitor.Done)
		j.log.Info().Msg("a job has left")
		return nil
	}
	if errors.Is(err, monitor.ErrDraining) {
		end(monitor.Interrupted)
		j.log.Info().Msg("answered a job's last batches")
	} else {
		end(monitor.Failed)
		j.log.Warn().Err(err).Msg("hung up on a coordinator")
	}
	return status.Error(codes.Aborted, err.Error())
}

// forward sends the stream's messages to the job's actor, no faster than that reads them.
func (j *jobSession) forward(stream wire.Conn) error {
	for {
		select {
		case j.unread <- struct{}{}:
		case <-j.Ctx.Done():
			return context.Cause(j.Ctx)
		}
		m, err := j.Receive(stream)
		if errors.Is(err, io.EOF) {
			return context.Canceled
		} else if err != nil {
			return err
		}
		j.self.Send(m)
	}
}

// A keyName finds a key in the cache. It comes from the key's contents, so no
// coordinator can put another key in its place.
type keyName struct {
	params gates.Params
	digest [sha256.Size]byte
}

// Equal lets the cache compare names.
func (n keyName) Equal(other keyName) bool { return n == other }

// checkMemory refuses a job that would take the worker past its cap.
func (w *worker) checkMemory(need func() int64) error {
	if need() > memory.Free(w.maxMemory) {
		w.DropIdleKeys()
		w.keys.Clear()
		debug.FreeOSMemory()
	}
	if bytes, free := need(), memory.Free(w.maxMemory)-w.promised.Load(); bytes > free {
		return fmt.Errorf("the job needs %d MB on the worker, which has %d MB to give", memory.Megabytes(bytes), max(0, free)/memory.Megabyte)
	}
	return nil
}

// quarantine leaves a device that failed out of the next offers, so that it does not
// keep breaking the connections to the sound ones.
func (w *worker) quarantine(device *host.Device) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.failed[device] = time.Now()
}

func (w *worker) available() []*host.Device {
	w.mu.Lock()
	defer w.mu.Unlock()
	sound := slices.DeleteFunc(slices.Clone(w.Devices), func(a *host.Device) bool { return time.Since(w.failed[a]) < quarantinePeriod })
	if len(sound) == 0 {
		return w.Devices
	}
	return sound
}
