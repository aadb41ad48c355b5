// Arithmetic modulo p = 2^64 - 2^32 + 1 for the NTT. With w = 2^32, w² = w - 1
// and w³ = -1, so 8 is a 64th root of unity and its powers are shifts.
#pragma once
#include "platform.cuh"

struct Goldilocks {
  // A Point is any 64-bit representative. It is what memory holds.
  using Point = u64;
  // A Value is a signed representative below 2^72, so sums need no reduction.
  // Only its low 96 bits are ever read, which makes it three registers.
  using Value = unsigned __int128;
  // A Sum is a sum of products, low + high·2^64, to be reduced once.
  struct Sum {
    Value low, high;
  };
  using Integer = u32;  // what is kept of a product's coefficient

  static constexpr u32 log_fold = 0;    // one coefficient per point
  static constexpr int root_turn = 32;  // polynomials are taken modulo X^N - (-1)

  static INLINE Value from_coefficients(const i32* c) { return Value(i64(c[0])); }

  // Exact for integers of magnitude below 2^63 - 2^32; p is 1 modulo 2^32.
  static INLINE void to_coefficients(Value v, Integer* c) {
    Point x = narrow(v);
    c[0] = u32(x) - u32(x >> 63);
  }

  static INLINE Value widen(Point x) { return x; }

  // The first fold of the top word leaves a carry of -1, 0 or 1, and the low
  // bits then lie too near the opposite end for the second to carry again.
  static INLINE Point narrow(Value v) {
    Value once = Value(u64(v)) + Value(fold_top(v));
    return u64(once) + u64(fold_top(once));
  }

  // Multiplies by the 64th root of unity to the power Turn.
  template <int Turn>
  static INLINE Value rotate(Value v) {
    constexpr int bits = 3 * (Turn & 63);
    if constexpr (bits == 0) {
      return v;
    } else if constexpr (bits >= 96) {
      return -shift<bits - 96>(v);
    } else {
      return shift<bits>(v);
    }
  }

  static INLINE Value multiply(Point a, Point b) {
    Value product = Value(a) * b;
    return reduce<0>(product, u32(product >> 96));
  }

  static INLINE void accumulate(Sum& sum, Point a, Point b) {
    Value product = Value(a) * b;
    sum.low += u64(product);
    sum.high += u64(product >> 64);
  }

  static INLINE Point total(Sum sum) { return narrow(sum.low + shift<64>(sum.high)); }

 private:
  static INLINE i64 top(Value v) { return i32(v >> 64); }
  static INLINE i64 fold_top(Value v) { return top(v) * 0xffffffffll; }

  template <int Bits>
  static INLINE Value shift(Value v) {
    constexpr int rest = Bits % 32;
    return reduce<Bits / 32>(v << rest, top(v) >> (rest ? 32 - rest : 31));
  }

  // Returns (x0 + x1·w + x2·w² + x3·w³)·w^Words, x0 to x2 being the words of low.
  template <int Words>
  static INLINE Value reduce(Value low, i64 x3) {
    i64 x0 = u32(low), x1 = u32(low >> 32), x2 = u32(low >> 64);
    if constexpr (Words == 0) {
      return join(x0 - x2 - x3, x1 + x2);
    } else if constexpr (Words == 1) {
      return join(-x1 - x2, x0 + x1 - x3);
    } else {
      return join(x3 - x0 - x1, x0 - x2 - x3);
    }
  }

  static INLINE Value join(i64 ones, i64 ws) { return Value(ones) + (Value(ws) << 32); }
};
