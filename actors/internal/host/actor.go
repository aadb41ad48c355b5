package host

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/asynkron/protoactor-go/actor"
)

// mailboxRun is how many messages an actor handles before it yields its thread.
const mailboxRun = 300

// An Actor is the handle of one of our actors. Unlike a bare PID it refuses messages
// once the actor is stopping, so none becomes a dead letter, whose payload the
// actor system would log.
type Actor struct {
	system  *actor.ActorSystem
	stopped chan struct{}

	mu      sync.Mutex
	pid     *actor.PID
	closing bool
}

// Crashed tells an actor that it panicked while handling a message.
type Crashed struct {
	Message any
	Err     error
}

// Spawn starts an actor that passes each message to receive.
func Spawn(system *actor.ActorSystem, lockThread bool, receive func(message any)) *Actor {
	a := &Actor{system: system, stopped: make(chan struct{})}
	var options []actor.PropsOption
	if lockThread {
		options = append(options, actor.WithDispatcher(newLockedThread(a.stopped)))
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.pid = system.Root.Spawn(actor.PropsFromFunc(func(c actor.Context) {
		switch m := c.Message().(type) {
		case *actor.Stopped:
			close(a.stopped)
		case *actor.Started, *actor.Stopping:
		default:
			supervise(receive, m)
		}
	}, options...))
	return a
}

// Send reports whether the actor will get the message. It never blocks.
func (a *Actor) Send(message any) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.closing {
		a.system.Root.Send(a.pid, message)
	}
	return !a.closing
}

// Stopped is closed once the actor has handled its last message.
func (a *Actor) Stopped() <-chan struct{} { return a.stopped }

// Stop ends the actor after the messages that it has been sent.
func (a *Actor) Stop() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.closing {
		a.closing = true
		a.system.Root.Poison(a.pid)
	}
}

// supervise is our supervision strategy: an actor that panics is told so, before any
// other message meets the state that the panic left. The library's own would restart
// the actor and drop the message, and its sender would wait for ever.
func supervise(receive func(message any), message any) {
	defer func() {
		reason := recover()
		if _, again := message.(Crashed); reason != nil && !again {
			supervise(receive, Crashed{message, fmt.Errorf("internal error: %v", reason)})
		}
	}()
	receive(message)
}

// A lockedThread runs one actor on one OS thread, as a GPU's context needs.
type lockedThread chan func()

func newLockedThread(stopped <-chan struct{}) lockedThread {
	// A mailbox asks for one turn at a time, so this never fills.
	turns := make(lockedThread, 1)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		for {
			select {
			case turn := <-turns:
				turn()
			case <-stopped:
				return
			}
		}
	}()
	return turns
}

func (t lockedThread) Schedule(turn func()) { t <- turn }
func (t lockedThread) Throughput() int      { return mailboxRun }
