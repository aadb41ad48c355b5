// Package host keeps the actors and the memory of one machine's devices. Scheduling and
// transport both reach a device by sending requests to its actor.
package host

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// Timeouts says how long to wait, in ticks. Counting ticks rather than reading the
// clock keeps a process that was itself suspended from blaming its peers.
type Timeouts struct {
	Tick        time.Duration
	Silence     int // for any message from a worker
	Stall       int // for any result from a device, beyond two ticks for each bootstrap of a lane
	Overdue     int // for a worker's batch, beyond thrice its expected time, before it runs elsewhere too
	FirstWorker int // for a worker to be started when there is no other device
	NoDevice    int // for a worker to return when nothing else is left
	Closing     int // for a device to stop
}

// OrDefault returns the usual timeouts in place of the zero value.
func (t Timeouts) OrDefault() Timeouts {
	if t.Tick != 0 {
		return t
	}
	return Timeouts{Tick: time.Second / 2, Silence: 30, Stall: 240, Overdue: 1, FirstWorker: 30, NoDevice: 60, Closing: 20}
}

// ClosingTime is the Closing timeout as a duration.
func (t Timeouts) ClosingTime() time.Duration { return time.Duration(t.Closing) * t.Tick }

// A Host is an actor system and the actors of the local devices.
type Host struct {
	System   *actor.ActorSystem
	Log      zerolog.Logger
	Timeouts Timeouts
	Devices  []*Device

	Fenced      bool // some device is
	MaxInFlight int  // about the most tasks that the devices keep in flight

	// Healthy ends, with the fault as its cause, once a device needs the process restarted.
	Healthy context.Context

	markFaulted context.CancelCauseFunc
	ownsSystem  bool
	allocators  []devices.Allocator
	budgeters   []devices.Budgeter
}

// New starts an actor for each device. If system is nil, it makes one.
func New(system *actor.ActorSystem, log zerolog.Logger, timeouts Timeouts, list []devices.Device) *Host {
	h := &Host{System: system, ownsSystem: system == nil, Log: log, Timeouts: timeouts.OrDefault()}
	h.Healthy, h.markFaulted = context.WithCancelCause(context.Background())
	if h.ownsSystem {
		// The library's notices are of no use to users, and may quote a payload.
		warnings := log.Level(max(log.GetLevel(), zerolog.WarnLevel))
		h.System = actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger {
			return slog.New(zerolog.NewSlogHandler(warnings))
		}))
	}
	for _, device := range list {
		h.add(device)
	}
	return h
}

func (h *Host) add(device devices.Device) {
	info := device.Info()
	info.Lanes, info.Window = max(info.Lanes, 1), max(info.Window, 1)
	shape := Shape{Info: info, Parallel: min(info.Lanes, info.Window)}
	if info.Fenced {
		shape.Parallel = 1
	}
	h.Fenced = h.Fenced || info.Fenced
	h.MaxInFlight += shape.MaxInFlight()
	if allocator, ok := device.(devices.Allocator); ok {
		h.allocators = append(h.allocators, allocator)
	}
	if budgeter, ok := device.(devices.Budgeter); ok {
		h.budgeters = append(h.budgeters, budgeter)
	}
	a := &Device{Name: info.Name, host: h, close: device.Close}
	a.Shape = func(p gates.Params) Shape {
		limited := shape
		limited.Info.Batch = devices.InfoFor(device, p).Batch
		return limited
	}
	a.open = func(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) ([]Session, error) {
		session, err := device.Open(ctx, key, arena)
		if err != nil {
			return nil, err
		}
		return []Session{{a.Shape(key.Params()), session}}, nil
	}
	a.Actor = Spawn(h.System, info.LockThread, a.receive)
	h.Devices = append(h.Devices, a)
}

// ErrUnavailable is matched when a worker cannot take a job now, but may well do so soon.
var ErrUnavailable = errors.New("the worker is unavailable")

// A Worker is another host, whose devices a job may use.
type Worker struct {
	Name string
	Open OpenFunc
}

// SpawnWorker starts an actor that stands for the worker in one job. The caller stops it.
func (h *Host) SpawnWorker(w Worker) *Device {
	a := &Device{Name: w.Name, host: h, open: w.Open}
	a.Actor = Spawn(h.System, false, a.receive)
	return a
}

// KeyBytes returns the host memory that the devices would add for a key.
func (h *Host) KeyBytes(key *gates.EvalKey) (bytes int64) {
	for _, b := range h.budgeters {
		bytes += b.HostBytes(key)
	}
	return bytes
}

// DropIdleKeys frees the expanded keys that no job is using.
func (h *Host) DropIdleKeys() {
	for _, b := range h.budgeters {
		if cache, ok := b.(interface{ DropIdleKeys() }); ok {
			cache.DropIdleKeys()
		}
	}
}

// Close closes the devices and stops their actors.
func (h *Host) Close() error {
	closed := make([]chan error, len(h.Devices))
	for i, a := range h.Devices {
		closed[i] = make(chan error, 1)
		a.Send(closeDevice{closed[i]})
		a.Stop()
	}
	ctx, cancel := context.WithTimeout(context.Background(), h.Timeouts.ClosingTime())
	defer cancel()
	var all error
	for i, a := range h.Devices {
		select {
		case <-a.stopped:
		case <-ctx.Done():
		}
		select {
		case err := <-closed[i]:
			all = errors.Join(all, Named(a.Name, err))
		default:
			all = errors.Join(all, Named(a.Name, errors.New("did not close in time")))
		}
	}
	if h.ownsSystem {
		h.System.Shutdown()
	}
	return all
}
