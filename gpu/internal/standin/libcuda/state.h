// A stand-in for libcuda, for tests on machines without a GPU. It implements the
// calls that ArctyrEX makes, as strictly and as asynchronously as CUDA allows.
// One mutex guards all state, and one thread runs every device.
#pragma once
#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <set>

#include "block.h"

namespace standin {
class Program;

// A Marker is one recording of an event.
struct Marker {
  bool reached = false;
  double milliseconds = 0;
};

// An Operation waits in a stream. Its steps run in any order, and without the mutex
// if they may take long; it is over when all have run.
struct Operation {
  std::shared_ptr<Marker> wait, record;
  size_t steps = 0;
  std::function<void(std::unique_lock<std::mutex>&)> step;
};
}  // namespace standin

struct CUctx_st {
  int holders = 0;
  CUresult fault = CUDA_SUCCESS;  // sticky
};

struct CUstream_st {
  CUcontext context;
  std::deque<standin::Operation> queue;
  double priority = 0;
};

struct CUevent_st {
  CUcontext context;
  unsigned flags;
  std::shared_ptr<standin::Marker> marker;
};

struct CUfunc_st {
  CUcontext context;
  std::string name, ptx;
  unsigned parameters, max_threads, max_shared_bytes;
  void* host_build;
  std::shared_ptr<standin::Program> program;
};

struct CUmod_st {
  CUcontext context;
  std::map<std::string, std::shared_ptr<CUfunc_st>> functions;
};

namespace standin {

constexpr int max_devices = 8;
constexpr int default_shared_bytes = 48 << 10;

struct Allocation {
  enum Kind { device, pinned, managed } kind;
  CUcontext context;
  bool portable;
  Span span;
  ~Allocation();
};

template <class T>
using Handles = std::map<T*, std::shared_ptr<T>>;

struct State {
  std::mutex mutex;
  std::condition_variable work, progress;
  std::map<std::string, long long> values;  // settings and counters, as standin.go lists them
  std::string violations;
  std::mt19937_64 random;
  bool initialised = false;
  CUresult fault = CUDA_SUCCESS;  // one that ends all CUDA work in the process

  CUctx_st contexts[max_devices];
  std::map<uint64_t, std::shared_ptr<Allocation>> allocations;
  Handles<CUstream_st> streams;
  std::set<std::shared_ptr<CUstream_st>> busy_streams;  // destroyed ones run on
  Handles<CUevent_st> events;
  Handles<CUmod_st> modules;
  Handles<CUfunc_st> functions;
};
extern State& state;

inline int ordinal(CUcontext context) { return context - state.contexts; }

// Gives the context a fault. Where cuda.h says that the process must be terminated and
// relaunched, every other context gets it too, and every later call returns it.
void fail(CUcontext context, CUresult fault);

// Records a breach of CUDA's rules, which fails the running test.
CUresult violation(CUresult result, const std::string& what);

// A Call is the start of every entry point: it takes the mutex, checks the calling
// thread, and injects errors.
struct Call {
  enum Needs { driver, context };
  Call(const char* name, Needs needs);
  CUresult refuse(CUresult result, const std::string& why) const { return violation(result, name + (": " + why)); }
  // Waits until the current context has nothing queued.
  CUresult drain();

  const char* name;
  std::unique_lock<std::mutex> lock;
  CUcontext current = nullptr;
  CUresult result = CUDA_SUCCESS;
};

#define ENTER(needs)                                 \
  standin::Call call(__func__, standin::Call::needs); \
  if (call.result != CUDA_SUCCESS) return call.result

#define REQUIRE(condition, result, why) \
  if (!(condition)) return call.refuse(CUDA_ERROR_##result, why)

#define REQUIRE_OWN(handles, handle)                                                                  \
  REQUIRE(state.handles.count(handle) && (handle)->context == call.current, INVALID_HANDLE, \
          #handle " is not a live handle of the current context")

template <class T>
T* add_handle(Handles<T>& handles, T value) {
  auto owner = std::make_shared<T>(std::move(value));
  return (handles[owner.get()] = owner).get();
}

extern thread_local bool in_callback;

void enqueue(CUstream stream, Operation operation);
bool is_busy(CUcontext context);
void run_devices();

// The allocations that kernels and copies of a context may touch.
std::vector<std::shared_ptr<Allocation>> reachable(CUcontext context);

}  // namespace standin
