// The dimensions of a parameter set, as plan.go packs them.
#pragma once
#include "platform.cuh"

// A Gadget writes the top bits of a word as signed digits, most significant first.
struct Gadget {
  u32 base_log, levels, offset;

  INLINE Gadget(u32 base_log, u32 levels) : base_log(base_log), levels(levels), offset(0) {
    for (u32 level = 0; level <= levels; level++) offset += u32(0x80000000ull >> (level * base_log));
  }

  INLINE bool rounds() const { return base_log * levels < 32; }
  INLINE u32 shift(u32 level) const { return 32 - (level + 1) * base_log; }

  INLINE i32 digit(u32 x, u32 level) const {
    return i32(((x + offset) >> shift(level)) & ((1 << base_log) - 1)) - (1 << (base_log - 1));
  }

  // The digit of |x| with the sign of x, which has mean zero.
  INLINE i32 balanced_digit(u32 x, u32 level) const {
    return i32(x) < 0 ? -digit(-x, level) : digit(x, level);
  }
};

struct Shape {
  u32 n, k, log_size;
  Gadget bootstrap, key_switch;

  static INLINE Shape unpack(u64 packed) {
    auto byte = [=](u32 i) { return u32(packed >> (16 + 8 * i)) & 0xff; };
    return {u32(packed) & 0xffff, byte(0), byte(1), {byte(2), byte(3)}, {byte(4), byte(5)}};
  }

  INLINE u32 size() const { return 1 << log_size; }
  INLINE u32 mask_words() const { return k << log_size; }
  INLINE u32 columns() const { return k + 1; }
  INLINE u32 rows() const { return columns() * bootstrap.levels; }
  // A row of the key switching key is n+1 words, padded to whole 32-byte sectors.
  INLINE u32 small_words() const { return (n + 8) & ~7u; }
};
