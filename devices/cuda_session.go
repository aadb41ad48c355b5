//go:build cuda

package devices

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
)

// linearThreads covers a ciphertext of the built-in sets in three or four steps.
const linearThreads = 512

type cudaSession struct {
	device  *cudaDevice
	replica *keyReplica // nil once closed
	arena   []uint32

	waiters  sync.WaitGroup
	inFlight sync.Map // of *cudaFence
}

func (d *cudaDevice) Open(ctx context.Context, key *gates.EvalKey, arena *Arena) (_ Session, err error) {
	if d.context == nil {
		if d.context, err = d.retain(); err != nil {
			return nil, err
		}
	}
	// This comes first so that a card that has failed says so, and is not blamed on the arena.
	if err := d.context.do("create streams", d.streams.fill); err != nil {
		return nil, err
	}
	if _, err := d.loadKernels(key.Params()); err != nil {
		return nil, err
	}
	if !reachable(arena.memory) {
		return nil, fmt.Errorf("%s: the arena is not in memory that a GPU allocated", d.info.Name)
	}
	if !d.tested[key.Params()] {
		if err := d.selfTest(ctx, key.Params()); err != nil {
			return nil, err
		}
		d.tested[key.Params()] = true
	}
	session, err := d.newSession(ctx, key, arena)
	if err != nil {
		return nil, err
	}
	return session, nil
}

func (d *cudaDevice) newSession(ctx context.Context, key *gates.EvalKey, arena *Arena) (*cudaSession, error) {
	replica, err := d.replicate(ctx, key)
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
	d := s.device
	if s.replica == nil {
		return nil, d.explain("submit to a closed session", errAbandoned)
	}
	var launches []gpuplan.Launch
	for _, g := range b.Groups {
		if p := s.replica.key.Params(); !runsOn(g.Op, p) {
			return nil, fmt.Errorf("%s: parameter set %q has no groups of %s gates", d.info.Name, p.Literal().Name, g.Op)
		}
		if len(g.Out) != len(g.Gates) {
			return nil, fmt.Errorf("%s: a group has %d gates and %d results", d.info.Name, len(g.Gates), len(g.Out))
		}
		if g.Op.Bootstrapped() {
			launches = append(launches, gpuplan.Launch{Gates: countTasks(g), MostGates: s.replica.bootstraps[gpuplan.KeyOf(g.Op)].mostGates})
		}
	}
	return s.submit(b, d.properties.GatesPerBlock(launches), done)
}

// submit queues a batch, with up to perBlock bootstraps in each thread block.
func (s *cudaSession) submit(b Batch, perBlock int, done func(Result)) (Fence, error) {
	d := s.device
	f := &cudaFence{context: d.context, reported: make(chan struct{})}
	for _, fence := range b.After {
		earlier, ok := fence.(*cudaFence)
		if !ok {
			return nil, fmt.Errorf("%s: cannot wait on a fence of type %T", d.info.Name, fence)
		}
		f.after = append(f.after, earlier)
	}
	if err := d.context.do("submit a batch", func() error { return s.enqueue(b, perBlock, f) }); err != nil {
		f.withdraw()
		f.synchronize()
		f.finish(err)
		return nil, err
	}
	s.inFlight.Store(f, nil)
	s.waiters.Go(func() {
		result := f.wait()
		s.inFlight.Delete(f)
		done(result)
		close(f.reported)
	})
	return f, nil
}

// enqueue gives each opcode group a stream, so that the groups of a narrow wave run
// side by side. The first stream waits on the batch's fences, the others fork from
// it, and all join it again: the batch then ends in one event. The host never waits.
func (s *cudaSession) enqueue(b Batch, perBlock int, f *cudaFence) (err error) {
	if f.start, err = cu.MakeEvent(cu.DefaultEvent); err != nil {
		return err
	}
	if f.end, err = cu.MakeEvent(cu.BlockingSyncEvent); err != nil {
		return err
	}
	// Linear groups go first: if the streams run out, what queues behind them hardly waits.
	groups := slices.DeleteFunc(slices.Clone(b.Groups), func(g Group) bool { return len(g.Gates) == 0 })
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(a.Op, b.Op) })

	first := gates.Constant
	if len(groups) > 0 {
		first = groups[0].Op
	}
	lead := s.device.streams.next(first)
	begin := func() error {
		for _, earlier := range f.after {
			if err := earlier.queueWait(lead.handle); err != nil {
				return err
			}
		}
		return f.start.Record(lead.handle)
	}
	if len(groups) == 0 {
		err = begin()
	} else {
		err = s.enqueueGroup(lead, groups[0], perBlock, f, begin)
	}
	if err != nil {
		return err
	}

	var forks []*cudaStream
	for i := 1; i < len(groups); i++ {
		stream := s.device.streams.next(groups[i].Op)
		if err := s.enqueueGroup(stream, groups[i], perBlock, f, func() error { return stream.handle.Wait(f.start, 0) }); err != nil {
			return err
		}
		if stream != lead && !slices.Contains(forks, stream) {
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

// enqueueGroup queues a group as one launch or, under a watchdog, as many as its linear steps need.
func (s *cudaSession) enqueueGroup(stream *cudaStream, g Group, perBlock int, f *cudaFence, wait func() error) error {
	terms := math.MaxInt
	if s.device.hasWatchdog {
		terms = watchdogLaunchBytes / (4 * s.replica.key.Params().Words())
	}
	for _, piece := range splitGroup(g, terms) {
		if err := s.enqueueLaunch(stream, piece, perBlock, f, wait); err != nil {
			return err
		}
		wait = func() error { return nil }
	}
	return nil
}

// enqueueLaunch queues the host callback, the waits and one launch, in that order:
// the callback is slow to start, and so runs while the previous wave still does.
func (s *cudaSession) enqueueLaunch(stream *cudaStream, g Group, perBlock int, f *cudaFence, wait func() error) error {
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
	switch tasks := int(descriptor[0]); {
	case g.Op.Bootstrapped():
		which := gpuplan.KeyOf(g.Op)
		k := r.bootstraps[which]
		perBlock = min(perBlock, k.mostGates)
		return k.launch(stream.handle, grid{(tasks + perBlock - 1) / perBlock, k.threads, perBlock * k.plan.SharedBytes()},
			arena, buffer, uint64(r.bootstrapKeys[which]), uint64(r.switchKey), uint64(r.twiddles), k.plan.Packed(), uint64(perBlock))
	case g.Op == gates.Selector:
		return r.selector.launch(stream.handle, grid{min(tasks, r.selectorBlocks), gpuplan.SelectorThreads, gpuplan.SelectorSharedBytes},
			arena, buffer, uint64(r.selectorProgram), uint64(r.selectorKey), uint64(r.twiddles), uint64(r.workSpaces))
	default:
		return r.linear.launch(stream.handle, grid{tasks, min(linearThreads, words-1), 0}, arena, buffer, uint64(words))
	}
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
	s.waiters.Wait()
	s.replica.sessions--
	s.replica = nil
	return nil
}
