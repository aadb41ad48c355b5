// The start of every call, and the settings through which tests steer the stand-in.
#include <cstdio>
#include <cstring>

#include "state.h"

namespace standin {
namespace {

// CUDA_STANDIN_DEVICES and the like give a whole process other defaults.
void reset(State& s) {
  s.values = {
      {"devices", 1},          {"seed", 1},          {"driver_version", 12000}, {"capability", 8},
      {"multiprocessors", 4},  {"fp64_ratio", 2},    {"shared_bytes", 64 << 10}, {"concurrent_managed", 1},
      {"device_bytes", 1 << 30}, {"host_bytes", 1 << 30}, {"interpret", 0},      {"lost_device", -1},
      {"lost_after", 0},       {"watchdog", 0},      {"compute_mode", CU_COMPUTEMODE_DEFAULT},
      {"lost_with", CUDA_ERROR_ECC_UNCORRECTABLE}, {"corrupt", 0},
  };
  for (auto& [name, value] : s.values) {
    std::string variable = "CUDA_STANDIN_";
    for (char c : name) variable += toupper(c);
    if (const char* text = getenv(variable.c_str())) value = atoll(text);
  }
  s.random.seed(s.values["seed"]);
  s.violations.clear();
  s.fault = CUDA_SUCCESS;
}

State& create() {
  State* s = new State;  // never destroyed: the devices' thread outlives main
  reset(*s);
  return *s;
}

thread_local std::vector<CUcontext> context_stack;

}  // namespace

State& state = create();
thread_local bool in_callback;

CUresult violation(CUresult result, const std::string& what) {
  if (state.violations.size() < 2000) {
    fprintf(stderr, "CUDA stand-in: %s\n", what.c_str());
    state.violations += what + "\n";
  }
  return result;
}

void fail(CUcontext context, CUresult fault) {
  context->fault = fault;
  if (fault != CUDA_ERROR_ILLEGAL_ADDRESS && fault != CUDA_ERROR_LAUNCH_TIMEOUT && fault != CUDA_ERROR_LAUNCH_FAILED) return;
  state.fault = fault;
  for (CUctx_st& other : state.contexts) other.fault = fault;
}

Call::Call(const char* name, Needs needs) : name(name), lock(state.mutex) {
  if (!context_stack.empty()) current = context_stack.back();
  if (in_callback) {
    result = refuse(CUDA_ERROR_NOT_PERMITTED, "called from a host callback");
  } else if (!state.initialised) {
    result = refuse(CUDA_ERROR_NOT_INITIALIZED, "called before cuInit");
  } else if (state.fault && !strstr(name, "Pop")) {
    result = state.fault;
  } else if (needs == context && (!current || !current->holders)) {
    result = refuse(CUDA_ERROR_INVALID_CONTEXT, "no live context is current on this thread");
  } else if (needs == context && current->fault) {
    result = current->fault;
  } else if (!strstr(name, "Pop") && ++state.values["calls"] == state.values["failing_call"]) {
    result = CUDA_ERROR_UNKNOWN;
  }
}

CUresult Call::drain() {
  state.progress.wait(lock, [&] { return !is_busy(current); });
  return current->fault;
}

}  // namespace standin

using namespace standin;

CUresult cuCtxPushCurrent(CUcontext context) {
  ENTER(driver);
  REQUIRE(context && context->holders, INVALID_CONTEXT, "the context has been released");
  context_stack.push_back(context);
  return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext* context) {
  ENTER(driver);
  REQUIRE(call.current, INVALID_CONTEXT, "no context is current on this thread");
  *context = call.current;
  context_stack.pop_back();
  return CUDA_SUCCESS;
}

#pragma GCC visibility push(default)
extern "C" {

// Waits for queued work, then forgets every setting and all that was left behind.
void standin_reset() {
  std::unique_lock lock(state.mutex);
  state.values["hold"] = 0;
  state.work.notify_one();
  state.progress.wait(lock, [] { return state.busy_streams.empty(); });
  state.allocations.clear(), state.streams.clear(), state.events.clear(), state.modules.clear(), state.functions.clear();
  for (CUctx_st& context : state.contexts) context = {};
  reset(state);
}

void standin_set(const char* name, long long value) {
  std::lock_guard lock(state.mutex);
  state.values[name] = value;
  if (!strcmp(name, "seed")) state.random.seed(value);
  state.work.notify_one();
}

long long standin_get(const char* name) {
  std::lock_guard lock(state.mutex);
  if (strcmp(name, "resources")) return state.values[name];
  if (state.fault) return 0;  // nothing can be freed, and the process must end
  long long live = state.allocations.size() + state.streams.size() + state.events.size() + state.modules.size();
  for (const CUctx_st& context : state.contexts) live += context.holders;
  return live;
}

// The caller frees the text.
char* standin_violations() {
  std::lock_guard lock(state.mutex);
  return strdup(state.violations.c_str());
}

// Every call of cuda.h that is not implemented ends here.
CUresult standin_unsupported(const char* name) {
  std::lock_guard lock(state.mutex);
  return violation(CUDA_ERROR_NOT_SUPPORTED, std::string(name) + " is not implemented");
}
}
#pragma GCC visibility pop
