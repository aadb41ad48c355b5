package schedule

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/filelock"
)

// A checkpoint is the file in which a job's state is kept. It holds which gates
// are done and the ciphertexts that still matter, and nothing of slots or devices,
// so a job may resume on other hardware and under another memory cap.
type checkpoint struct {
	state  *state
	path   string
	header codec.Checkpoint
	found  bool

	next  time.Time
	saved int // the progress in the file
}

// openCheckpoint marks the gates that the job's checkpoint says are done.
func openCheckpoint(s *state) (*checkpoint, error) {
	circuit := codec.CircuitDigest(s.job.Circuit)
	c := &checkpoint{state: s, path: s.job.Checkpoint, header: codec.Checkpoint{
		Key: s.job.Key.ID(), Job: sha256.Sum256(slices.Concat(circuit[:], s.job.InputDigest[:])), Words: s.job.Key.Params().Words(),
	}}
	info, err := os.Stat(c.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	c.found = err == nil && info.Size() > 0
	if !c.found {
		return c, nil
	}

	stored, err := c.read(nil)
	if err != nil {
		return nil, err
	}
	const hint = "; remove it to start afresh, or name another file"
	if stored.Key != c.header.Key {
		return nil, errkind.Mark(fmt.Errorf("%s: the checkpoint was made with key %s, not with key %s"+hint, c.path, stored.Key, c.header.Key), errkind.ErrWrongKey)
	}
	if stored.Job != c.header.Job || stored.Words != c.header.Words || len(stored.Done) != divideUp(len(s.done), 8) {
		return nil, fmt.Errorf("%s: the checkpoint is for another circuit or other inputs"+hint, c.path)
	}
	for i, g := range s.job.Circuit.Gates {
		s.done[i] = stored.Done[i/8]>>(i%8)&1 != 0
		if g.Op.Follows() && s.done[i] != s.done[i-1] {
			return nil, errkind.Mark(fmt.Errorf("%s: the checkpoint is damaged: the task of gate %d is partly done"+hint, c.path, i), errkind.ErrDamaged)
		}
		if s.done[i] && slices.ContainsFunc(g.Terms, func(t gates.Term) bool { return t.Wire >= s.inputs && !s.done[t.Wire-s.inputs] }) {
			return nil, errkind.Mark(fmt.Errorf("%s: the checkpoint is damaged: gate %d is done before its operands"+hint, c.path, i), errkind.ErrDamaged)
		}
	}
	c.header.Done = stored.Done
	return c, nil
}

// lockCheckpoint keeps other jobs from the file. It also finds a wrong path now rather
// than after hours. A full disk may pass, so the job goes on without the lock.
func lockCheckpoint(path string) (unlock func(), err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: a checkpoint must be an ordinary file", path)
	}
	unlock, err = filelock.Lock(path)
	switch {
	case errors.Is(err, filelock.ErrHeld):
		return nil, fmt.Errorf("%s: %w; wait for that job, or name another checkpoint", path, err)
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s: cannot keep a checkpoint there: %w", path, errors.Unwrap(err))
	case err != nil:
		return func() {}, nil //nolint:nilerr // saving will warn
	}
	return unlock, nil
}

func (c *checkpoint) read(each func(int, gates.Ciphertext)) (*codec.Checkpoint, error) {
	file, err := os.Open(c.path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	stored, err := codec.ReadCheckpoint(file, each)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.path, err)
	}
	return stored, nil
}

// contents lists the ciphertexts of the file: each live wire, then each finished result.
func (c *checkpoint) contents() []gates.Ciphertext {
	s := c.state
	var list []gates.Ciphertext
	for wire := range s.slots.Live(s.done) {
		list = append(list, s.wire(wire))
	}
	for i, wire := range s.job.Circuit.Results {
		if wire >= s.inputs && s.done[wire-s.inputs] && s.firstResult[wire] == i {
			list = append(list, s.result(i))
		}
	}
	return list
}

// restore reads the ciphertexts straight into the arena and the results.
func (c *checkpoint) restore() error {
	c.schedule()
	if !c.found {
		return nil
	}
	for wire := range c.state.slots.Live(c.state.done) {
		c.state.slots.Restore(wire)
	}
	list := c.contents()
	stored, err := c.read(func(i int, ct gates.Ciphertext) {
		if i < len(list) {
			copy(list[i], ct)
		}
	})
	if err == nil && (stored.Count != len(list) || stored.Job != c.header.Job || !slices.Equal(stored.Done, c.header.Done)) {
		err = errkind.Mark(fmt.Errorf("%s: the checkpoint is damaged, or another process is writing it", c.path), errkind.ErrDamaged)
	}
	c.saved = c.state.progress
	return err
}

func (c *checkpoint) schedule() {
	c.next = time.Now().Add(cmp.Or(c.state.job.CheckpointEvery, time.Minute))
}

func (c *checkpoint) behind() bool { return c.state.progress > c.saved }

func (c *checkpoint) due() bool { return c.behind() && time.Now().After(c.next) }

// save runs in the dispatcher, so nothing changes under it; running batches write
// only slots that it leaves out.
func (c *checkpoint) save() error {
	defer c.schedule()
	c.header.Done = make([]byte, divideUp(len(c.state.done), 8))
	for i, done := range c.state.done {
		if done {
			c.header.Done[i/8] |= 1 << (i % 8)
		}
	}
	list := c.contents()
	c.header.Count = len(list)
	err := atomicfile.Write(c.path, 0o644, func(w io.Writer) error {
		return codec.WriteCheckpoint(w, &c.header, func(i int) gates.Ciphertext { return list[i] })
	})
	if err == nil {
		c.saved = c.state.progress
	}
	return err
}

func (c *checkpoint) remove() error {
	if err := os.Remove(c.path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
