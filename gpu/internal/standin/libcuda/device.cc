// Devices, primary contexts and the wording of errors.
#include <cstdio>
#include <thread>

#include "state.h"

using namespace standin;

namespace {

bool exists(CUdevice device) { return device >= 0 && device < max_devices && device < state.values["devices"]; }

#define WORDING(code, text) {code, {#code, text}}
const std::map<CUresult, std::pair<const char*, const char*>> wordings = {
    WORDING(CUDA_ERROR_OUT_OF_MEMORY, "out of memory"),
    WORDING(CUDA_ERROR_NO_DEVICE, "no device was found"),
    WORDING(CUDA_ERROR_ILLEGAL_ADDRESS, "a kernel faulted"),
    WORDING(CUDA_ERROR_LAUNCH_TIMEOUT, "a kernel took too long"),
    WORDING(CUDA_ERROR_LAUNCH_FAILED, "a kernel raised an exception"),
    WORDING(CUDA_ERROR_ECC_UNCORRECTABLE, "the device's memory failed"),
    WORDING(CUDA_ERROR_UNKNOWN, "injected error"),
};

// Erases what a context still owns at its end, and returns how much that was.
template <class Map>
size_t erase_owned(Map& handles, CUcontext context) {
  return std::erase_if(handles, [&](const auto& entry) { return entry.second->context == context; });
}

}  // namespace

CUresult cuInit(unsigned flags) {
  std::lock_guard lock(state.mutex);
  if (flags) return CUDA_ERROR_INVALID_VALUE;
  if (state.fault) return state.fault;
  if (!exists(0)) return CUDA_ERROR_NO_DEVICE;
  if (!state.initialised) std::thread(run_devices).detach();
  state.initialised = true;
  return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int* version) {
  std::lock_guard lock(state.mutex);
  *version = state.values["driver_version"];
  return CUDA_SUCCESS;
}

CUresult cuGetErrorName(CUresult error, const char** name) {
  if (!wordings.count(error)) return CUDA_ERROR_INVALID_VALUE;
  *name = wordings.at(error).first;
  return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult error, const char** text) {
  if (!wordings.count(error)) return CUDA_ERROR_INVALID_VALUE;
  *text = wordings.at(error).second;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) {
  ENTER(driver);
  *count = std::min<long long>(state.values["devices"], max_devices);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  ENTER(driver);
  REQUIRE(exists(ordinal), INVALID_DEVICE, "no such device");
  *device = ordinal;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  ENTER(driver);
  REQUIRE(exists(device), INVALID_DEVICE, "no such device");
  snprintf(name, size, "CUDA stand-in for tests");
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  ENTER(driver);
  REQUIRE(exists(device), INVALID_DEVICE, "no such device");
  const std::map<CUdevice_attribute, long long> attributes = {
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, device ? 8 : state.values["capability"]},
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 0},
      {CU_DEVICE_ATTRIBUTE_CLOCK_RATE, 1410000},  // these three are an A100's
      {CU_DEVICE_ATTRIBUTE_MEMORY_CLOCK_RATE, 1215000},
      {CU_DEVICE_ATTRIBUTE_GLOBAL_MEMORY_BUS_WIDTH, 5120},
      {CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, state.values["compute_mode"]},
      {CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT, state.values["watchdog"]},
      {CU_DEVICE_ATTRIBUTE_UNIFIED_ADDRESSING, 1},
      {CU_DEVICE_ATTRIBUTE_CAN_MAP_HOST_MEMORY, 1},
      {CU_DEVICE_ATTRIBUTE_CONCURRENT_MANAGED_ACCESS, state.values["concurrent_managed"]},
      {CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO, state.values["fp64_ratio"]},
      {CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK, default_shared_bytes},
      {CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN, state.values["shared_bytes"]},
      {CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, state.values["multiprocessors"]},
  };
  REQUIRE(attributes.count(attribute), NOT_SUPPORTED, "this attribute is not implemented");
  *value = attributes.at(attribute);
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  ENTER(driver);
  REQUIRE(exists(device), INVALID_DEVICE, "no such device");
  *context = &state.contexts[device];
  ++(*context)->holders;
  return CUDA_SUCCESS;
}

// The last release destroys the context with all that it owns, pinned memory included.
CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  ENTER(driver);
  REQUIRE(exists(device) && state.contexts[device].holders, INVALID_CONTEXT, "the context is not retained");
  CUcontext context = call.current = &state.contexts[device];
  if (--context->holders) return CUDA_SUCCESS;
  if (is_busy(context) && !context->fault) call.refuse(CUDA_SUCCESS, "the context still has work queued");
  call.drain();
  erase_owned(state.functions, context);
  size_t left = erase_owned(state.allocations, context) + erase_owned(state.streams, context) + erase_owned(state.events, context) +
                erase_owned(state.modules, context);
  if (!context->fault) state.values["leaks"] += left;
  context->fault = CUDA_SUCCESS;
  return CUDA_SUCCESS;
}

CUresult cuCtxSynchronize() {
  ENTER(context);
  return call.drain();
}
