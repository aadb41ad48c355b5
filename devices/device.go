// Package devices runs batches of gates on processors. A job's ciphertexts lie
// in one Arena that all devices of a host share, so work names them by slot.
package devices

import (
	"context"
	"errors"
	"time"

	"github.com/arctyrex/arctyrex/gates"
)

// ErrRestart is matched by the error of a device that cannot work again until the
// process is restarted. After some faults of one GPU, that is true of every GPU.
var ErrRestart = errors.New("no GPU can be used until the process is restarted")

// A Device is a processor that can evaluate gates. Its actor makes every call
// to it and to its sessions, one at a time.
type Device interface {
	Info() Info
	// Open readies the device for one job. Several sessions may be open at once.
	Open(ctx context.Context, key *gates.EvalKey, arena *Arena) (Session, error)
	Close() error
}

// Info describes a device to the dispatcher and to users.
type Info struct {
	Name  string // as in --devices and in traces: "cpu", "cuda:0"
	Model string // for people; devices of one model are taken to be equally fast
	// Lanes is how many bootstraps run side by side: threads, or multiprocessors.
	Lanes int
	// Batch is the most bootstraps, or selectors, that one batch should hold; 0 takes a whole share of a wave.
	Batch int
	// Window is the most batches that may be in flight.
	Window int
	// Fenced devices take a batch before its operands are ready, if other fenced
	// devices are computing them, and order it by the fences in Batch.After.
	Fenced bool
	// LockThread asks that the device's actor stay on one OS thread.
	LockThread bool
}

// InfoFor returns the device's Info for a job with these parameters, whose cost may
// lower Batch. Whoever submits batches should size them by it. Any goroutine may call it.
func InfoFor(d Device, p gates.Params) Info {
	info := d.Info()
	if limited, ok := d.(interface{ batchLimit(gates.Params) int }); ok {
		info.Batch = min(info.Batch, limited.batchLimit(p))
	}
	return info
}

// A Session is one job's use of a device.
type Session interface {
	// Submit queues the batch and returns without waiting for it. Unless Submit
	// fails, done is called exactly once, from any goroutine, and must not block.
	// The fence is nil unless the device is fenced.
	Submit(b Batch, done func(Result)) (Fence, error)
	// Close abandons queued work, and returns once nothing touches the arena.
	Close() error
}

// A Fence stands for the end of a submitted batch. Any fenced device may wait
// on it until its session is closed; waiting on a finished batch is harmless.
type Fence any

// A Batch is a set of gates that do not depend on one another.
type Batch struct {
	Groups []Group
	After  []Fence
	// Lanes is how many lanes the batch may keep busy. It exceeds the number of
	// gates when lanes would idle, so a device that can may share a bootstrap.
	Lanes int
}

// A Group is an opcode group: the gates of a batch that share an opcode. Their
// terms name slots, and gate i writes slot Out[i], which no gate of the batch reads.
//
// A group of Lift or Selector lists whole tasks, so each is followed by its Taps or
// Selects. A Selector has no value: its place in Out is not written.
type Group struct {
	Op    gates.Opcode
	Gates []gates.Gate
	Out   []uint32
}

// A Result reports the end of a batch.
type Result struct {
	Start, End time.Time
	Err        error
}

// An Allocator is a Device that can only reach an arena in memory of its own
// making. The first of a job's Allocators that succeeds provides the arena.
type Allocator interface {
	// Allocate returns that many words, and the function that gives them back.
	// Unlike other methods, both may be called from any goroutine.
	Allocate(words int) (memory []uint32, free func() error, err error)
}

// A Budgeter is a Device that needs host memory of its own for a job.
type Budgeter interface {
	// HostBytes returns how much Open would add. Any goroutine may call it.
	HostBytes(key *gates.EvalKey) int64
}
