//go:build cuda

// Package standin lets tests steer the stand-in for libcuda, whose source lies in
// libcuda/. It looks the controls up at run time, so a test binary that imports it
// runs unchanged on NVIDIA's driver.
package standin

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>

#define CONTROL(result, name) ((result)dlsym(RTLD_DEFAULT, "standin_" name))
static int present(void) { return CONTROL(void *, "reset") != NULL; }
static void reset(void) { CONTROL(void (*)(void), "reset")(); }
static void set(const char *name, long long value) { CONTROL(void (*)(const char *, long long), "set")(name, value); }
static long long get(const char *name) { return CONTROL(long long (*)(const char *), "get")(name); }
static char *violations(void) { return CONTROL(char *(*)(void), "violations")(); }
static int queue_driver_call(void *stream) {
	int (*launch)(void *, void *, void *) = dlsym(RTLD_DEFAULT, "cuLaunchHostFunc");
	return launch(stream, dlsym(RTLD_DEFAULT, "cuCtxSynchronize"), NULL);
}
*/
import "C"

import (
	"fmt"
	"unsafe"
)

// A Value names a setting or a counter. Defaults are in libcuda/control.cc.
type Value string

// Settings that describe the machine.
const (
	Devices           Value = "devices" // 0 to 8
	DriverVersion     Value = "driver_version"
	Capability        Value = "capability" // of device 0; the others have 8
	ComputeMode       Value = "compute_mode"
	Multiprocessors   Value = "multiprocessors"
	FP64Ratio         Value = "fp64_ratio"
	SharedBytes       Value = "shared_bytes"
	ConcurrentManaged Value = "concurrent_managed"
	Watchdog          Value = "watchdog"
	DeviceBytes       Value = "device_bytes"
	HostBytes         Value = "host_bytes" // pinned and managed together
)

// Settings for the way that work runs.
const (
	Seed         Value = "seed"          // of the order of streams, blocks and threads
	Hold         Value = "hold"          // while 1, nothing queued runs
	Interpret    Value = "interpret"     // 1 runs the PTX, and not the host build of its source
	Bulk         Value = "bulk"          // 1 runs FFT gates of one small shape faster, as libcuda/bulk.cu says
	CountTraffic Value = "count_traffic" // of interpreted kernels
)

// Settings that inject faults.
const (
	FailingCall    Value = "failing_call"    // the call that brings Calls to this number fails
	RemovedWait    Value = "removed_wait"    // the wait that brings Waits to this number is ignored
	RemovedBarrier Value = "removed_barrier" // the nth __syncthreads of the source is ignored
	LostDevice     Value = "lost_device"     // it fails after LostAfter more blocks, with the code in LostWith
	LostWith       Value = "lost_with"
	LostAfter      Value = "lost_after"
	Corrupt        Value = "corrupt" // 1 zeroes words of each key; more clears that many low bits of each double of a precise key
)

// The faults after which cuda.h says that no CUDA work can be done in the process. By
// default a device is lost with an uncorrectable ECC error, which stays with its context.
const (
	IllegalAddress = 700
	LaunchTimeout  = 702
	LaunchFailed   = 719
)

// Counters.
const (
	Calls            Value = "calls"
	Launches         Value = "launches"
	Waits            Value = "waits"
	ForeignWaits     Value = "foreign_waits" // on another device's event
	Resources        Value = "resources"     // live allocations, handles and holds on contexts
	Leaks            Value = "leaks"         // what healthy contexts still owned at their end
	SharedRequests   Value = "shared_requests"
	BankConflicts    Value = "bank_conflicts"
	GlobalBytesUsed  Value = "global_bytes_used"
	GlobalBytesMoved Value = "global_bytes_moved"
	DeviceBytesMoved Value = "device_bytes_moved" // of keys and work spaces, without the twiddles
	SharedBytesMoved Value = "shared_bytes_moved"
	FP64Operations   Value = "fp64_operations"
	LastThreads      Value = "last_threads" // of a block of the latest launch
)

// Blocks counts the thread blocks that were launched on a device.
func Blocks(device int) Value { return Value(fmt.Sprint("blocks_", device)) }

// Present reports whether the process runs on the stand-in. Nothing else here may be called otherwise.
func Present() bool { return C.present() != 0 }

// Reset waits for queued work, and restores the state of a new process.
func Reset() { C.reset() }

// Set changes a setting or a counter.
func (v Value) Set(to int) {
	name := C.CString(string(v))
	defer C.free(unsafe.Pointer(name))
	C.set(name, C.longlong(to))
}

// Get reads a setting or a counter.
func (v Value) Get() int {
	name := C.CString(string(v))
	defer C.free(unsafe.Pointer(name))
	return int(C.get(name))
}

// Violations lists the breaches of CUDA's rules since the last Reset, one a line.
func Violations() string {
	text := C.violations()
	defer C.free(unsafe.Pointer(text))
	return C.GoString(text)
}

// QueueDriverCall breaks a rule that Go cannot: it queues a host callback that calls the driver.
func QueueDriverCall(stream unsafe.Pointer) bool { return C.queue_driver_call(stream) == 0 }
