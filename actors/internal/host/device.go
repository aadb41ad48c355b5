package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// Named makes sure that an error says which device it is about.
func Named(device string, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), device) {
		return err
	}
	return fmt.Errorf("%s: %w", device, err)
}

// A Shape says how much work a device takes at once.
type Shape struct {
	Info     devices.Info
	Parallel int // batches that run side by side, each on an equal share of the lanes
}

// BatchLanes is the number of lanes that one batch runs on.
func (s Shape) BatchLanes() int { return max(1, s.Info.Lanes/s.Parallel) }

// MaxInFlight is about the most tasks that the device keeps in flight.
func (s Shape) MaxInFlight() int { return s.Info.Window * max(s.Info.Batch, s.Info.Lanes) }

// A Session is a job's open session on a device.
type Session struct {
	Shape
	devices.Session
}

// An OpenFunc opens a job's sessions: one on a local device, and one for each device of a worker.
type OpenFunc func(context.Context, *gates.EvalKey, *devices.Arena) ([]Session, error)

// A Device is the actor that makes every call to one device, or to one worker.
type Device struct {
	*Actor
	Name  string
	Shape func(gates.Params) Shape // of a local device
	// Backlog is the number of tasks in flight, over all jobs.
	Backlog atomic.Int64

	host  *Host
	open  OpenFunc
	close func() error
}

// The replies of a Device. Each returns the tag of its request.
type (
	// Opened answers Open.
	Opened struct {
		Tag      any
		Sessions []Session
		Err      error
	}
	// Submitted is the first answer to Submit on a fenced device.
	Submitted struct {
		Tag   any
		Fence devices.Fence
	}
	// Finished answers Submit.
	Finished struct {
		Tag    any
		Result devices.Result
	}
	// Closed answers CloseSessions.
	Closed struct {
		Tag any
		Err error
	}
)

// Open asks for a job's sessions, and reports whether a reply will come.
func (a *Device) Open(ctx context.Context, from *Actor, tag any, key *gates.EvalKey, arena *devices.Arena) bool {
	return a.Send(openSessions{from, tag, ctx, key, arena})
}

// Submit asks for a batch to be run.
func (a *Device) Submit(from *Actor, tag any, session Session, batch devices.Batch) {
	a.Send(submitBatch{from, tag, session, batch})
}

// CloseSessions asks for sessions to be closed, and reports whether a reply will come.
func (a *Device) CloseSessions(from *Actor, tag any, sessions []Session) bool {
	return a.Send(closeSessions{from, tag, sessions})
}

// Afterwards calls f once the requests before it have been served.
func (a *Device) Afterwards(f func()) { a.Send(afterwards(f)) }

type (
	openSessions struct {
		from  *Actor
		tag   any
		ctx   context.Context
		key   *gates.EvalKey
		arena *devices.Arena
	}
	submitBatch struct {
		from    *Actor
		tag     any
		session Session
		batch   devices.Batch
	}
	closeSessions struct {
		from     *Actor
		tag      any
		sessions []Session
	}
	closeDevice struct{ done chan<- error }
	afterwards  func()
)

func (a *Device) receive(message any) {
	switch m := message.(type) {
	case openSessions:
		sessions, err := a.open(m.ctx, m.key, m.arena)
		a.checkFault(err)
		if !m.from.Send(Opened{m.tag, sessions, err}) {
			_ = closeAll(sessions) // nobody is left to tell
		}
	case submitBatch:
		a.submit(m)
	case closeSessions:
		m.from.Send(Closed{m.tag, closeAll(m.sessions)})
	case closeDevice:
		m.done <- a.close()
	case afterwards:
		m()
	case Crashed:
		switch request := m.Message.(type) {
		case openSessions:
			request.from.Send(Opened{Tag: request.tag, Err: m.Err})
		case submitBatch:
			request.from.Send(Finished{request.tag, devices.Result{Err: m.Err}})
		case closeSessions:
			request.from.Send(Closed{request.tag, m.Err})
		case closeDevice:
			request.done <- m.Err
		}
	}
}

func (a *Device) submit(m submitBatch) {
	var count int64
	for _, group := range m.batch.Groups {
		for i := range group.Gates {
			if !group.Gates[i].Op.Follows() {
				count++
			}
		}
	}
	a.Backlog.Add(count)
	var once sync.Once
	done := func(result devices.Result) {
		once.Do(func() {
			a.Backlog.Add(-count)
			a.checkFault(result.Err)
			m.from.Send(Finished{m.tag, result})
		})
	}
	if fence, err := m.session.Submit(m.batch, done); err != nil {
		done(devices.Result{Err: err})
	} else if m.session.Info.Fenced {
		m.from.Send(Submitted{m.tag, fence})
	}
}

func (a *Device) checkFault(err error) {
	if errors.Is(err, devices.ErrRestart) {
		a.host.markFaulted(Named(a.Name, err))
	}
}

func closeAll(sessions []Session) (err error) {
	for _, s := range sessions {
		err = errors.Join(err, s.Close())
	}
	return err
}
