// Modules and launches. A kernel's name, parameters and bounds are read from its PTX.
// Its code is the same source built for the host or, on request, the PTX itself.
#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "program.h"
#include "state.h"

using namespace standin;

namespace {

constexpr unsigned least_key_words = 2 * 256;  // that a block transforms
constexpr unsigned scaled_key_words = 5 * 512;

using Parameters = std::array<uint64_t, Program::max_parameters>;
// On x86-64 a function may ignore the arguments that it does not take.
using HostKernel = void (*)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);

unsigned occurrences(std::string_view text, std::string_view word) {
  unsigned count = 0;
  for (size_t at = 0; (at = text.find(word, at)) != text.npos; at++) count++;
  return count;
}

unsigned number_after(std::string_view text, std::string_view word) {
  size_t at = text.find(word);
  return at == text.npos ? 0 : atoi(text.data() + at + word.size());
}

struct Launch {
  std::shared_ptr<CUfunc_st> function;
  void* host_build;
  std::vector<unsigned> blocks;  // still to run
  unsigned count, threads, shared_bytes;
  Parameters parameters;
  bool interpret;

  void run_block(std::unique_lock<std::mutex>& lock) {
    CUcontext context = function->context;
    if (ordinal(context) == state.values["lost_device"] && state.values["lost_after"]-- <= 0) {
      fail(context, CUresult(state.values["lost_with"]));
      return;
    }
    Block block{blocks.back(), count, threads, shared_bytes, state.random(), int(state.values["removed_barrier"])};
    blocks.pop_back();
    auto held = reachable(context);
    for (const auto& allocation : held) block.memory.push_back(allocation->span);
    const Parameters& p = parameters;
    Traffic traffic;
    for (const auto& allocation : held) {
      // The twiddles are the fifth parameter. They are a few KiB, and stay in a multiprocessor's cache.
      if (allocation->kind == Allocation::device && allocation->span.start != p[4]) traffic.watched.push_back(allocation->span);
    }
    Traffic* counted = state.values["count_traffic"] ? &traffic : nullptr;
    block.thread = [&] { reinterpret_cast<HostKernel>(host_build)(p[0], p[1], p[2], p[3], p[4], p[5], p[6]); };
    if (interpret) {
      block.thread = [&] { function->program->run_thread(p.data(), counted); };
      block.removed_barrier = 0;
      block.after_phase = [&] { traffic.end_phase(); };
    }
    long long corrupt = function->name.ends_with("load_key") ? state.values["corrupt"] : 0;

    lock.unlock();
    std::string fault = run(block);
    if (corrupt == 1) reinterpret_cast<uint64_t*>(p[1])[block.index * least_key_words] = 0;
    if (corrupt > 1) {
      for (unsigned i = 0; i < scaled_key_words; i++) reinterpret_cast<uint64_t*>(p[1])[block.index * scaled_key_words + i] &= -1ull << corrupt;
    }
    lock.lock();

    state.values["fp64_operations"] += traffic.fp64_operations;
    state.values["shared_bytes_moved"] += traffic.shared_bytes;
    state.values["device_bytes_moved"] += traffic.watched_bytes;
    state.values["shared_requests"] += traffic.shared_requests;
    state.values["bank_conflicts"] += traffic.bank_conflicts;
    state.values["global_bytes_used"] += traffic.global_bytes_used;
    state.values["global_bytes_moved"] += traffic.global_bytes_moved;
    if (!fault.empty()) fail(context, violation(CUDA_ERROR_ILLEGAL_ADDRESS, function->name + ": " + fault));
  }
};

