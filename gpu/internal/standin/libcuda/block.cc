#include "block.h"

#include <algorithm>
#include <cstring>
#include <numeric>

// Saves the callee-saved registers of x86-64 on this stack, and resumes another.
// swapcontext would add a system call to each of a bootstrap's million switches.
extern "C" void standin_switch(void** save, void* resume);
asm(R"(
  .pushsection .text
  .hidden standin_switch
  .globl standin_switch
standin_switch:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  pop %rax
  jmp *%rax
  .popsection
)");

namespace standin {

Index threadIdx, blockIdx, blockDim, gridDim;
uint32_t own_stamp, shared_bytes;
Stamps stamps[max_shared_bytes / 4];
alignas(16) unsigned char shared_memory[max_shared_bytes];

namespace {

constexpr int exited = -1;
constexpr int saved_registers = 6;
// An odd number of cache lines keeps the stacks' tops out of each other's cache sets.
constexpr unsigned stack_words = (64 << 10) / 8 + 5 * 8;

alignas(16) void* stacks[max_threads][stack_words];
void* fibers[max_threads];
void* scheduler;
const Block* running;
int stopped_at;
const char* fault_kind;
uint64_t fault_address;

void thread_main() {
  running->thread();
  barrier(exited);
}

// std::shuffle divides for each element, which took a tenth of a small gate's time.
void shuffle(std::vector<unsigned>& order, uint64_t& random) {
  for (size_t left = order.size(); left > 1; left--) {
    random = random * 6364136223846793005 + 1;
    std::swap(order[left - 1], order[(random >> 32) * left >> 32]);
  }
}

void* start_fiber(unsigned thread) {
  void** top = stacks[thread] + stack_words - 2;  // aligned as after a call, once popped
  *top = reinterpret_cast<void*>(thread_main);
  return top - saved_registers;
}

}  // namespace

void barrier(int site) {
  if (site == running->removed_barrier) return;
  stopped_at = site;
  standin_switch(&fibers[threadIdx.x], scheduler);
}

void fault(const char* what, uint64_t where) {
  fault_kind = what, fault_address = where;
  barrier(exited);
  __builtin_unreachable();
}

Span reach(uint64_t address) {
  for (const Span& span : running->memory) {
    if (address - span.start < span.bytes) return span;
  }
  fault("pointer out of bounds, or to memory that this device cannot reach", address);
}

std::string run(const Block& block) {
  running = &block, fault_kind = nullptr;
  blockIdx.x = block.index, gridDim.x = block.count, blockDim.x = block.threads, shared_bytes = block.shared_bytes;
  std::memset(stamps, 0, shared_bytes / 4 * sizeof(Stamps));
  std::vector<unsigned> order(block.threads);
  std::iota(order.begin(), order.end(), 0);
  for (unsigned thread : order) fibers[thread] = start_fiber(thread);

  uint64_t random = block.seed;
  for (uint32_t phase = 1;; phase++) {
    shuffle(order, random);
    int site = exited;
    for (unsigned thread : order) {
      threadIdx.x = thread, own_stamp = phase * (who_mask + 1) + thread;
      standin_switch(&scheduler, fibers[thread]);
      if (fault_kind) {
        return std::string(fault_kind) + " at " + std::to_string(fault_address) + ", in thread " +
               std::to_string(thread) + " of block " + std::to_string(block.index);
      }
      if (thread != order.front() && stopped_at != site) return "threads of a block stopped at different barriers";
      site = stopped_at;
    }
    if (block.after_phase) block.after_phase();
    if (site == exited) return "";
  }
}

}  // namespace standin
