//go:build cuda

package devices

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/gates"
)

// linearThreads covers a ciphertext of the built-in sets in three or four steps.
const linearThreads = 512

type cudaSession struct {
	device  *cudaDevice
	replica *keyReplica // nil once closed
	arena   []uint32

	watchers sync.WaitGroup
	inFlight sync.Map // of *cudaFence
}

func (d *cudaDevice) Open(ctx context.Context, key *gates.EvalKey, arena *Arena) (_ Session, err error) {
	if !reachable(arena.memory) {
		return nil, fmt.Errorf("%s: the arena is not in memory that a GPU allocated", d.info.Name)
	}
	if d.context == nil {
		if d.context, err = d.retain(); err != nil {
			return nil, err
		}
	}
	k, err := d.loadKernels(key.Params())
	if err != nil {
		return nil, err
	}
	if err := d.context.do("create streams", d.streams.fill); err != nil {
		return nil, err
	}
	if !d.tested[k.plan] {
		if err := d.selfTest(ctx, key.Params(), k); err != nil {
			return nil, err
		}
		d.tested[k.plan] = true
	}
	session, err := d.newSession(ctx, key, k, arena)
	if err != nil {
		return nil, err
	}
	return session, nil
}

func (d *cudaDevice) newSession(ctx context.Context, key *gates.EvalKey, k cudaKernels, arena *Arena) (*cudaSession, error) {
	replica, err := d.replicate(ctx, key, k)
	if err != nil {
		return nil, err
	}
	replica.sessions++
	return &cudaSession{device: d, replica: replica, arena: arena.memory}, nil
}

// HostBytes counts the pinned buffers, and not what the driver keeps for itself.
func (d *cudaDevice) HostBytes(*gates.EvalKey) int64 {
	return 4 * (stagingWords + poolStreams*descriptorWords)
}

func (s *cudaSession) Submit(b Batch, done func(Result)) (Fence, error) {
	bootstraps := 0
	for _, g := range b.Groups {
		if g.Op.Bootstrapped() {
			bootstraps += len(g.Gates)
		}
	}
	return s.submit(b, bootstraps <= s.device.info.Lanes, done)
}

// submit queues a batch; alone says that each bootstrap has a multiprocessor to itself.
func (s *cudaSession) submit(b Batch, alone bool, done func(Result)) (Fence, error) {
	d := s.device
	if s.replica == nil {
		return nil, d.explain("submit to a closed session", errAbandoned)
	}
	f := &cudaFence{context: d.context, reported: make(chan struct{})}
	for _, fence := range b.After {
		earlier, ok := fence.(*cudaFence)
		if !ok {
			return nil, fmt.Errorf("%s: cannot wait on a fence of type %T", d.info.Name, fence)
		}
		f.after = append(f.after, earlier)
	}
	if err := d.context.do("submit a batch", func() error { return s.enqueue(b, alone, f) }); err != nil {
		f.withdraw()
		f.drain()
		f.settle(err)
		return nil, err
	}
	s.inFlight.Store(f, nil)
	s.watchers.Go(func() {
		result := f.watch()
		s.inFlight.Delete(f)
		done(result)
		close(f.reported)
	})
	return f, nil
}

// enqueue gives each opcode group a stream, so that the groups of a narrow wave run
// side by side. The first stream waits on the batch's fences, the others fork from
// it, and all join it again: the batch then ends in one event. The host never waits.
func (s *cudaSession) enqueue(b Batch, alone bool, f *cudaFence) (err error) {
	if f.start, err = cu.MakeEvent(cu.DefaultEvent); err != nil {
		return err
	}
	if f.end, err = cu.MakeEvent(cu.BlockingSyncEvent); err != nil {
		return err
	}
	// Linear groups go first: if the streams run out, what queues behind them hardly waits.
	groups := slices.DeleteFunc(slices.Clone(b.Groups), func(g Group) bool { return len(g.Gates) == 0 })
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(a.Op, b.Op) })

	lead := s.device.streams.next()
	begin := func() error {
		for _, earlier := range f.after {
			if err := earlier.holdBack(lead.handle); err != nil {
				return err
			}
		}
		return f.start.Record(lead.handle)
	}
	if len(groups) == 0 {
		err = begin()
	} else {
		err = s.enqueueGroup(lead, groups[0], alone, f, begin)
	}
	if err != nil {
		return err
	}

	var forks []*cudaStream
	for i := 1; i < len(groups); i++ {
		stream := s.device.streams.next()
		if err := s.enqueueGroup(stream, groups[i], alone, f, func() error { return stream.handle.Wait(f.start, 0) }); err != nil {
			return err
		}
		if i < poolStreams {
			forks = append(forks, stream)
		}
	}
	for _, stream := range forks {
		if err := stream.joined.Record(stream.handle); err != nil {
			return err
		}
		if err := lead.handle.Wait(stream.joined, 0); err != nil {
			return err
		}
	}
	return f.end.Record(lead.handle)
}

// enqueueGroup queues the host callback, the waits and one launch, in that order:
// the callback is slow to start, and so runs while the previous wave still does.
func (s *cudaSession) enqueueGroup(stream *cudaStream, g Group, alone bool, f *cudaFence, wait func() error) error {
	r := s.replica
	words := r.key.Params().Words()
	descriptor, err := describeGroup(g, uint32(len(s.arena)/words))
	if err != nil {
		return err
	}
	if err := s.device.streams.reserve(stream, len(descriptor)); err != nil {
		return err
	}
	fill := driver.NewFill(descriptor)
	f.fills = append(f.fills, fill)
	if err := fill.Queue(stream.handle, stream.buffer); err != nil {
		return err
	}
	if err := wait(); err != nil {
		return err
	}
	arena, buffer := uint64(driver.Address(s.arena)), uint64(driver.Address(stream.buffer))
	if !g.Op.Bootstrapped() {
		return r.linear.launch(stream.handle, len(g.Gates), min(linearThreads, words-1), arena, buffer, uint64(words))
	}
	return r.bootstrap.launch(stream.handle, len(g.Gates), r.plan.Threads(alone),
		arena, buffer, uint64(r.bootstrapKey), uint64(r.switchKey), uint64(r.twiddles), r.plan.Packed())
}

// Close cannot take a launch back, but those whose descriptors are not yet filled do nothing.
func (s *cudaSession) Close() error {
	if s.replica == nil {
		return nil
	}
	s.inFlight.Range(func(f, _ any) bool {
		f.(*cudaFence).withdraw()
		return true
	})
	s.watchers.Wait()
	s.replica.sessions--
	s.replica = nil
	return nil
}
