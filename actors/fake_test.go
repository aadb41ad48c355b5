package actors

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testtool"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// A fault is a way for a fake device to break.
type fault int

const (
	sound   fault = iota
	refuses       // Submit fails
	panics        // Submit panics
	fails         // the batch ends in an error
	stalls        // the batch does not end until the session closes
	faults
)

var errInjected = errors.New("injected fault")

// A fakeDevice computes in the clear, and sleeps for as long as a real one would
// work. A slot holds garbage while it is being written. Once broken, the device
// scribbles on its batches' slots until its session closes.
type fakeDevice struct {
	info    devices.Info
	step    time.Duration // for a bootstrap on one lane
	jitter  bool          // batches end in any order that their fences allow, and are answered in any at all
	closing time.Duration // how long a session takes to close
	fault   fault
	faultAt int // the batch's number, from 0

	mu                     sync.Mutex
	batches                int
	counts                 map[gates.Opcode]int
	inFlight, mostInFlight int
	early                  int // batches that came before their operands
	sessions, opened       int // open now, and ever
	closed                 bool
	log                    func(devices.Batch)
}

func threads(name string, lanes int) *fakeDevice {
	return &fakeDevice{info: devices.Info{Name: name, Lanes: lanes, Batch: 32, Window: lanes}, step: time.Millisecond}
}

func card(name string) *fakeDevice {
	return &fakeDevice{info: devices.Info{Name: name, Model: "card", Lanes: 8, Window: 4, Fenced: true}, step: time.Millisecond}
}

func (d *fakeDevice) Info() devices.Info { return d.info }

func (d *fakeDevice) Open(_ context.Context, _ *gates.EvalKey, arena *devices.Arena) (devices.Session, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.opened++
	if d.sessions++; d.counts == nil {
		d.counts = map[gates.Opcode]int{}
	}
	return &fakeSession{fakeDevice: d, arena: arena, quit: make(chan struct{}), stream: make(chan struct{}, 1)}, nil
}

func (d *fakeDevice) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed = true; d.sessions > 0 && d.closing == 0 {
		return errors.New("a session was left open")
	}
	return nil
}

func (d *fakeDevice) bootstraps() (total int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for op, count := range d.counts {
		if op.Bootstrapped() {
			total += count
		}
	}
	return total
}

type fakeSession struct {
	*fakeDevice
	arena   *devices.Arena
	quit    chan struct{}
	stream  chan struct{} // a fenced device runs one batch at a time
	running sync.WaitGroup
	broken  bool
}

type fakeFence struct {
	passed  chan struct{}
	spoiled bool
}

func (s *fakeSession) Submit(b devices.Batch, done func(devices.Result)) (devices.Fence, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fault := sound
	if s.batches++; s.batches-1 == s.faultAt {
		fault = s.fault
	}
	if s.broken = s.broken || fault == refuses || fault == panics; fault == refuses {
		return nil, errInjected
	} else if fault == panics {
		panic(errInjected)
	}
	if s.log != nil {
		s.log(b)
	}
	s.inFlight++
	s.mostInFlight = max(s.mostInFlight, s.inFlight)
	if len(b.After) > 0 {
		s.early++
	}
	fence := &fakeFence{passed: make(chan struct{})}
	s.running.Go(func() { s.run(b, fence, fault, s.delayed(done)) })
	return fence, nil
}

// delayed lets a batch be answered after those that waited on it. It spares the successes
// of a device that will break, whose readers would race, harmlessly, with the second attempt.
func (s *fakeSession) delayed(done func(devices.Result)) func(devices.Result) {
	return func(result devices.Result) {
		if !s.jitter || s.fault != sound && result.Err == nil {
			done(result)
			return
		}
		s.running.Go(func() {
			time.Sleep(rand.N(10 * s.step))
			done(result)
		})
	}
}

func (s *fakeSession) run(b devices.Batch, fence *fakeFence, fault fault, done func(devices.Result)) {
	defer close(fence.passed)
	for _, after := range b.After {
		select {
		case <-after.(*fakeFence).passed:
			fence.spoiled = fence.spoiled || after.(*fakeFence).spoiled
		case <-s.quit:
			fence.spoiled = true
		}
	}
	if s.info.Fenced && !s.jitter {
		s.stream <- struct{}{}
		defer func() { <-s.stream }()
	}
	start, cost := time.Now(), 0.0
	for _, group := range b.Groups {
		for i, slot := range group.Out {
			cost += group.Gates[i].Op.Cost()
			*body(s.arena.Slot(slot)) = 0xbad
		}
	}
	took := s.step * time.Duration(math.Ceil(cost/float64(b.Lanes)))
	if s.jitter {
		took = rand.N(2*took + time.Millisecond)
	}
	time.Sleep(took)
	s.mu.Lock()
	if fault == stalls || s.broken && fault != fails {
		s.broken = true
		s.mu.Unlock()
		<-s.quit
		s.mu.Lock()
	}
	defer s.mu.Unlock()
	s.inFlight--
	s.broken = s.broken || fault == fails
	fence.spoiled = fence.spoiled || s.broken
	s.compute(b, fence.spoiled)
	result := devices.Result{Start: start, End: time.Now()}
	if s.broken && fault != stalls { // the stalled batch claims success, late
		result.Err = errInjected
	}
	done(result)
	if s.jitter {
		done(result)
	}
}

func (s *fakeSession) compute(b devices.Batch, garbage bool) {
	for _, group := range b.Groups {
		words := inClear(group.Gates, func(slot uint32) uint32 {
			if garbage {
				return 0
			}
			return *body(s.arena.Slot(slot))
		})
		for i, g := range group.Gates {
			if s.counts[g.Op]++; g.Op == gates.Selector {
				continue
			}
			out := s.arena.Slot(group.Out[i])
			occupy(out)
			if *body(out) = words[i]; garbage {
				*body(out) = 0xbad
			}
		}
	}
}

// occupy takes the memory that a real ciphertext would, with a write to each page.
func occupy(ct gates.Ciphertext) {
	for word := 0; word < len(ct); word += 1024 {
		ct[word] = 0
	}
}

func (s *fakeSession) Close() error {
	time.Sleep(s.closing)
	close(s.quit)
	s.running.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sessions--
	return nil
}

// start returns a runtime that is closed with the test.
func start(t *testing.T, config Config, list ...devices.Device) *Runtime {
	t.Helper()
	config.Devices = list
	r, err := Start(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func cpu(t *testing.T, spec string) devices.Device {
	t.Helper()
	list, err := devices.Open(spec, devices.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return list[0]
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Errorf("got error %v, want one with %q", err, parts)
	}
}

// An eventLog collects a trace or a log, and may be read while it is written.
type eventLog struct{ testtool.Log }

func (j *eventLog) events(kind string) (events []trace.Event) {
	for line := range bytes.Lines([]byte(j.String())) {
		var e trace.Event
		if json.Unmarshal(line, &e) == nil && e.Kind == kind {
			events = append(events, e)
		}
	}
	return events
}

// bootstraps counts the accepted ones of devices whose names begin with a prefix.
func (j *eventLog) bootstraps(prefix string) (total int) {
	for _, e := range j.events(trace.KindBatch) {
		if e.Bootstrapped && strings.HasPrefix(e.Device, prefix) {
			total += int(e.Count)
		}
	}
	return total
}

func divideUp(a, b int) int { return (a + b - 1) / b }
