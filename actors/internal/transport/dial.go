// Package transport lets a job use the devices of other hosts. The job's host, the
// coordinator, dials each worker (dial.go). A worker listens (serve.go), and keeps a
// session for each job (job_session.go).
package transport

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/monitor"
	"github.com/arctyrex/arctyrex/internal/netaddr"
	"github.com/arctyrex/arctyrex/internal/text"
)

// keyChunk is small enough that a slow link still shows signs of life.
const keyChunk = 1 << 18

// jobHeader is the gRPC header that carries a job's ID. Released workers pass over it.
const jobHeader = "arctyrex-job"

var errOutOfTurn = errors.New("a message came out of turn")

// CheckWorkers refuses a list of addresses that is malformed, or unsafe to dial.
func CheckWorkers(addresses []string, config *tls.Config) error {
	for i, address := range addresses {
		name, port, loopback, err := netaddr.Split(address)
		switch {
		case err != nil:
			return fmt.Errorf("worker %w", err)
		case name == "" || port == 0:
			return fmt.Errorf("worker %q needs both a host and a port", address)
		case slices.Contains(addresses[:i], address):
			return fmt.Errorf("worker %s is listed twice", address)
		case config == nil && !loopback:
			return fmt.Errorf("worker %s is not on loopback, so it needs mutual TLS; see docs/workers.md for the certificates", address)
		}
	}
	return nil
}

// A sentKey is a job's evaluation key as workers get it.
type sentKey struct {
	hello *codec.Hello
	data  []byte
}

// A Dialer says how a job reaches its workers.
type Dialer struct {
	JobID    string // for the workers' logs
	TLS      *tls.Config
	Logger   zerolog.Logger
	Timeouts host.Timeouts
}

// Workers returns the workers of one job. Jobs share no connection, so sending one
// job's key holds up no other job.
func (d Dialer) Workers(addresses []string, key *gates.EvalKey) []host.Worker {
	sent := sync.OnceValue(func() sentKey {
		data := key.Bytes()
		return sentKey{&codec.Hello{Params: key.Params(), Digest: sha256.Sum256(data), Size: len(data)}, data}
	})
	var list []host.Worker
	for _, address := range addresses {
		open := func(ctx context.Context, _ *gates.EvalKey, arena *devices.Arena) ([]host.Session, error) {
			c := &connection{address: address, arena: arena, params: key.Params(), pending: map[int]sentPart{}}
			return c.open(ctx, d, sent())
		}
		list = append(list, host.Worker{Name: "worker " + address, Open: open})
	}
	return list
}

// A connection is one job's use of one worker.
type connection struct {
	*wire.Stream
	address string
	arena   *devices.Arena
	params  gates.Params
	client  *grpc.ClientConn
	conn    wire.Conn
	running sync.WaitGroup

	mu      sync.Mutex
	sent    int
	pending map[int]sentPart
}

// A request is a batch that awaits its answers.
type request struct {
	session *remoteSession
	parts   int // that have none yet
	elapsed time.Duration
	done    func(devices.Result)
}

// A sentPart is where an answer goes.
type sentPart struct {
	destination
	request *request
}

func (c *connection) open(ctx context.Context, config Dialer, key sentKey) ([]host.Session, error) {
	c.Stream = wire.NewStream(context.Background())
	defer context.AfterFunc(ctx, func() { c.HangUp(context.Cause(ctx)) })()
	c.running.Go(func() { c.Watch(config.Timeouts.Silence, config.Timeouts.Tick) })
	welcome, err := c.handshake(config, key)
	if err != nil {
		c.HangUp(explain(err, true, config.TLS != nil))
		c.close()
		return nil, context.Cause(c.Ctx)
	}
	var sessions []host.Session
	for i, o := range welcome.Offers {
		info := devices.Info{
			Name: c.address + "/" + text.Name(o.Name), Model: o.Model, Lanes: o.Lanes,
			Batch: min(o.Batch, messageLimit(c.params, o.Batch)), Window: o.Window,
		}
		session := &remoteSession{connection: c, device: i, limit: messageLimit(c.params, o.Batch), room: o.Window}
		sessions = append(sessions, host.Session{Shape: host.Shape{Info: info, Parallel: o.Parallel}, Session: session})
	}
	c.running.Go(c.read)
	return sessions, nil
}

// handshake dials the worker, and sends it the key if it asks.
func (c *connection) handshake(config Dialer, key sentKey) (_ *codec.Welcome, err error) {
	target, security := c.address, credentials.NewTLS(config.TLS)
	if config.TLS == nil {
		name, port, _, _ := netaddr.Split(c.address) // Start has checked it
		target, security = net.JoinHostPort(name, strconv.Itoa(port)), insecure.NewCredentials()
	}
	c.client, err = grpc.NewClient("passthrough:///"+target, grpc.WithTransportCredentials(security), grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(wire.MaxFrame), grpc.MaxCallSendMsgSize(wire.MaxFrame)))
	if err != nil {
		return nil, err
	}
	if c.conn, err = wire.Open(metadata.AppendToOutgoingContext(c.Ctx, jobHeader, config.JobID), c.client); err != nil {
		return nil, err
	}
	c.Post(key.hello)
	c.running.Go(func() { c.Write(c.conn, config.Timeouts.Tick) })

	m, err := c.Receive(c.conn)
	if _, wanted := m.(*codec.KeyWanted); wanted {
		config.Logger.Debug().Str("worker", c.address).Int("bytes", len(key.data)).Msg("sending the evaluation key")
		for chunk := range slices.Chunk(key.data, keyChunk) {
			c.Post(&codec.KeyChunk{Data: chunk})
		}
		m, err = c.Receive(c.conn)
	}
	if welcome, ok := m.(*codec.Welcome); ok || err != nil {
		return welcome, err
	}
	return nil, errOutOfTurn
}

