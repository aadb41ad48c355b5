package devices

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/keycache"
	"github.com/arctyrex/arctyrex/internal/text"
)

// cpuBatch is how many bootstraps a thread takes at once. By then the cost of
// streaming the key is spread so thin that a larger batch only adds latency.
const cpuBatch = 32

// idleEvaluators is how many expanded keys, of 100 to 300 MB each, outlive their jobs.
const idleEvaluators = 2

const instructionSetVariable = "ARCTYREX_ISA"

var errAbandoned = errors.New("the batch was abandoned")

// A cpu runs each batch on a thread of its own, so no thread waits for another.
// All its sessions share one queue and one budget of threads.
type cpu struct {
	threads        int
	instructionSet string
	keys           *keycache.Cache[keyContents, *gates.Evaluator]

	mu       sync.Mutex
	idle     int
	sessions int
	queue    []cpuTask
}

// keyContents names a key by all that it holds, since an ID is only what a key's file claims.
type keyContents struct{ *gates.EvalKey }

func (k keyContents) Equal(other keyContents) bool {
	return k == other || k.ID() == other.ID() && k.Params() == other.Params() && bytes.Equal(k.Bytes(), other.Bytes())
}

type cpuTask struct {
	session *cpuSession
	batch   Batch
	done    func(Result)
}

func openCPU(threads int) ([]Device, error) {
	sets := gates.InstructionSets()
	set := cmp.Or(os.Getenv(instructionSetVariable), sets[0])
	if !slices.Contains(sets, set) {
		return nil, fmt.Errorf("%s is %s; on this processor, set it to one of %s, or leave it unset",
			instructionSetVariable, text.Quote(set), strings.Join(sets, ", "))
	}
	keys := keycache.New[keyContents](idleEvaluators, (*gates.Evaluator).Close)
	return []Device{&cpu{threads: threads, idle: threads, instructionSet: set, keys: keys}}, nil
}

func (c *cpu) Info() Info {
	return Info{Name: "cpu", Model: runtime.GOARCH + " " + c.instructionSet, Lanes: c.threads, Batch: cpuBatch, Window: c.threads}
}

func (c *cpu) Open(_ context.Context, key *gates.EvalKey, arena *Arena) (Session, error) {
	evaluator, release, err := c.keys.Acquire(keyContents{key}, func() (*gates.Evaluator, error) {
		return gates.NewEvaluator(key, c.instructionSet)
	})
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sessions++
	return &cpuSession{cpu: c, evaluator: evaluator, releaseKey: release, arena: arena}, nil
}

// HostBytes counts the expanded key, unless it is cached, and each thread's work space.
func (c *cpu) HostBytes(key *gates.EvalKey) int64 {
	p := key.Params()
	bytes := int64(c.threads) * cpuBatch * 4 * int64(p.Words()) * 4
	if !c.holds(key) {
		bytes += gates.EvaluatorBytes(p)
	}
	return bytes
}

func (c *cpu) holds(key *gates.EvalKey) bool {
	_, found := c.keys.Get(keyContents{key})
	return found
}

// DropIdleKeys makes room for a job that does not fit. Any goroutine may call it.
func (c *cpu) DropIdleKeys() { c.keys.Clear() }

func (c *cpu) Close() error {
	c.DropIdleKeys()
	return nil
}

// start hands idle threads to the queue. The caller holds c.mu.
func (c *cpu) start() {
	for c.idle > 0 && len(c.queue) > 0 {
		task := c.queue[0]
		c.queue = slices.Delete(c.queue, 0, 1)
		threads := 1
		if c.sessions == 1 { // or another job may want the threads that this one finds idle
			threads = max(1, min(task.batch.Lanes, c.idle-len(c.queue)))
		}
		c.idle -= threads
		go func() {
			defer task.session.pending.Done()
			start := time.Now()
			err := task.session.evaluate(task.batch, threads)
			end := time.Now()
			c.mu.Lock()
			c.idle += threads
			c.start()
			c.mu.Unlock()
			task.done(Result{Start: start, End: end, Err: err})
		}()
	}
}

type cpuSession struct {
	cpu        *cpu
	evaluator  *gates.Evaluator
	releaseKey func()
	arena      *Arena
	pending    sync.WaitGroup
}

func (s *cpuSession) Submit(b Batch, done func(Result)) (Fence, error) {
	s.cpu.mu.Lock()
	defer s.cpu.mu.Unlock()
	s.pending.Add(1)
	s.cpu.queue = append(s.cpu.queue, cpuTask{s, b, done})
	s.cpu.start()
	return nil, nil
}

// evaluate runs all opcode groups together, so that those which use one key read it once.
func (s *cpuSession) evaluate(b Batch, threads int) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	count := 0
	for _, group := range b.Groups {
		count += len(group.Gates)
	}
	list, out := make([]gates.Gate, 0, count), make([]gates.Ciphertext, 0, count)
	for _, group := range b.Groups {
		for i, g := range group.Gates {
			if !g.Op.Follows() {
				g.Op = group.Op
			}
			list, out = append(list, g), append(out, nil)
			if g.Op != gates.Selector {
				out[len(out)-1] = s.arena.Slot(group.Out[i])
			}
		}
	}
	s.evaluator.Evaluate(list, out, s.arena.Slot, threads)
	return nil
}

func (s *cpuSession) Close() error {
	var abandoned []cpuTask
	s.cpu.mu.Lock()
	s.cpu.sessions--
	s.cpu.queue = slices.DeleteFunc(s.cpu.queue, func(task cpuTask) bool {
		if task.session == s {
			abandoned = append(abandoned, task)
		}
		return task.session == s
	})
	s.cpu.mu.Unlock()
	for _, task := range abandoned {
		task.done(Result{Err: errAbandoned})
		s.pending.Done()
	}
	s.pending.Wait()
	s.releaseKey()
	return nil
}
