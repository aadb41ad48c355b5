//go:build cuda

package devices

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A keyReplica is an evaluation key in one device's memory, as its kernels read it.
type keyReplica struct {
	cudaKernels
	key      *gates.EvalKey
	sessions int

	twiddles, switchKey cu.DevicePtr
	bootstrapKeys       [2]cu.DevicePtr // by gpuplan.KeyOf

	// On a scaled set: what the selector kernel reads, and a work space for each of its blocks.
	selectorProgram, selectorKey, workSpaces cu.DevicePtr
	selectorBlocks                           int
}

// An allocation is one array of a replica.
type allocation struct {
	address *cu.DevicePtr
	bytes   int
}

func (r *keyReplica) allocations() []allocation {
	plan := r.bootstraps[0].plan
	list := []allocation{
		{&r.twiddles, 8 * len(plan.Twiddles())},
		{&r.switchKey, 4 * plan.GLWEDimension * plan.PolynomialSize * switchWords(plan)},
	}
	for i, k := range r.bootstraps {
		list = append(list, allocation{&r.bootstrapKeys[i], 8 * plan.LWEDimension * k.plan.GGSWWords()})
	}
	if r.key.Params().Scaled() {
		list = append(list,
			allocation{&r.selectorProgram, 4 * len(gpuplan.SelectorProgram())},
			allocation{&r.selectorKey, 8 * scaled.GLWEWords * (gpuplan.TraceRows() + scaled.SquareKey.RowsBefore(scaled.Rank))},
			allocation{&r.workSpaces, r.selectorBlocks * gpuplan.SelectorWorkSpaceBytes})
	}
	return list
}

// switchWords is the length on the device of the key switching key for one coefficient.
func switchWords(plan kernels.Plan) int { return plan.KeySwitchLevels * plan.SwitchRowWords() }

func (r *keyReplica) free() (err error) {
	for _, a := range r.allocations() {
		if *a.address != 0 {
			err = cmp.Or(err, cu.MemFree(*a.address))
		}
	}
	return err
}

// replicate returns the device's replica of the key. One that no session uses
// stays until another key needs the room, so a series of jobs uploads once.
func (d *cudaDevice) replicate(ctx context.Context, key *gates.EvalKey) (*keyReplica, error) {
	if i := slices.IndexFunc(d.replicas, func(r *keyReplica) bool { return r.key == key }); i >= 0 {
		return d.replicas[i], nil
	}
	k, err := d.loadKernels(key.Params())
	if err != nil {
		return nil, err
	}
	if err := d.context.do("free an earlier key", d.dropIdleReplicas); err != nil {
		return nil, err
	}

	r := &keyReplica{cudaKernels: k, key: key, selectorBlocks: d.info.Lanes}
	allocations, bytes := r.allocations(), 0
	for _, a := range allocations {
		bytes += a.bytes
	}
	err = d.context.do(fmt.Sprintf("load %d MiB of keys", mebibytes(bytes)), func() error {
		for _, a := range allocations {
			address, err := cu.MemAlloc(int64(a.bytes))
			if err != nil {
				return cmp.Or(err, r.free())
			}
			*a.address = address
		}
		if err := d.upload(ctx, r); err != nil {
			return cmp.Or(err, r.free())
		}
		d.replicas = append(d.replicas, r)
		return nil
	})
	return r, err
}

func (d *cudaDevice) dropIdleReplicas() (err error) {
	d.replicas = slices.DeleteFunc(d.replicas, func(r *keyReplica) bool {
		if r.sessions == 0 {
			err = cmp.Or(err, r.free())
		}
		return r.sessions == 0
	})
	return err
}
