package actors

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// A host is an actor system and the actors of the local devices.
type host struct {
	system   *actor.ActorSystem
	owned    bool
	log      zerolog.Logger
	patience patience
	devices  []*deviceActor

	fenced     bool // some device is
	appetite   int  // about the most gates that the devices keep in flight
	allocators []devices.Allocator
	budgeters  []devices.Budgeter
}

func newHost(system *actor.ActorSystem, log zerolog.Logger, p patience) *host {
	h := &host{system: system, owned: system == nil, log: log, patience: p}
	if h.owned {
		// The library's notices are of no use to users, and may quote a payload.
		warnings := log.Level(max(log.GetLevel(), zerolog.WarnLevel))
		h.system = actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger {
			return slog.New(zerolog.NewSlogHandler(warnings))
		}))
	}
	return h
}

// adopt starts an actor for each device.
func (h *host) adopt(list []devices.Device) {
	for _, device := range list {
		info := device.Info()
		info.Lanes, info.Window = max(info.Lanes, 1), max(info.Window, 1)
		parallel := min(info.Lanes, info.Window)
		if info.Fenced {
			parallel = 1
		}
		a := &deviceActor{name: info.Name, shape: part{info: info, parallel: parallel}, close: device.Close}
		h.fenced = h.fenced || info.Fenced
		h.appetite += info.Window * max(info.Batch, info.Lanes)
		if allocator, ok := device.(devices.Allocator); ok {
			h.allocators = append(h.allocators, allocator)
		}
		if budgeter, ok := device.(devices.Budgeter); ok {
			h.budgeters = append(h.budgeters, budgeter)
		}
		a.open = func(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) ([]part, error) {
			session, err := device.Open(ctx, key, arena)
			if err != nil {
				return nil, err
			}
			return []part{{info, parallel, session}}, nil
		}
		a.address = spawn(h.system, info.LockThread, a.receive)
		h.devices = append(h.devices, a)
	}
}

func (h *host) close() error {
	closed := make([]chan error, len(h.devices))
	for i, a := range h.devices {
		closed[i] = make(chan error, 1)
		a.send(closeDevice{closed[i]})
		a.stop()
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Duration(h.patience.closing)*h.patience.tick)
	defer cancel()
	var all error
	for i, a := range h.devices {
		select {
		case <-a.stopped:
		case <-ctx.Done():
		}
		select {
		case err := <-closed[i]:
			all = errors.Join(all, named(a.name, err))
		default:
			all = errors.Join(all, named(a.name, errors.New("did not close in time")))
		}
	}
	if h.owned {
		h.system.Shutdown()
	}
	return all
}

// named makes sure that an error says which device it is about.
func named(device string, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), device) {
		return err
	}
	return fmt.Errorf("%s: %w", device, err)
}

// A part is an open session. A local device has one, and a worker one for each of its devices.
type part struct {
	info     devices.Info
	parallel int // batches that run side by side, each on an equal share of the lanes
	session  devices.Session
}

// A deviceActor makes every call to one device, or to one worker.
type deviceActor struct {
	*address
	name  string
	shape part // of a local device, without a session
	open  func(context.Context, *gates.EvalKey, *devices.Arena) ([]part, error)
	close func() error
	// backlog is the number of gates in flight, over all jobs.
	backlog atomic.Int64
}

// Requests to a device actor, and its replies, which return the request's tag.
type (
	openSessions struct {
		from  *address
		tag   any
		ctx   context.Context
		key   *gates.EvalKey
		arena *devices.Arena
	}
	opened struct {
		tag   any
		parts []part
		err   error
	}

	submitBatch struct {
		from    *address
		tag     any
		session devices.Session
		batch   devices.Batch
		fenced  bool // asks for a submitted reply too
	}
	submitted struct {
		tag   any
		fence devices.Fence
	}
	finished struct {
		tag    any
		result devices.Result
	}

	closeSessions struct {
		from  *address
		tag   any
		parts []part
	}
	closed struct {
		tag any
		err error
	}

	closeDevice struct{ done chan<- error }

	// afterwards is called once the requests before it have been served.
	afterwards func()
)

func (a *deviceActor) receive(message any) {
	switch m := message.(type) {
	case openSessions:
		parts, err := a.open(m.ctx, m.key, m.arena)
		if !m.from.send(opened{m.tag, parts, err}) {
			_ = closeParts(parts) // nobody is left to tell
		}
	case submitBatch:
		a.submit(m)
	case closeSessions:
		m.from.send(closed{m.tag, closeParts(m.parts)})
	case closeDevice:
		m.done <- a.close()
	case afterwards:
		m()
	case crashed:
		switch request := m.message.(type) {
		case openSessions:
			request.from.send(opened{tag: request.tag, err: m.err})
		case submitBatch:
			request.from.send(finished{request.tag, devices.Result{Err: m.err}})
		case closeSessions:
			request.from.send(closed{request.tag, m.err})
		case closeDevice:
			request.done <- m.err
		}
	}
}

func (a *deviceActor) submit(m submitBatch) {
	var count int64
	for _, group := range m.batch.Groups {
		count += int64(len(group.Gates))
	}
	a.backlog.Add(count)
	var once sync.Once
	done := func(result devices.Result) {
		once.Do(func() {
			a.backlog.Add(-count)
			m.from.send(finished{m.tag, result})
		})
	}
	if fence, err := m.session.Submit(m.batch, done); err != nil {
		done(devices.Result{Err: err})
	} else if m.fenced {
		m.from.send(submitted{m.tag, fence})
	}
}

func closeParts(parts []part) (err error) {
	for _, p := range parts {
		err = errors.Join(err, p.session.Close())
	}
	return err
}
