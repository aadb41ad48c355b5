//go:build cuda

package standin

import (
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/gpu/kernels"
)

// A card is a stand-in device with the linear kernel loaded, and a descriptor of one constant gate in slot 0.
type card struct {
	stream            cu.Stream
	kernel            cu.Function
	arena, descriptor cu.DevicePtr
}

const words = 64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func openCard(ordinal int) (c card) {
	must(0, cu.PushCurrentCtx(must(cu.Device(ordinal).RetainPrimaryCtx())))
	c.stream = must(cu.MakeStream(cu.NonBlocking))
	c.kernel = must(must(cu.LoadData(kernels.Linear().PTX)).Function(kernels.Linear().Name))
	c.arena, c.descriptor = must(cu.MemAlloc(4*words)), must(cu.MemAllocManaged(32, cu.AttachGlobal))
	copy(unsafe.Slice(*(**uint32)(unsafe.Pointer(&c.descriptor)), 8), []uint32{1, 3, 8, 0, 1, 0, 8, 8})
	return c
}

func (c card) launch(threads, sharedBytes int, arena cu.DevicePtr, words uint64) {
	parameters := []unsafe.Pointer{unsafe.Pointer(&arena), unsafe.Pointer(&c.descriptor), unsafe.Pointer(&words)}
	_ = c.kernel.Launch(1, 1, 1, threads, 1, 1, sharedBytes, c.stream, parameters) // Violations tells
}

func TestEachRuleIsEnforced(t *testing.T) {
	if !Present() {
		t.Skip("runs on NVIDIA's driver")
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	pageable := make([]uint32, words)
	for want, breach := range map[string]func(own, other card){
		"":                         func(c, _ card) { c.launch(32, 0, c.arena, words) },
		"out of bounds":            func(c, _ card) { c.launch(32, 0, c.arena, words+1) },
		"misaligned":               func(c, _ card) { c.launch(32, 0, c.arena+1, 1) },
		"this device cannot reach": func(c, other card) { c.launch(32, 0, other.arena, words) },
		"cannot reach":             func(c, _ card) { c.launch(32, 0, cu.DevicePtr(uintptr(unsafe.Pointer(&pageable[0]))), words) },
		"block's size":             func(c, _ card) { c.launch(513, 0, c.arena, words) },
		"more shared memory":       func(c, _ card) { c.launch(32, 48<<10+1, c.arena, words) },
		"of the current context":   func(_, other card) { other.launch(32, 0, other.arena, words) },
		"from pinned memory":       func(c, _ card) { _ = cu.MemcpyHtoDAsync(c.arena, unsafe.Pointer(&pageable[0]), 4, c.stream) },
		"never recorded":           func(c, _ card) { _ = c.stream.Wait(must(cu.MakeEvent(cu.DefaultEvent)), 0) },
		"from a host callback":     func(c, _ card) { QueueDriverCall(unsafe.Pointer(c.stream.C())) },
		"is not implemented":       func(card, card) { _, _, _ = cu.MemInfo() },
		"no live context is current": func(card, card) {
			done := make(chan error)
			go func() { done <- cu.Synchronize() }()
			if <-done == nil {
				t.Error("a thread without a context synchronised one")
			}
		},
	} {
		for interpret := range 2 {
			Reset()
			Devices.Set(2)
			Interpret.Set(interpret)
			other, own := openCard(1), openCard(0)
			breach(own, other)
			_ = cu.Synchronize()
			if got := Violations(); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("interpret %d: got %q; want %q", interpret, got, want)
			}
			must(cu.PopCurrentCtx())
			must(cu.PopCurrentCtx())
		}
	}
}
