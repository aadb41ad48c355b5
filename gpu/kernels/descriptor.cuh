// The descriptor buffer, which tells a launch its tasks. A task is one gate, a lift with its
// taps, or a selector with its selects. The buffer is 32-bit words:
//
//   the count of tasks;
//   where each task's gates start, and where the last task's end;
//   for each gate its slot, constant and scale, and where its terms start and end;
//   for each term a slot and a weight.
#pragma once
#include "platform.cuh"

struct Gate {
  static constexpr u32 record_words = 5;

  Global<u32> arena, descriptor;
  u32 words;   // of a ciphertext
  u32 record;  // its place in the descriptor

  INLINE Global<u32> out() const { return slot(descriptor.load(record)); }
  INLINE u32 scale() const { return descriptor.load(record + 2); }

  // The gate's constant, as one word of a ciphertext.
  INLINE u32 constant(u32 word) const { return word == words - 1 ? descriptor.load(record + 1) : 0; }

  // One word of the ith term. The arena is across the bus, so a weight of zero reads nothing.
  INLINE u32 term(u32 i, u32 word) const {
    u32 at = descriptor.load(record + 3) + 2 * i, weight = descriptor.load(at + 1);
    return weight ? slot(descriptor.load(at)).load(word) * weight : 0;
  }

  // One word of the linear step.
  INLINE u32 combine(u32 word) const {
    u32 sum = constant(word);
    for (u32 at = descriptor.load(record + 3), end = descriptor.load(record + 4); at < end; at += 2) {
      sum += slot(descriptor.load(at)).load(word) * descriptor.load(at + 1);
    }
    return sum;
  }

 private:
  INLINE Global<u32> slot(u32 i) const {
    Global<u32> ciphertext = arena;
    ciphertext.skip(u64(i) * words);
    return ciphertext;
  }
};

struct Tasks {
  Global<u32> arena, descriptor;
  u32 words;

  // The host withdraws a queued launch by setting this to zero.
  INLINE u32 count() const { return descriptor.load(0); }

  INLINE u32 gates(u32 task) const { return (descriptor.load(task + 2) - descriptor.load(task + 1)) / Gate::record_words; }

  INLINE Gate gate(u32 task, u32 i = 0) const {
    return {arena, descriptor, words, descriptor.load(task + 1) + i * Gate::record_words};
  }
};
