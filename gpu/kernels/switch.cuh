// The key switch and the modulus switch, word for word as package gates defines them.
#pragma once
#include "shape.cuh"

struct alignas(16) Quad {
  u32 word[4];
};

// Both switches are centred: half the sum of their rounding errors comes off the body.
// An ErrorSum adds up the threads' halves and lost bits apart, so 32 bits are enough.
struct ErrorSum {
  Shared<u32> words;
  u32 at;

  INLINE void add(i64 errors) const {
    words.atomic_add(at, u32(errors >> 1));
    words.atomic_add(at + 1, u32(errors & 1));
  }
  INLINE u32 half() const { return words.load(at) + (words.load(at + 1) >> 1); }
};

// The switches of one gate.
struct Switch {
  Shape shape;
  Shared<u32> small;  // the result, and two sums of errors behind it

  static INLINE u32 words(Shape shape) { return shape.small_words() + 4; }

  INLINE void clear() const {
    for (u32 i = threadIdx.x; i < words(shape); i += blockDim.x) small.store(i, 0);
  }

  // Subtracts from each small(g) the key's rows times the digits of big(g). A thread
  // sums four adjacent words, for all the gates, over its share of the rows.
  template <u32 Gates, class Big, class Small>
  static INLINE void subtract_key_rows(Shape shape, Global<Quad> key, Big big, Small small) {
    const Gadget& gadget = shape.key_switch;
    u32 quads = shape.small_words() / 4, shares = blockDim.x > quads ? blockDim.x / quads : 1;
    for (u32 task = threadIdx.x; task < quads * shares; task += blockDim.x) {
      u32 quad = task % quads;
      Quad sums[Gates] = {};
#pragma unroll 1
      for (u32 i = task / quads; i < shape.mask_words(); i += shares) {
        u32 words[Gates];
#pragma unroll
        for (u32 g = 0; g < Gates; g++) words[g] = big(g).load(i);
        for (u32 level = 0; level < gadget.levels; level++) {
          Quad row = key.load((i * gadget.levels + level) * quads + quad);
#pragma unroll
          for (u32 g = 0; g < Gates; g++) {
            u32 digit = gadget.balanced_digit(words[g], level);
            for (u32 j = 0; j < 4; j++) sums[g].word[j] += digit * row.word[j];
          }
        }
      }
#pragma unroll
      for (u32 g = 0; g < Gates; g++) {
        for (u32 j = 0; j < 4; j++) small(g).atomic_add(4 * quad + j, -sums[g].word[j]);
      }
    }
  }

  // The rest of the key switch: the body, and the sum of what the digits leave out.
  INLINE void add_body(Shared<u32> big) const {
    const Gadget& gadget = shape.key_switch;
    i64 errors = 0;
#pragma unroll 1
    for (u32 i = threadIdx.x; i < shape.mask_words(); i += blockDim.x) {
      u32 word = big.load(i), rest = word;
      for (u32 level = 0; level < gadget.levels; level++) {
        rest -= u32(gadget.balanced_digit(word, level)) << gadget.shift(level);
      }
      errors += i32(rest);
    }
    key_errors().add(errors);
    if (threadIdx.x == 0) small.atomic_add(shape.n, big.load(shape.mask_words()));
  }

  // The modulus switch leaves multiples of 2^log_step, modulo 2N.
  INLINE void switch_mask_modulus(u32 log_step) const {
    u32 shift = modulus_shift() + log_step;
    i64 errors = 0;
#pragma unroll 1
    for (u32 i = threadIdx.x; i < shape.n; i += blockDim.x) {
      u32 word = small.load(i), rounded = (word + (1 << (shift - 1))) >> shift;
      small.store(i, rounded << log_step);
      errors += i32(word - (rounded << shift));
    }
    modulus_errors().add(errors);
  }

  INLINE u32 switched_body(u32 log_step) const {
    return (small.load(shape.n) - key_errors().half() - modulus_errors().half()) >> (modulus_shift() + log_step) << log_step;
  }

 private:
  INLINE ErrorSum key_errors() const { return {small, shape.small_words()}; }
  INLINE ErrorSum modulus_errors() const { return {small, shape.small_words() + 2}; }
  INLINE u32 modulus_shift() const { return 31 - shape.log_size; }
};