void* own_symbol(const std::string& name) {
  static void* library = [] {
    Dl_info self;
    dladdr(reinterpret_cast<void*>(occurrences), &self);
    return dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  }();
  return dlsym(library, name.c_str());
}

}  // namespace

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  ENTER(context);
  std::string_view ptx = static_cast<const char*>(image), opening = ".visible .entry ";
  REQUIRE(ptx.find("\n.version 8.0\n") != ptx.npos, UNSUPPORTED_PTX_VERSION, "a CUDA 12.0 driver reads PTX 8.0");
  REQUIRE(number_after(ptx, ".target sm_") <= 60, NO_BINARY_FOR_GPU, "the PTX leaves out supported devices");
  CUmod_st loaded{.context = call.current};
  for (size_t at = 0; (at = ptx.find(opening, at)) != ptx.npos;) {
    at += opening.size();
    std::string_view entry = ptx.substr(at, ptx.find(opening, at) - at), head = entry.substr(0, entry.find('{'));
    std::string name(head.substr(0, head.find('(')));
    CUfunc_st function{call.current, name, std::string(entry), occurrences(head, ".param "),
                       number_after(head, ".maxntid "), default_shared_bytes, own_symbol(name)};
    REQUIRE(function.host_build, INVALID_PTX, name + " is not in the kernels' source");
    REQUIRE(function.parameters == occurrences(head, ".param .u64 ") && function.parameters <= Parameters().size(),
            INVALID_PTX, name + " must take at most seven parameters of 8 bytes");
    loaded.functions[name] = std::make_shared<CUfunc_st>(function);
  }
  for (const auto& [name, function] : loaded.functions) state.functions[function.get()] = function;
  *module = add_handle(state.modules, loaded);
  return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
  ENTER(context);
  REQUIRE_OWN(modules, module);
  for (const auto& [name, function] : module->functions) state.functions.erase(function.get());
  state.modules.erase(module);
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  ENTER(context);
  REQUIRE_OWN(modules, module);
  REQUIRE(module->functions.count(name), NOT_FOUND, std::string(name) + " is not in the PTX");
  *function = module->functions[name].get();
  return CUDA_SUCCESS;
}

CUresult cuFuncGetAttribute(int* value, CUfunction_attribute attribute, CUfunction function) {
  ENTER(context);
  REQUIRE_OWN(functions, function);
  REQUIRE(attribute == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK, NOT_SUPPORTED, "this attribute is not implemented");
  *value = function->max_threads;
  return CUDA_SUCCESS;
}

CUresult cuFuncSetAttribute(CUfunction function, CUfunction_attribute attribute, int value) {
  ENTER(context);
  REQUIRE_OWN(functions, function);
  REQUIRE(attribute == CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, NOT_SUPPORTED, "this attribute is not implemented");
  REQUIRE(value >= 0 && value <= state.values["shared_bytes"], INVALID_VALUE, "more shared memory than the device has");
  function->max_shared_bytes = value;
  return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x,
                        unsigned block_y, unsigned block_z, unsigned shared_bytes, CUstream stream, void** parameters,
                        void** extra) {
  ENTER(context);
  REQUIRE_OWN(functions, function);
  REQUIRE_OWN(streams, stream);
  REQUIRE(grid_y == 1 && grid_z == 1 && block_y == 1 && block_z == 1 && !extra, NOT_SUPPORTED,
          "only launches of one dimension are implemented");
  REQUIRE(grid_x >= 1 && grid_x <= 0x7fffffff, INVALID_VALUE, "the grid's size is out of range");
  REQUIRE(block_x >= 1 && block_x <= std::min(function->max_threads, max_threads), INVALID_VALUE,
          "the block's size is out of range");
  REQUIRE(shared_bytes <= std::min(function->max_shared_bytes, max_shared_bytes), INVALID_VALUE,
          "more shared memory than the kernel opted in to");

  bool interpret = state.values["interpret"];
  if (interpret && !function->program) {
    try {
      function->program = std::make_shared<Program>(function->ptx);
    } catch (const std::exception& error) {
      return call.refuse(CUDA_ERROR_INVALID_PTX, error.what());
    }
  }
  void* host_build = function->host_build;
  if (state.values["bulk"] && function->name == "fft_bootstrap") host_build = own_symbol("bulk_fft_bootstrap");
  Launch launch{state.functions[function], host_build, std::vector<unsigned>(grid_x), grid_x, block_x, shared_bytes, {}, interpret};
  for (unsigned i = 0; i < function->parameters; i++) memcpy(&launch.parameters[i], parameters[i], 8);
  std::iota(launch.blocks.begin(), launch.blocks.end(), 0);
  std::shuffle(launch.blocks.begin(), launch.blocks.end(), state.random);
  state.values["launches"]++;
  state.values["last_threads"] = block_x;
  state.values["blocks_" + std::to_string(ordinal(call.current))] += grid_x;
  enqueue(stream, {.steps = grid_x, .step = [launch = std::move(launch)](auto& lock) mutable { launch.run_block(lock); }});
  return CUDA_SUCCESS;
}
