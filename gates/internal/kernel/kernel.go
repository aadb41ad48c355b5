// Package kernel bootstraps batches of ciphertexts: key switch, modulus switch,
// blind rotation over a double-precision FFT, and extraction.
//
// The keys are far larger than any cache, so the loops run over key rows outside
// and over gates inside. The work on one row is done by an engine: portable Go, or
// assembly that the module in gen writes for each instruction set. Every product is
// rounded to an integer that the FFT's error stays far from missing, so all engines
// give the bits of the exact bootstrap.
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

// A Key is an evaluation key, read one row at a time from any goroutine.
type Key interface {
	// BootstrapRow writes a GGSW ciphertext: [k+1][levels][k+1][N].
	BootstrapRow(i int, dst []uint32)
	// KeySwitchRow writes the ciphertexts for one coefficient: [levels][n+1].
	KeySwitchRow(i int, dst []uint32)
}

// A Kernel holds a key in the form that its engine reads. It is safe for
// concurrent use.
type Kernel struct {
	layout
	newEngine func(scratch []float64) engine

	open         sync.RWMutex // held for reading by every bootstrap
	bootstrapKey []float64    // nil once closed
	switchKey    []uint32
	memory       *memory
	cleanup      runtime.Cleanup

	idleLock sync.Mutex
	idle     []*workspace

	rest atomic.Int64 // calls to go before the next team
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
	if usable := InstructionSets(); !slices.Contains(usable, set) {
		return nil, fmt.Errorf("instruction set %q is not available here; choose from %s",
			set, strings.Join(usable, ", "))
	}
	assembly := assemblyFor(shape, set)
	if assembly != nil {
		if err := selfTest(shape, assembly); err != nil {
			return nil, err
		}
	}
	return build(shape, key, assembly)
}

// build makes a kernel on the given assembly, or on the portable engine if nil.
func build(shape Shape, key Key, assembly *instructionSet) (*Kernel, error) {
	k := &Kernel{memory: new(memory)}
	switch {
	case assembly == nil:
		k.layout = newLayout(shape, 1)
		transform := newFFT(k.Size)
		k.newEngine = func(scratch []float64) engine { return &portable{&k.layout, transform, points(scratch)} }
	case assembly.weaves(shape):
		k.layout = newWovenLayout(shape)
		t := newWovenTables(assembly)
		k.newEngine = func(scratch []float64) engine { return newWoven(&k.layout, t, scratch) }
	default:
		k.layout = newLayout(shape, assembly.lanes)
		t := newTables(&k.layout, assembly)
		k.newEngine = func(scratch []float64) engine { return newVector(&k.layout, t, scratch) }
	}
	block, err := k.memory.allocate(int(k.keyBytes()))
	if err != nil {
		return nil, fmt.Errorf("no memory for the expanded evaluation key (%d MiB): %w", k.keyBytes()>>20, err)
	}
	k.cleanup = runtime.AddCleanup(k, (*memory).release, k.memory)
	k.bootstrapKey = carve[float64](&block, k.Steps*k.ggswValues())
	k.switchKey = carve[uint32](&block, k.switchKeyWords())
	k.expand(key)
	return k, nil
}

// Bytes bounds the memory of a kernel whose every processor is bootstrapping.
func Bytes(shape Shape) int64 {
	l := newLayout(shape, maxLanes)
	return footprint(l.keyBytes()) + int64(runtime.GOMAXPROCS(0))*footprint(int64(l.workspaceBytes()))
}

// Close waits for the bootstraps under way, and returns the kernel's memory.
func (k *Kernel) Close() {
	k.open.Lock()
	defer k.open.Unlock()
	k.bootstrapKey, k.switchKey, k.idle = nil, nil, nil
	k.cleanup.Stop()
	k.memory.release()
}
