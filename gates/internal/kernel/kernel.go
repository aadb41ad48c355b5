// Package kernel bootstraps batches of ciphertexts: key switch, modulus switch,
// blind rotation over a double-precision FFT, and extraction.
//
// The keys are far larger than any cache, so the loops run over key rows outside
// and over gates inside. The work on one row is done by an engine: portable Go, or
// assembly that the module in gen writes for each instruction set. Every product is
// rounded to an integer that the FFT's error stays far from missing, so all engines
// give the bits of the exact bootstrap.
//
// A scaled set has two such kernels, and selectors besides; see [Scaled]. Its products
// are too large to be exact, so its engines agree only in what their results decrypt to.
//
// Nothing here is secret: keys and ciphertexts are what a server sees.
package kernel

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// A SwitchKey is a key switching key, read one row at a time from any goroutine.
type SwitchKey interface {
	// KeySwitchRow writes the ciphertexts for one coefficient: [levels][n+1].
	KeySwitchRow(i int, dst []uint32)
}

// A Key is an evaluation key.
type Key interface {
	SwitchKey
	// BootstrapRow writes a GGSW ciphertext: [k+1][levels][k+1][N].
	BootstrapRow(i int, dst []uint32)
}

// A Kernel holds a key in the form that its engine reads. It is safe for
// concurrent use.
type Kernel struct {
	layout
	newEngine func(scratch []float64) engine

	open         sync.RWMutex // held for reading by every bootstrap
	bootstrapKey []float64
	switchKey    []uint32 // nil once closed
	memory       *memory
	cleanup      runtime.Cleanup

	idle pool[workspace]

	rest  atomic.Int64 // calls to go before the next team
	alone atomic.Int64 // nanoseconds for a gate that has no team, or 0
}

// Portable names the engine that is written in Go.
const Portable = "portable"

// InstructionSets lists the engines that this processor can run, best first.
func InstructionSets() []string {
	var names []string
	for _, set := range usableSets() {
		names = append(names, set.name)
	}
	return append(names, Portable)
}

// New expands the key for an instruction set, after testing that set against the
// portable engine. Shapes that have no assembly run on the portable engine.
func New(shape Shape, key Key, set string) (*Kernel, error) {
	assembly, err := testedAssembly(shape, set, selfTest)
	if err != nil {
		return nil, err
	}
	return build(shape, key, assembly)
}

// testedAssembly returns nil for the portable engine.
func testedAssembly(shape Shape, set string, test func(Shape, *instructionSet) error) (*instructionSet, error) {
	if usable := InstructionSets(); !slices.Contains(usable, set) {
		return nil, fmt.Errorf("instruction set %q is not available here; choose from %s",
			set, strings.Join(usable, ", "))
	}
	assembly := assemblyFor(shape, set)
	if assembly == nil {
		return nil, nil
	}
	return assembly, test(shape, assembly)
}

// build makes a kernel on the given assembly, or on the portable engine if nil.
func build(shape Shape, key Key, assembly *instructionSet) (*Kernel, error) {
	k := newKernel(shape, assembly)
	if err := k.expandSwitchKey(key); err != nil {
		return nil, err
	}
	if err := k.expandBootstrapKey(key); err != nil {
		k.Close()
		return nil, err
	}
	return k, nil
}

// newKernel returns a kernel without keys.
func newKernel(shape Shape, assembly *instructionSet) *Kernel {
	k := &Kernel{memory: new(memory)}
	k.cleanup = runtime.AddCleanup(k, (*memory).release, k.memory)
	switch {
	case assembly == nil:
		k.layout = newLayout(shape, 1)
		transform := newFFT(k.Size)
		k.newEngine = func(scratch []float64) engine {
			p := &portable{&k.layout, transform, points(scratch)}
			if shape.scaled() {
				return portableWords{p}
			}
			return p
		}
	case assembly.interleaves(shape):
		k.layout = newInterleavedLayout(shape)
		t := newInterleavedTables(assembly)
		k.newEngine = func(scratch []float64) engine { return newInterleaved(&k.layout, t, scratch) }
	default:
		k.layout = newLayout(shape, assembly.lanes)
		t := newTables(&k.layout, assembly)
		k.newEngine = func(scratch []float64) engine {
			if shape.scaled() {
				return newVectorWords(&k.layout, t, scratch)
			}
			return newVector(&k.layout, t, scratch)
		}
	}
	return k
}

// Bytes bounds the memory of a kernel whose every processor is bootstrapping.
func Bytes(shape Shape) int64 {
	l := newLayout(shape, maxLanes)
	return l.rotationBytes() + footprint(4*int64(l.switchKeyWords()))
}

// rotationBytes is Bytes without the key switching key.
func (l *layout) rotationBytes() int64 {
	return footprint(8*int64(l.Steps)*int64(l.ggswValues())) + int64(runtime.GOMAXPROCS(0))*footprint(int64(l.workspaceBytes()))
}

// Close waits for the bootstraps under way, and returns the kernel's memory.
func (k *Kernel) Close() {
	k.open.Lock()
	defer k.open.Unlock()
	k.bootstrapKey, k.switchKey, k.idle.items = nil, nil, nil
	k.cleanup.Stop()
	k.memory.release()
}
