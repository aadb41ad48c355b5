// Runs one thread block. Each thread is a fiber that runs from one barrier to the
// next, in an order that is shuffled every time. One block runs at a time.
#pragma once
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#pragma GCC visibility push(hidden)
namespace standin {

constexpr unsigned max_threads = 1024;
constexpr unsigned max_shared_bytes = 227 << 10;

// Ends the block, as a fault on the device would.
[[noreturn]] void fault(const char* what, uint64_t where);

// An allocation that the running block may touch.
struct Span {
  uint64_t start, bytes;

  __attribute__((always_inline)) void* check(uint64_t address, uint64_t size) const {
    if (address < start || address + size > start + bytes) fault("access out of bounds", address);
    if (address % size) fault("misaligned access", address);
    return reinterpret_cast<void*>(address);
  }
};

// Finds the allocation that holds an address.
Span reach(uint64_t address);

struct Block {
  unsigned index, count, threads, shared_bytes;  // count is of the launch's blocks
  uint64_t seed;
  int removed_barrier;  // a site that threads run straight through, or 0
  std::vector<Span> memory;
  std::function<void()> thread;
  std::function<void()> after_phase;  // optional
};

// Returns the block's fault, or "" if it had none.
std::string run(const Block& block);

// Waits for all threads of the block, which must reach the same site. Sites count from 1.
void barrier(int site);

struct Index {
  unsigned x;
};
extern Index threadIdx, blockIdx, blockDim, gridDim;

// A stamp is a phase, the time between two barriers, and below it who acted.
constexpr uint32_t who_mask = 2047, several = 2047, atomically = 2046;
struct Stamps {
  uint32_t write, read;
};
extern uint32_t own_stamp, shared_bytes;
extern Stamps stamps[max_shared_bytes / 4];
extern unsigned char shared_memory[max_shared_bytes];

enum class Access { load, store, atomic };

// Two threads race if they touch a word in one phase and one of them writes it.
// That is a fault whether or not this order of threads would go wrong.
template <Access Kind>
inline __attribute__((always_inline)) void* shared(uint64_t offset, uint64_t size) {
  if (offset + size > shared_bytes || offset % size) fault("bad address in shared memory", offset);
  auto by_another = [](uint32_t stamp, uint32_t own) { return (stamp ^ own) - 1 < who_mask; };
  Stamps& word = stamps[offset / 4];
  uint32_t writer = Kind == Access::atomic ? (own_stamp & ~who_mask) | atomically : own_stamp;
  bool others_read = by_another(word.read, own_stamp);
  if (Kind != Access::store && !word.write) fault("read of shared memory that was never written", offset);
  if (by_another(word.write, writer) || (Kind != Access::load && others_read)) fault("race in shared memory", offset);
  if (Kind == Access::load) {
    word.read = others_read ? own_stamp | several : own_stamp;
  } else {
    word.write = writer;
  }
  return shared_memory + offset;
}

}  // namespace standin
#pragma GCC visibility pop
