package wire

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
)

// A Stream is one side of a connection: its queue of outgoing messages, its heartbeats, and why it ended.
type Stream struct {
	// Ctx ends with the stream, and HangUp gives it its cause.
	Ctx    context.Context
	HangUp context.CancelCauseFunc
	silent atomic.Int64 // ticks since the last message came

	posted chan struct{}
	queue  sync.Mutex
	ending error           // set by HangUpWhenSent
	outbox []codec.Message // bounded by the windows of the worker's devices
}

// NewStream returns a stream that ends with parent at the latest.
func NewStream(parent context.Context) *Stream {
	s := &Stream{posted: make(chan struct{}, 1)}
	s.Ctx, s.HangUp = context.WithCancelCause(parent)
	return s
}

// Ended reports whether either side has hung up.
func (s *Stream) Ended() bool { return s.Ctx.Err() != nil }

// Post queues a message without blocking, and returns how many now wait.
func (s *Stream) Post(m codec.Message) int {
	s.queue.Lock()
	defer s.queue.Unlock()
	s.outbox = append(s.outbox, m)
	s.wakeWriter()
	return len(s.outbox)
}

// HangUpWhenSent hangs up once the queue is empty.
func (s *Stream) HangUpWhenSent(cause error) {
	s.queue.Lock()
	defer s.queue.Unlock()
	s.ending = cause
	s.wakeWriter()
}

func (s *Stream) wakeWriter() {
	select {
	case s.posted <- struct{}{}:
	default:
	}
}

func (s *Stream) nextPosted() (m codec.Message) {
	s.queue.Lock()
	defer s.queue.Unlock()
	if len(s.outbox) > 0 {
		m = s.outbox[0]
		s.outbox = slices.Delete(s.outbox, 0, 1)
	} else if s.ending != nil {
		s.HangUp(s.ending)
	}
	return m
}

// Write sends the queue, and a heartbeat at each idle tick, until the stream ends.
func (s *Stream) Write(conn Conn, tick time.Duration) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		m := s.nextPosted()
		if m == nil {
			select {
			case <-s.posted:
				continue
			case <-ticker.C:
				m = &codec.Heartbeat{}
			case <-s.Ctx.Done():
				return
			}
		}
		if conn.SendMsg(Encode(m)) != nil {
			return // the reader learns why
		}
	}
}

// Receive returns the stream's next message that is not a heartbeat.
func (s *Stream) Receive(conn Conn) (codec.Message, error) {
	for {
		var f Frame
		if err := conn.RecvMsg(&f); err != nil {
			return nil, err
		}
		s.silent.Store(0)
		m, err := Decode(f)
		if _, heartbeat := m.(*codec.Heartbeat); !heartbeat {
			return m, err
		}
	}
}

// Watch hangs up after that many silent ticks, and returns when the stream has ended.
func (s *Stream) Watch(ticks int, tick time.Duration) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if s.silent.Add(1) > int64(ticks) {
				s.HangUp(fmt.Errorf("no answer for %v", time.Duration(ticks)*tick))
			}
		case <-s.Ctx.Done():
			return
		}
	}
}

// AppendWords appends a ciphertext as it travels.
func AppendWords(data []byte, ct gates.Ciphertext) []byte {
	for _, word := range ct {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return data
}

// ReadWords fills ct from the start of data, and returns the rest.
func ReadWords(ct gates.Ciphertext, data []byte) []byte {
	for i := range ct {
		ct[i] = binary.LittleEndian.Uint32(data[4*i:])
	}
	return data[4*len(ct):]
}
