package pool

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// Submit stores a job in the pool, and returns its ID without waiting for a worker.
//
// The ID is a digest of the job, so submitting the same job again finds the first. If that
// failed or was cancelled, it resumes with the slices that have no result.
func (c *Client) Submit(ctx context.Context, job arctyrex.Job) (id string, err error) {
	unwrapped, err := evaluation.NewJob(job.Circuit, job.Key, job.Inputs, job.Bindings)
	if err != nil {
		return "", err
	}
	if len(job.Inputs) > store.MaxInputs {
		return "", fmt.Errorf("a pool takes at most %d ciphertexts for a job", store.MaxInputs)
	}
	rows, err := unwrapped.Sets()
	if err != nil {
		return "", err
	}
	stats := unwrapped.Circuit.Stats()
	u := &upload{Client: c, job: unwrapped, record: store.Job{
		Spec: store.Spec{Version: store.Version, Bindings: unwrapped.Bindings, Shrink: job.Shrink, Trace: job.Trace != nil},
		Name: unwrapped.Circuit.Name, Rows: rows, Bootstraps: stats.Bootstraps, Depth: stats.Depth,
		CheckpointEvery: job.CheckpointEvery, AckWait: cmp.Or(c.config.ackWait, defaultAckWait),
	}}
	if err := u.storeAll(ctx, job); err != nil {
		// What an interrupted upload has sent is kept for its next attempt.
		if ctx.Err() == nil && len(u.sent) > 0 {
			err = errors.Join(err, c.store.DeleteUnused(ctx, u.sent, ""))
		}
		return "", err
	}
	record, attached, err := c.store.Submit(ctx, u.record, u.slices)
	if err != nil {
		return "", err
	}
	// Until now no job named the key and the circuit, so removing another job may have taken them.
	if err := u.storeKeyAndCircuit(ctx, job); err != nil {
		return "", err
	}
	message := "submitted the job"
	if attached {
		message = "attached to the job"
	}
	c.config.Logger.Info().Str("job", record.ID).Int("rows", record.Rows).Int("slices", record.Slices).Msg(message)
	return record.ID, nil
}

// An upload stores a job's objects, and fills in its record.
type upload struct {
	*Client
	job    evaluation.Job
	record store.Job
	slices []store.Slice

	mu   sync.Mutex
	sent []store.Object
}

func (u *upload) put(ctx context.Context, contents io.WriterTo) (store.Object, error) {
	var data bytes.Buffer
	if _, err := contents.WriteTo(&data); err != nil {
		return "", err
	}
	name, sent, err := u.store.Put(ctx, "", bytes.NewReader(data.Bytes()))
	if sent {
		u.mu.Lock()
		defer u.mu.Unlock()
		u.sent = append(u.sent, name)
	}
	return name, err
}

func (u *upload) storeAll(ctx context.Context, job arctyrex.Job) (err error) {
	if err := u.storeInputs(ctx); err != nil {
		return err
	}
	if err := u.storeKeyAndCircuit(ctx, job); err != nil {
		return err
	}
	manifest, _ := json.Marshal(u.slices) // it holds only strings and numbers
	u.record.Manifest, err = u.put(ctx, bytes.NewReader(manifest))
	return err
}

func (u *upload) storeKeyAndCircuit(ctx context.Context, job arctyrex.Job) (err error) {
	if u.record.Key, err = u.put(ctx, job.Key); err == nil {
		u.record.Circuit, err = u.put(ctx, job.Circuit)
	}
	return err
}

// storeInputs reads the inputs slice by slice, and stores a few slices at a time.
func (u *upload) storeInputs(ctx context.Context) error {
	const parallel = 8
	sizes, files := u.sliceSizes(), make([]binding.Ciphertext, len(u.job.Inputs))
	u.record.Slices, u.slices = len(sizes), make([]store.Slice, len(sizes))
	u.record.Inputs = make([]store.Input, len(files))
	puts, ctx := errgroup.WithContext(ctx)
	puts.SetLimit(parallel)
	for number, rows := range sizes {
		unread := slices.Clone(files)
		if err := cmp.Or(ctx.Err(), u.readSlice(files, rows, number == 0)); err != nil {
			return cmp.Or(puts.Wait(), err)
		}
		u.slices[number] = store.Slice{Number: number, Rows: rows, Inputs: make([]store.Object, 0, len(files))}
		for i, file := range files {
			if file.File == unread[i].File {
				continue
			}
			name := &u.record.Inputs[i].Whole
			if list := &u.slices[number].Inputs; u.job.Inputs[i].Head().Sets > 1 {
				*list = append(*list, "") // within its capacity, so the names do not move
				name = &(*list)[len(*list)-1]
			}
			u.record.Inputs[i].Name = file.Name
			puts.Go(func() (err error) {
				*name, err = u.put(ctx, opaque.New[arctyrex.Ciphertext](file.File))
				return err
			})
		}
	}
	return puts.Wait()
}

// readSlice replaces the files that have more rows by their next ones. The first row
// is bound to the circuit here, so that a wrong key or name is refused before any upload.
func (u *upload) readSlice(files []binding.Ciphertext, rows int, first bool) (err error) {
	for i, in := range u.job.Inputs {
		if in.Left() > 0 {
			if files[i], err = in.Read(rows); err != nil {
				return err
			}
		}
	}
	if first {
		return u.checkFirstRow(files)
	}
	return nil
}

func (u *upload) checkFirstRow(files []binding.Ciphertext) (err error) {
	files = slices.Clone(files)
	for i, file := range files {
		if file.File.Cipher == nil {
			if files[i].File, err = file.File.Reader().Next(1); err != nil {
				return err
			}
		}
	}
	return u.job.Check(files, 1)
}

func (u *upload) sliceSizes() []int {
	ciphertexts := len(u.job.Circuit.Results)
	for _, in := range u.job.Inputs {
		switch file := in.Head(); {
		case file.Cipher != nil: // each slice would have to transcipher it again
			return []int{u.record.Rows}
		case file.Sets > 1 && file.Bits.Form == gates.Full:
			ciphertexts += binding.BitsPerSet(file)
		}
	}
	cost := rowCost{u.record.Bootstraps, u.record.Depth, 4 * u.job.Key.Params().Words() * ciphertexts}
	return sliceSizes(u.record.Rows, cost, u.config.SliceRows)
}
