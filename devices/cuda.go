//go:build cuda

package devices

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/gpu/kernels"
)

// errNoCUDA says that there is no GPU to use, which "auto" passes over.
var errNoCUDA = errors.New("no usable CUDA device")

const (
	oldestDriver     = 12000 // the PTX is version 8.0
	oldestCapability = 6

	// The NTT takes about eight integer instructions for each FP64 one of the FFT,
	// and integers run at no less than half the rate of FP32.
	slowestFP64ForFFT = 8
	transformVariable = "ARCTYREX_GPU_TRANSFORM"

	// Batches of an estimated second keep progress, checkpoints and cancellation prompt.
	// A card that drives a display may end a kernel after two, so it gets shorter ones.
	gatesPerLane        = 128
	gatesPerWatchedLane = 16
	cudaWindow          = 64
)

// A cudaDevice is one GPU. It takes nothing from the card until it is first used.
type cudaDevice struct {
	card      cu.Device
	info      Info
	managed   bool
	transform kernels.Transform
	// sharedBytes is the most shared memory that a block may opt in to.
	sharedBytes int
	// faulted is set once queued work has failed. A fault stays with the context,
	// and every later call only repeats it.
	faulted atomic.Bool

	context  *cudaContext // nil before the first Open
	streams  streamPool
	modules  map[string]cu.Module // by PTX
	tested   map[kernels.Plan]bool
	replicas []*keyReplica
}

func openCUDA(ordinal int, o Options) ([]Device, error) {
	transform := kernels.Transform(os.Getenv(transformVariable))
	if transform != "" && transform != kernels.NTT && transform != kernels.FFT {
		return nil, fmt.Errorf("%s is %q; set it to ntt or fft, or leave it unset", transformVariable, transform)
	}
	if err := driver.Init(); err != nil {
		return nil, fmt.Errorf("%w: %w; nvidia-smi shows what the driver sees", errNoCUDA, err)
	}
	if version := cu.Version(); version < oldestDriver {
		return nil, fmt.Errorf("%w: the driver supports CUDA %d.%d; install version 525 or later, for CUDA 12",
			errNoCUDA, version/1000, version%1000/10)
	}
	count, err := cu.NumDevices()
	if err != nil {
		return nil, fmt.Errorf("cuda: count the devices: %w", driver.Reword(err))
	}
	if ordinal >= count {
		return nil, fmt.Errorf("cuda:%d: no such device, as the driver has %d; `arctyrex devices` lists them", ordinal, count)
	}

	// An old display card beside a good one must not stop a run.
	var found []Device
	var passedOver []error
	for i := range count {
		if ordinal >= 0 && i != ordinal {
			continue
		}
		d := &cudaDevice{managed: o.ManagedMemory, transform: transform}
		if err := d.describe(i); errors.Is(err, errNoCUDA) {
			passedOver = append(passedOver, err)
		} else if err != nil {
			return nil, err
		} else {
			found = append(found, d)
		}
	}
	if len(found) == 0 && len(passedOver) == 0 {
		return nil, errNoCUDA
	} else if len(found) == 0 {
		return nil, errors.Join(passedOver...)
	}
	return found, nil
}

func (d *cudaDevice) describe(ordinal int) (err error) {
	d.info = Info{Name: fmt.Sprint("cuda:", ordinal), Window: cudaWindow, Fenced: true, LockThread: true}
	if d.card, err = cu.GetDevice(ordinal); err == nil {
		d.info.Model, err = d.card.Name()
	}
	attribute := func(a cu.DeviceAttribute) (value int) {
		if err == nil {
			value, err = d.card.Attribute(a)
		}
		return value
	}
	capability, mode := attribute(cu.ComputeCapabilityMajor), attribute(cu.ComputeMode)
	reachesHost := attribute(cu.UnifiedAddressing) != 0 && attribute(cu.CanMapHostMemory) != 0
	sharesManaged, fp64Ratio := attribute(cu.ConcurrentManagedAccess) != 0, attribute(cu.SingleToDoublePrecisionPerfRatio)
	d.sharedBytes = max(attribute(cu.MaxSharedMemoryPerBlock), attribute(driver.SharedMemoryOptIn))
	d.info.Lanes = attribute(cu.MultiprocessorCount)
	d.info.Batch = gatesPerLane * d.info.Lanes
	if attribute(cu.KernelExecTimeout) != 0 {
		d.info.Batch = gatesPerWatchedLane * d.info.Lanes
	}

	switch name := d.info.Name; {
	case err != nil:
		return d.explain("read the device's properties", err)
	case capability < oldestCapability || !reachesHost:
		return fmt.Errorf("%w: %s (%s) lacks compute capability %d.0 or unified addressing", errNoCUDA, name, d.info.Model, oldestCapability)
	case mode == driver.Prohibited:
		return fmt.Errorf("%w: the compute mode of %s is prohibited; nvidia-smi can change it", errNoCUDA, name)
	case d.managed && !sharesManaged:
		return fmt.Errorf("%s: the host may not touch managed memory while this device runs; use --gpu-memory pinned", name)
	}
	if d.transform == "" {
		d.transform = kernels.NTT
		if fp64Ratio <= slowestFP64ForFFT {
			d.transform = kernels.FFT
		}
	}
	d.info.Model += fmt.Sprintf(" (%s)", d.transform)
	d.modules, d.tested = map[string]cu.Module{}, map[kernels.Plan]bool{}
	return nil
}

func (d *cudaDevice) Info() Info { return d.info }

// explain names the device and the step in an error of the driver.
func (d *cudaDevice) explain(step string, err error) error {
	if err == nil {
		return nil
	}
	err, hint := driver.Reword(err), ""
	switch {
	case errors.Is(err, driver.OutOfMemory):
		hint = "; free some memory, or choose other --devices"
	case errors.Is(err, driver.UnsupportedPTXVersion):
		hint = "; update the NVIDIA driver"
	}
	return fmt.Errorf("%s: %s: %w%s", d.info.Name, step, err, hint)
}

// A cudaContext is one hold on a device's primary context, which is shared with
// any other user of CUDA in the process and lives until its last holder lets go.
type cudaContext struct {
	device *cudaDevice
	handle cu.CUContext
}

func (d *cudaDevice) retain() (*cudaContext, error) {
	handle, err := d.card.RetainPrimaryCtx()
	if err != nil {
		return nil, d.explain("create a context", err)
	}
	return &cudaContext{d, handle}, nil
}

// do runs driver calls with the context current. Any goroutine may use it, and
// the thread is left as it was found.
func (c *cudaContext) do(step string, calls func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := cu.PushCurrentCtx(c.handle); err != nil {
		return c.device.explain(step, err)
	}
	err := calls()
	_, popErr := cu.PopCurrentCtx()
	return c.device.explain(step, cmp.Or(err, popErr))
}

// release frees resources, then lets go of the context. After a fault the frees
// fail, which is no news: what they held goes with the context.
func (c *cudaContext) release(free func() error) error {
	d := c.device
	err := cmp.Or(c.do("free memory", free), d.explain("release the context", d.card.ReleasePrimaryCtx()))
	if d.faulted.Load() {
		return nil
	}
	return err
}

func (d *cudaDevice) Close() error {
	if d.context == nil {
		return nil
	}
	held := d.context
	d.context = nil
	return held.release(func() error {
		err := d.streams.destroy()
		for _, replica := range d.replicas {
			err = cmp.Or(err, cu.MemFree(replica.memory))
		}
		for _, module := range d.modules {
			err = cmp.Or(err, module.Unload())
		}
		d.replicas = nil
		clear(d.modules)
		return err
	})
}
