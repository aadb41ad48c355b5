package actors

import (
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
)

// A line is the life of a connection, as either side sees it.
type line struct {
	ctx    context.Context
	hangUp context.CancelCauseFunc
	silent atomic.Int64 // ticks since the last message came

	posted chan struct{}
	queue  sync.Mutex
	outbox []codec.Message // bounded by the windows of the worker's devices
}

func newLine(parent context.Context) *line {
	l := &line{posted: make(chan struct{}, 1)}
	l.ctx, l.hangUp = context.WithCancelCause(parent)
	return l
}

func (l *line) dead() bool { return l.ctx.Err() != nil }

// post queues a message without blocking, and returns how many now wait.
func (l *line) post(m codec.Message) int {
	l.queue.Lock()
	defer l.queue.Unlock()
	l.outbox = append(l.outbox, m)
	select {
	case l.posted <- struct{}{}:
	default:
	}
	return len(l.outbox)
}

func (l *line) nextPosted() (m codec.Message) {
	l.queue.Lock()
	defer l.queue.Unlock()
	if len(l.outbox) > 0 {
		m = l.outbox[0]
		l.outbox = slices.Delete(l.outbox, 0, 1)
	}
	return m
}

// write sends the queue, and a heartbeat at each idle tick, until the line or the stream ends.
func (l *line) write(stream frameStream, tick time.Duration) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		m := l.nextPosted()
		if m == nil {
			select {
			case <-l.posted:
				continue
			case <-ticker.C:
				m = &codec.Heartbeat{}
			case <-l.ctx.Done():
				return
			}
		}
		if stream.SendMsg(encodeFrame(m)) != nil {
			return // the reader learns why
		}
	}
}

// receive returns the stream's next message that is not a heartbeat.
func (l *line) receive(stream frameStream) (codec.Message, error) {
	for {
		var f frame
		if err := stream.RecvMsg(&f); err != nil {
			return nil, err
		}
		l.silent.Store(0)
		m, err := decodeFrame(f)
		if _, heartbeat := m.(*codec.Heartbeat); !heartbeat {
			return m, err
		}
	}
}

// watch hangs up after that many silent ticks, and returns when the line is dead.
func (l *line) watch(ticks int, tick time.Duration) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if l.silent.Add(1) > int64(ticks) {
				l.hangUp(fmt.Errorf("no answer for %v", time.Duration(ticks)*tick))
			}
		case <-l.ctx.Done():
			return
		}
	}
}

func appendWords(data []byte, ct gates.Ciphertext) []byte {
	for _, word := range ct {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return data
}

// readWords fills ct from the start of data, and returns the rest.
func readWords(ct gates.Ciphertext, data []byte) []byte {
	for i := range ct {
		ct[i] = binary.LittleEndian.Uint32(data[4*i:])
	}
	return data[4*len(ct):]
}

// splitAddress parses HOST:PORT, and says whether the host is certain to be this
// machine. It asks no name server, whose answer could change before it is used.
func splitAddress(address string) (host string, port int, loopback bool, err error) {
	host, digits, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, false, fmt.Errorf("%q is not an address; write HOST:PORT, as in 127.0.0.1:7400", address)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	ip, ipErr := netip.ParseAddr(host)
	return host, int(number), ipErr == nil && ip.Unmap().IsLoopback(), nil
}
