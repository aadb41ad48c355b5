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
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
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

	// Batches of a projected second keep progress, checkpoints and cancellation prompt. A card
	// that drives a display may end a kernel after two, and the projection may be far off.
	batchSeconds         = 1.0
	watchdogBatchSeconds = 0.2
	gatesPerLane         = 128
	// Under a watchdog, one launch reads about this much of the arena at most. Batches count gates, and a sum may have thousands of terms.
	watchdogLaunchBytes = 1 << 30
	cudaWindow          = 64
)

// A cudaDevice is one GPU. It takes nothing from the card until it is first used.
type cudaDevice struct {
	card        cu.Device
	info        Info
	properties  gpuplan.Card
	capability  string
	managed     bool
	hasWatchdog bool // a display's watchdog limits the time of a kernel
	// faulted is set once queued work has failed. A fault stays with the context,
	// and every later call only repeats it.
	faulted atomic.Bool

	context  *cudaContext // nil before the first Open
	streams  streamPool
	modules  map[string]cu.Module // by PTX
	tested   map[gates.Params]bool
	replicas []*keyReplica
}

func openCUDA(ordinal int, o Options) ([]Device, error) {
	transform := kernels.Transform(os.Getenv(transformVariable))
	if transform != "" && transform != kernels.NTT && transform != kernels.FFT {
		return nil, fmt.Errorf("%s is %q; set it to ntt or fft, or leave it unset", transformVariable, transform)
	}
	if err := driver.Init(); err != nil {
		return nil, fmt.Errorf("%w: %w; nvidia-smi shows what the driver sees", errNoCUDA, withRemedy(err))
	}
	if version := cu.Version(); version < oldestDriver {
		return nil, fmt.Errorf("%w: the driver supports CUDA %d.%d; install version 525 or later, for CUDA 12",
			errNoCUDA, version/1000, version%1000/10)
	}
	count, err := cu.NumDevices()
	if err != nil {
		if err = fmt.Errorf("cuda: count the devices: %w", withRemedy(err)); errors.Is(err, ErrRestart) {
			err = fmt.Errorf("%w: %w", errNoCUDA, err)
		}
		return nil, err
	}
	if ordinal >= count {
		return nil, fmt.Errorf("cuda:%d: no such device, as the driver has %d; `arctyrex devices` lists them", ordinal, count)
	}

	// An old display card beside a good one must not stop a run.
	var found []Device
	var skipped []error
	for i := range count {
		if ordinal >= 0 && i != ordinal {
			continue
		}
		d := &cudaDevice{managed: o.ManagedMemory, properties: gpuplan.Card{Transform: transform}}
		if err := d.describe(i); errors.Is(err, errNoCUDA) {
			skipped = append(skipped, err)
		} else if err != nil {
			return nil, err
		} else {
			found = append(found, d)
		}
	}
	if len(found) == 0 && len(skipped) == 0 {
		return nil, errNoCUDA
	} else if len(found) == 0 {
		return nil, errors.Join(skipped...)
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
	major, minor, mode := attribute(cu.ComputeCapabilityMajor), attribute(cu.ComputeCapabilityMinor), attribute(cu.ComputeMode)
	reachesHost := attribute(cu.UnifiedAddressing) != 0 && attribute(cu.CanMapHostMemory) != 0
	sharesManaged, fp64Ratio := attribute(cu.ConcurrentManagedAccess) != 0, attribute(cu.SingleToDoublePrecisionPerfRatio)
	d.capability, d.hasWatchdog = fmt.Sprint(major, ".", minor), attribute(cu.KernelExecTimeout) != 0
	d.info.Lanes = attribute(cu.MultiprocessorCount)
	d.info.Batch = gatesPerLane * d.info.Lanes

	fp32PerClock := 128.0
	if major == 7 || major < 9 && minor == 0 {
		fp32PerClock = 64
	}
	// Clocks are in kHz, and memory moves data twice a clock. A card that reports none is taken to be modest.
	c := &d.properties
	c.Multiprocessors, c.SharedBytes = d.info.Lanes, max(attribute(cu.MaxSharedMemoryPerBlock), attribute(driver.SharedMemoryOptIn))
	c.ClockHz, c.FP64PerClock = cmp.Or(1e3*float64(attribute(cu.ClockRate)), 1e9), fp32PerClock/float64(max(fp64Ratio, 1))
	c.MemoryBytesPerSecond = cmp.Or(2e3*float64(attribute(cu.MemoryClockRate))*float64(attribute(cu.GlobalMemoryBusWidth)/8), 100e9)

	switch name := d.info.Name; {
	case err != nil:
		return d.explain("read the device's properties", err)
	case major < oldestCapability || !reachesHost:
		return fmt.Errorf("%w: %s (%s) lacks compute capability %d.0 or unified addressing", errNoCUDA, name, d.info.Model, oldestCapability)
	case mode == driver.Prohibited:
		return fmt.Errorf("%w: the compute mode of %s is prohibited; nvidia-smi can change it", errNoCUDA, name)
	case d.managed && !sharesManaged:
		return fmt.Errorf("%s: the host may not touch managed memory while this device runs; set Hardware.GPUMemory to pinned", name)
	}
	if c.Transform == "" {
		c.Transform = kernels.NTT
		if fp64Ratio <= slowestFP64ForFFT {
			c.Transform = kernels.FFT
		}
	}
	d.info.Model += fmt.Sprintf(" (%s)", c.Transform)
	d.modules, d.tested = map[string]cu.Module{}, map[gates.Params]bool{}
	return nil
}

func (d *cudaDevice) Info() Info { return d.info }

// batchLimit returns how many of the set's slowest bootstraps fit the time of a batch, in whole rounds of full blocks.
func (d *cudaDevice) batchLimit(p gates.Params) int {
	seconds, op := batchSeconds, gates.Refresh
	if d.hasWatchdog {
		seconds = watchdogBatchSeconds
	}
	if p.Scaled() {
		op = gates.Fine
	}
	each, _ := d.properties.Seconds(p, op)
	round := d.info.Lanes * max(1, d.properties.MostGates(d.properties.Plans(p)[gpuplan.KeyOf(op)]))
	return max(d.info.Lanes, int(min(seconds/each, float64(d.info.Batch+round)))/round*round)
}

func (d *cudaDevice) project(p gates.Params, circuit []gates.Gate) (total, alone float64) {
	return d.properties.CircuitSeconds(p, circuit)
}

// Details is what a report on the card should say beyond its model.
func (d *cudaDevice) Details() string {
	c, version := d.properties, cu.Version()
	return fmt.Sprintf("driver for CUDA %d.%d, compute capability %s, %.0f MHz, %g FP64 instructions a clock in each multiprocessor, "+
		"%d KiB of shared memory a block, %.0f GB/s, display watchdog %t, managed memory %t",
		version/1000, version%1000/10, d.capability, c.ClockHz/1e6, c.FP64PerClock, c.SharedBytes>>10, c.MemoryBytesPerSecond/1e9, d.hasWatchdog, d.managed)
}

// explain names the device and the step in an error of the driver.
func (d *cudaDevice) explain(step string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", d.info.Name, step, withRemedy(err))
}

// withRemedy words an error of the driver, and says what to do about it.
func withRemedy(err error) error {
	err = driver.Reword(err)
	switch code, _ := errors.AsType[driver.Error](err); {
	case code == driver.OutOfMemory:
		return fmt.Errorf("%w; free some memory, or choose other Hardware.Devices", err)
	case code == driver.UnsupportedPTXVersion:
		return fmt.Errorf("%w; update the NVIDIA driver", err)
	case code.EndsCUDA():
		return fmt.Errorf("%w; %w", err, ErrRestart)
	}
	return err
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
// fail, which is no news: what they held goes with the context, or with the process.
func (c *cudaContext) release(free func() error) error {
	d := c.device
	err := cmp.Or(c.do("free memory", free), d.explain("release the context", d.card.ReleasePrimaryCtx()))
	if d.faulted.Load() || errors.Is(err, ErrRestart) {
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
			err = cmp.Or(err, replica.free())
		}
		for _, module := range d.modules {
			err = cmp.Or(err, module.Unload())
		}
		d.replicas = nil
		clear(d.modules)
		return err
	})
}
