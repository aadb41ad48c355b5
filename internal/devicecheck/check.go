// Package devicecheck tests devices and times them, for `arctyrex devices --check`.
package devicecheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/gatecheck"
)

// tasksPerLane makes whole rounds whether a GPU's blocks take one, two or three gates.
const tasksPerLane = 12

// Run opens a session on each device for each set, which runs the device's self-test, and
// then times gates under a new key. It fails only if ctx ends: the report has the other errors.
func Run(ctx context.Context, list []devices.Device, sets []gates.Params) ([]Device, error) {
	report := make([]Device, len(list))
	for i, d := range list {
		info := d.Info()
		report[i] = Device{Name: info.Name, Model: info.Model, Lanes: info.Lanes}
		if gpu, ok := d.(interface{ Details() string }); ok {
			report[i].Details = gpu.Details()
		}
	}
	for _, p := range sets {
		secret, key := gates.GenerateKeys(p)
		for i, d := range list {
			set := Set{Name: p.Literal().Name}
			if err := check(ctx, d, secret, key, &set); ctx.Err() != nil {
				return nil, context.Cause(ctx)
			} else if err != nil {
				set.Error = err.Error()
			}
			report[i].Sets = append(report[i].Sets, set)
		}
	}
	return report, nil
}

func check(ctx context.Context, d devices.Device, secret *gates.SecretKey, key *gates.EvalKey, set *Set) (err error) {
	p := key.Params()
	b := benchmark{info: devices.InfoFor(d, p), params: p}
	b.tasks = tasksPerLane * b.info.Lanes
	if b.info.Fenced {
		b.tasks = min(b.tasks, b.info.Batch)
	}
	words := gatecheck.Slots(p, b.tasks) * p.Words()
	var memory []uint32
	if allocator, ok := d.(devices.Allocator); ok {
		var free func() error
		if memory, free, err = allocator.Allocate(words); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, free()) }()
	} else {
		memory = make([]uint32, words)
	}
	arena, start := devices.NewArena(p, memory), time.Now()
	if b.session, err = d.Open(ctx, key, arena); err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, b.session.Close()) }()
	set.OpenSeconds = time.Since(start).Seconds()

	opcodes := []gates.Opcode{gates.Refresh}
	if p.Scaled() {
		opcodes = []gates.Opcode{gates.Quick, gates.Fine, gates.Lift, gates.Selector}
	}
	for _, op := range opcodes {
		clear(memory)
		gatecheck.WriteInputs(secret, arena.Slot)
		alone, err := b.seconds(ctx, op, 1)
		if err != nil {
			return err
		}
		wide, err := b.seconds(ctx, op, b.tasks)
		if err != nil {
			return err
		}
		sample := gatecheck.New(p, op, 0, b.tasks)
		t := Timing{
			Opcode: op.String(), Tasks: b.tasks, AloneSeconds: alone, PerSecond: float64(b.tasks) / wide,
			Noise: sample.Variance(secret, arena.Slot) / gatecheck.Model(p, op),
		}
		if b.info.Fenced {
			t.ProjectedPerSecond = float64(b.tasks) / devices.ProjectedSeconds([]devices.Device{d}, p, sample.Gates, 0)
		}
		if set.Timings = append(set.Timings, t); t.Noise > gatecheck.Tolerance(b.tasks) {
			return fmt.Errorf("%s: %s gates have %.3g times the variance that the noise model allows", b.info.Name, op, t.Noise)
		}
	}
	return nil
}

type benchmark struct {
	info    devices.Info
	params  gates.Params
	session devices.Session
	tasks   int // of a wide run
}

// seconds times some tasks: in one batch on a GPU, and in a batch for each thread on the CPU.
func (b benchmark) seconds(ctx context.Context, op gates.Opcode, tasks int) (float64, error) {
	size := min(tasks, tasksPerLane)
	if b.info.Fenced {
		size = tasks
	}
	results, start := make(chan devices.Result, tasks/size), time.Now()
	for first := 0; first < tasks; first += size {
		sample := gatecheck.New(b.params, op, first, size)
		batch := devices.Batch{Groups: []devices.Group{{Op: op, Gates: sample.Gates, Out: sample.Out}}, Lanes: 1}
		if _, err := b.session.Submit(batch, func(r devices.Result) { results <- r }); err != nil {
			return 0, err
		}
	}
	for range cap(results) {
		select {
		case r := <-results:
			if r.Err != nil {
				return 0, r.Err
			}
		case <-ctx.Done():
			return 0, context.Cause(ctx)
		}
	}
	return math.Max(time.Since(start).Seconds(), 1e-9), nil // a coarse clock may not have moved
}
