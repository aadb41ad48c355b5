//go:build cuda

// Package driver adds the few calls of the CUDA driver that gorgonia.org/cu lacks.
// Like that package's own, they act on the calling thread's current context.
package driver

/*
#cgo LDFLAGS: -lcuda
#cgo linux CFLAGS: -I/usr/local/cuda/include -I/opt/cuda/include
#cgo linux LDFLAGS: -L/usr/local/cuda/lib64/stubs -L/opt/cuda/lib64/stubs -L/usr/lib/wsl/lib
#cgo linux LDFLAGS: -Wl,--wrap=cuInit
#include <cuda.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __linux__
// Package cu ends the process when its first call fails, as it does on a machine
// without a card. That call is told that all is well; Init asks again.
CUresult __real_cuInit(unsigned flags);
CUresult __wrap_cuInit(unsigned flags) {
	static int called;
	CUresult result = __real_cuInit(flags);
	return __atomic_exchange_n(&called, 1, __ATOMIC_RELAXED) ? result : CUDA_SUCCESS;
}
#endif

typedef struct {
	uint32_t *buffer;
	size_t bytes;
	int withdrawn;
} fill;

static uint32_t *fill_words(fill *f) { return (uint32_t *)(f + 1); }

static void CUDA_CB run_fill(void *data) {
	fill *f = data;
	if (__atomic_load_n(&f->withdrawn, __ATOMIC_ACQUIRE)) {
		f->buffer[0] = 0;
	} else {
		memcpy(f->buffer, fill_words(f), f->bytes);
	}
}

static CUresult queue_fill(void *stream, fill *f) { return cuLaunchHostFunc(stream, run_fill, f); }
static void withdraw_fill(fill *f) { __atomic_store_n(&f->withdrawn, 1, __ATOMIC_RELEASE); }
static void *host_pointer(CUdeviceptr address) { return (void *)(uintptr_t)address; }
*/
import "C"

import (
	"fmt"
	"reflect"
	"unsafe"

	"gorgonia.org/cu"
)

// An Error is a result code of the driver, worded by the driver.
type Error int

// The codes that callers tell apart.
const (
	OutOfMemory           Error = C.CUDA_ERROR_OUT_OF_MEMORY
	UnsupportedPTXVersion Error = C.CUDA_ERROR_UNSUPPORTED_PTX_VERSION
)

// EndsCUDA reports whether, as cuda.h says of this code, all further CUDA work in the process will return it too.
func (e Error) EndsCUDA() bool {
	switch e {
	case C.CUDA_ERROR_ILLEGAL_ADDRESS, C.CUDA_ERROR_LAUNCH_TIMEOUT, C.CUDA_ERROR_HARDWARE_STACK_ERROR,
		C.CUDA_ERROR_ILLEGAL_INSTRUCTION, C.CUDA_ERROR_MISALIGNED_ADDRESS, C.CUDA_ERROR_INVALID_ADDRESS_SPACE,
		C.CUDA_ERROR_INVALID_PC, C.CUDA_ERROR_LAUNCH_FAILED, C.CUDA_ERROR_MPS_CLIENT_TERMINATED, C.CUDA_ERROR_EXTERNAL_DEVICE:
		return true
	}
	return false
}

func (e Error) Error() string {
	var name, text *C.char
	if C.cuGetErrorName(C.CUresult(e), &name) != C.CUDA_SUCCESS || C.cuGetErrorString(C.CUresult(e), &text) != C.CUDA_SUCCESS {
		return fmt.Sprintf("CUDA error %d", int(e))
	}
	return fmt.Sprintf("%s (%s)", C.GoString(text), C.GoString(name))
}

// Reword turns a result code of package cu, whose type is private, into an Error.
func Reword(err error) error {
	if reflect.TypeOf(err) == reflect.TypeOf(cu.Success) {
		return Error(reflect.ValueOf(err).Int())
	}
	return err
}

func check(result C.CUresult) error {
	if result != C.CUDA_SUCCESS {
		return Error(result)
	}
	return nil
}

// Init reports whether the driver has a device to offer.
func Init() error { return check(C.cuInit(0)) }

// Attributes that package cu does not name.
const (
	SharedMemoryOptIn cu.DeviceAttribute = C.CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN
	Prohibited                           = C.CU_COMPUTEMODE_PROHIBITED
)

// AllowSharedMemory lets the kernel take more than 48 KiB of dynamic shared memory.
func AllowSharedMemory(kernel cu.Function, bytes int) error {
	handle := *(*C.CUfunction)(unsafe.Pointer(&kernel)) // the struct's only field
	return check(C.cuFuncSetAttribute(handle, C.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, C.int(bytes)))
}

// AllocatePinned returns page-locked memory that kernels of every context can
// reach. Under unified addressing they do so at the host's address.
func AllocatePinned(words int) ([]uint32, error) {
	var memory unsafe.Pointer
	flags := C.uint(C.CU_MEMHOSTALLOC_PORTABLE | C.CU_MEMHOSTALLOC_DEVICEMAP)
	if err := check(C.cuMemHostAlloc(&memory, C.size_t(4*words), flags)); err != nil {
		return nil, err
	}
	return unsafe.Slice((*uint32)(memory), words), nil
}

// FreePinned releases what AllocatePinned returned.
func FreePinned(memory []uint32) error { return cu.MemFreeHost(unsafe.Pointer(&memory[0])) }

// AllocateManaged returns memory that migrates between the host and every device.
func AllocateManaged(words int) ([]uint32, error) {
	address, err := cu.MemAllocManaged(4*int64(words), cu.AttachGlobal)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice((*uint32)(C.host_pointer(C.CUdeviceptr(address))), words), nil
}

// Address returns where pinned or managed memory lies for a kernel.
func Address(memory []uint32) cu.DevicePtr {
	return cu.DevicePtr(uintptr(unsafe.Pointer(unsafe.SliceData(memory))))
}

// A Fill is a host callback that copies words into a buffer when a stream reaches
// it. It is C through and through, so the driver's thread never waits for Go.
type Fill struct{ c *C.fill }

// NewFill copies the words, of which there must be at least one, out of Go's memory.
func NewFill(words []uint32) Fill {
	bytes := C.size_t(4 * len(words))
	c := (*C.fill)(C.malloc(C.sizeof_fill + bytes))
	*c = C.fill{bytes: bytes}
	copy(unsafe.Slice((*uint32)(C.fill_words(c)), len(words)), words)
	return Fill{c}
}

// Queue has the stream fill the pinned buffer once its earlier work is done.
func (f Fill) Queue(stream cu.Stream, buffer []uint32) error {
	f.c.buffer = (*C.uint32_t)(&buffer[0])
	return check(C.queue_fill(unsafe.Pointer(stream.C()), f.c))
}

// Withdraw makes a fill that has not yet run write a single zero instead.
func (f Fill) Withdraw() { C.withdraw_fill(f.c) }

// Free releases a fill that has run, or was never queued.
func (f Fill) Free() { C.free(unsafe.Pointer(f.c)) }