// read delivers answers until the stream ends, and then fails what is unanswered.
func (c *connection) read() {
	for !c.Ended() {
		m, err := c.Receive(c.conn)
		if answer, ok := m.(*codec.Answer); ok {
			err = c.deliver(answer)
		} else if err == nil {
			err = errOutOfTurn
		}
		if err != nil {
			c.HangUp(fmt.Errorf("connection lost: %w", explain(err, false, false)))
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.pending {
		if p.request.parts--; p.request.parts == 0 {
			p.request.done(devices.Result{Err: context.Cause(c.Ctx)})
		}
	}
	c.pending = nil
}

// deliver writes an answer to its slots, unless they have had one already.
func (c *connection) deliver(answer *codec.Answer) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	p, awaited := c.pending[answer.Number]
	if !awaited {
		return nil
	}
	if err := p.deliver(answer.Data, c.arena); err != nil {
		return err
	}
	delete(c.pending, answer.Number)
	r, now := p.request, time.Now()
	r.session.room++
	r.session.post()
	r.elapsed += answer.Elapsed
	if r.parts--; r.parts == 0 {
		r.done(devices.Result{Start: now.Add(-r.elapsed), End: now})
	}
	return nil
}

func (c *connection) close() {
	c.HangUp(errors.New("the connection was closed"))
	if c.client != nil {
		_ = c.client.Close() // fails only the second time
	}
	c.running.Wait()
}

// A remoteSession is one of a worker's devices.
type remoteSession struct {
	*connection
	device int
	limit  int // ciphertexts in a message

	// The connection's lock guards these. A batch of several messages may overfill the
	// worker's window, and the rest then wait here.
	room    int
	waiting []codec.Message
}

func (s *remoteSession) Submit(b devices.Batch, done func(devices.Result)) (devices.Fence, error) {
	parts := pack(s.params, b, s.arena, s.limit)
	r := &request{session: s, parts: len(parts), done: done}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pending == nil {
		return nil, context.Cause(s.Ctx)
	}
	for _, p := range parts {
		s.sent++
		p.Number, p.Device, p.Lanes, s.pending[s.sent] = s.sent, s.device, b.Lanes, sentPart{p.destination, r}
		if s.params.Scaled() {
			s.waiting = append(s.waiting, &p.ScaledWork)
		} else {
			s.waiting = append(s.waiting, &p.Work)
		}
	}
	s.post()
	return nil, nil
}

// post sends what the window has room for. On a stream that has ended, read fails the requests.
func (s *remoteSession) post() {
	for ; s.room > 0 && len(s.waiting) > 0; s.room-- {
		s.Post(s.waiting[0])
		s.waiting = slices.Delete(s.waiting, 0, 1)
	}
}

func (s *remoteSession) Close() error {
	s.close()
	return nil
}

// explain strips gRPC's wording from an error, and anything a terminal would act on.
func explain(err error, greeting, secured bool) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the worker hung up")
	}
	s, ok := status.FromError(err)
	if !ok {
		return err
	}
	message := s.Message()
	if quoted, found := strings.CutPrefix(message, "connection error: desc = "); found {
		message = strings.ReplaceAll(strings.Trim(quoted, `"`), `\"`, `"`)
	}
	message = strings.NewReplacer("transport: ", "", "Error while dialing: ", "").Replace(message[:min(len(message), 500)])
	message = text.Printable(message)
	switch {
	case s.Code() != codes.Unavailable || !greeting:
	case strings.Contains(message, "dial tcp"):
		message += " (is `arctyrex worker` running there?)"
	case strings.Contains(message, "does not look like a TLS handshake"):
		message += " (the worker was started without certificates)"
	case !secured:
		message += " (if the worker has certificates, this side needs them too)"
	case !strings.Contains(message, "certificate"): // in TLS 1.3 a refusal may show only as a reset
		message += " (the worker may have refused this side's certificate)"
	}
	if s.Code() == codes.ResourceExhausted || strings.Contains(message, "dial tcp") || message == monitor.ErrDraining.Error() {
		return unavailable(message)
	}
	return errors.New(message)
}

// unavailable is a refusal that may pass, unlike one over a certificate or a version.
type unavailable string

func (u unavailable) Error() string        { return string(u) }
func (u unavailable) Is(target error) bool { return target == host.ErrUnavailable }
