//go:build cuda

package devices

import (
	"cmp"
	"context"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
	"github.com/arctyrex/arctyrex/internal/scaled"
	"github.com/arctyrex/arctyrex/internal/widekey"
)

// stagingWords is how much of a key is expanded on the host at a time.
const stagingWords = 1 << 19

// An uploader passes a key through a small pinned buffer, on a stream of its own so
// that it does not queue behind other jobs.
type uploader struct {
	*keyReplica
	ctx     context.Context
	device  *cudaDevice
	staging []uint32
	stream  cu.Stream
}

// upload fills a replica's memory.
func (d *cudaDevice) upload(ctx context.Context, r *keyReplica) (err error) {
	u, plan := uploader{keyReplica: r, ctx: ctx, device: d}, r.bootstraps[0].plan
	if u.staging, err = driver.AllocatePinned(max(stagingWords, plan.GGSWWords(), switchWords(plan))); err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, driver.FreePinned(u.staging)) }()
	if u.stream, err = cu.MakeStream(cu.NonBlocking); err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, u.stream.Destroy()) }()

	twiddles := plan.Twiddles()
	err = u.copyRows(r.twiddles, len(twiddles), 2, func(i int, dst []uint32) {
		dst[0], dst[1] = uint32(twiddles[i]), uint32(twiddles[i]>>32)
	})
	if err != nil {
		return err
	}
	small := plan.LWEDimension + 1
	row := make([]uint32, plan.KeySwitchLevels*small)
	err = u.copyRows(r.switchKey, plan.GLWEDimension*plan.PolynomialSize, switchWords(plan), func(i int, dst []uint32) {
		r.key.KeySwitchRow(i, row)
		clear(dst)
		for level := range plan.KeySwitchLevels {
			copy(dst[level*plan.SwitchRowWords():], row[level*small:][:small])
		}
	})
	if err != nil {
		return err
	}
	if r.key.Params().Scaled() {
		return u.scaledKeys()
	}
	return u.send(plan.LWEDimension, plan.GGSWWords(), r.key.BootstrapRow, func(first, count int) error {
		return u.transform(count*(plan.GLWEDimension+1), r.bootstrapKeys[0]+cu.DevicePtr(8*first*plan.GGSWWords()), plan.Packed())
	})
}

// scaledKeys sends the four parts of a precise key that have 64-bit words.
func (u uploader) scaledKeys() error {
	program := gpuplan.SelectorProgram()
	if err := u.copyRows(u.selectorProgram, 1, len(program), func(_ int, dst []uint32) { copy(dst, program) }); err != nil {
		return err
	}
	const glweBytes = 8 * scaled.GLWEWords
	n := u.bootstraps[0].plan.LWEDimension
	squareKey := u.selectorKey + cu.DevicePtr(glweBytes*gpuplan.TraceRows())
	staging := unsafe.Slice((*uint64)(unsafe.Pointer(&u.staging[0])), len(u.staging)/2)
	for i, dst := range [scaled.Parts]cu.DevicePtr{u.bootstrapKeys[scaled.QuickKey], u.bootstrapKeys[scaled.FineKey], u.selectorKey, squareKey} {
		part := scaled.Part(i)
		for matrix := 0; matrix < part.Matrices(n); {
			rows := 0
			for ; matrix < part.Matrices(n) && (rows+part.Rows(matrix))*scaled.GLWEWords <= len(staging); matrix++ {
				widekey.Matrix(u.key, part, matrix, staging[rows*scaled.GLWEWords:][:part.Rows(matrix)*scaled.GLWEWords])
				rows += part.Rows(matrix)
			}
			if err := u.await(u.transform(rows, dst, uint64(gpuplan.FractionBits(part)))); err != nil {
				return err
			}
			dst += cu.DevicePtr(rows * glweBytes)
		}
	}
	return nil
}

// transform has the device take the buffer's polynomials to dst, in the form that products read.
func (u uploader) transform(blocks int, dst cu.DevicePtr, last uint64) error {
	plan := u.bootstraps[0].plan
	return u.loadKey.launch(u.stream, grid{blocks, plan.Threads(false), plan.SharedBytes()},
		uint64(driver.Address(u.staging)), uint64(dst), uint64(u.twiddles), last)
}

func (u uploader) copyRows(dst cu.DevicePtr, rows, words int, expand func(i int, dst []uint32)) error {
	return u.send(rows, words, expand, func(first, count int) error {
		return cu.MemcpyHtoDAsync(dst+cu.DevicePtr(4*first*words), unsafe.Pointer(&u.staging[0]), int64(4*count*words), u.stream)
	})
}

// send expands rows into the buffer, as many as fit, and has the device take them.
func (u uploader) send(rows, words int, expand func(i int, dst []uint32), take func(first, count int) error) error {
	for first := 0; first < rows; first += len(u.staging) / words {
		count := min(len(u.staging)/words, rows-first)
		for i := range count {
			expand(first+i, u.staging[i*words:][:words])
		}
		if err := u.await(take(first, count)); err != nil {
			return err
		}
	}
	return nil
}

// await waits until the buffer can be filled again, unless queueing its contents failed.
func (u uploader) await(queueing error) error {
	if queueing != nil {
		return queueing
	}
	if err := u.stream.Synchronize(); err != nil {
		if cu.Synchronize() != nil {
			u.device.faulted.Store(true)
		}
		return err
	}
	return context.Cause(u.ctx)
}
