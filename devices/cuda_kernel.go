//go:build cuda

package devices

import (
	"fmt"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
)

// A cudaKernel is an entry of a loaded module.
type cudaKernel struct {
	function   cu.Function
	maxThreads int
}

// A bootstrapKernel runs the gates of one bootstrapping key.
type bootstrapKernel struct {
	cudaKernel
	plan               kernels.Plan
	threads, mostGates int // of a block
}

// cudaKernels are the kernels for one parameter set.
type cudaKernels struct {
	linear, loadKey cudaKernel
	selector        cudaKernel        // on a scaled set
	bootstraps      []bootstrapKernel // by gpuplan.KeyOf
}

func (d *cudaDevice) loadKernels(p gates.Params) (k cudaKernels, err error) {
	if needed := d.properties.SharedBytesNeeded(p); needed > d.properties.SharedBytes {
		return k, fmt.Errorf("%s: parameter set %q needs %d KiB of shared memory for a gate, and the device has %d; "+
			"set Hardware.Devices to cpu, or use a set with fewer bootstrap levels or smaller polynomials",
			d.info.Name, p.Literal().Name, (needed+1023)>>10, d.properties.SharedBytes>>10)
	}
	err = d.context.do("load the kernels", func() (err error) {
		load := func(entry kernels.Entry) (kernel cudaKernel) {
			if err == nil {
				kernel, err = d.loadKernel(entry)
			}
			return kernel
		}
		plans := d.properties.Plans(p)
		k.linear, k.loadKey = load(kernels.Linear()), load(plans[0].LoadKey())
		for _, plan := range plans {
			k.bootstraps = append(k.bootstraps, bootstrapKernel{load(plan.Bootstrap()), plan, plan.Threads(true), d.properties.MostGates(plan)})
		}
		if p.Scaled() {
			k.selector = load(kernels.Selector())
		}
		return err
	})
	return k, err
}

func (d *cudaDevice) loadKernel(entry kernels.Entry) (k cudaKernel, err error) {
	module, loaded := d.modules[entry.PTX]
	if !loaded {
		if module, err = cu.LoadData(entry.PTX); err != nil {
			return k, err
		}
		d.modules[entry.PTX] = module
	}
	if k.function, err = module.Function(entry.Name); err != nil {
		return k, err
	}
	// Jobs with other parameters share the function, so it is allowed all there is.
	if err = driver.AllowSharedMemory(k.function, d.properties.SharedBytes); err != nil {
		return k, err
	}
	k.maxThreads, err = k.function.Attribute(cu.FnMaxThreadsPerBlock)
	return k, err
}

// A grid is the size of a launch.
type grid struct{ blocks, threads, sharedBytes int }

func (k cudaKernel) launch(stream cu.Stream, g grid, parameters ...uint64) error {
	pointers := make([]unsafe.Pointer, len(parameters))
	for i := range parameters {
		pointers[i] = unsafe.Pointer(&parameters[i])
	}
	return k.function.Launch(g.blocks, 1, 1, min(g.threads, k.maxThreads), 1, 1, g.sharedBytes, stream, pointers)
}
