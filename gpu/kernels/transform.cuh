// The negacyclic transform of several polynomials in shared memory, over either
// ring. A pass splits a polynomial modulo X^(R·S) - t^R into R polynomials modulo
// X^S - t·ζ^q: a thread multiplies its j-th point by t^j, then takes a DFT of R
// points in registers. Nothing is reordered, since the key is in the same order.
//
// The outer pass has radix 4, 8 or 16, and the inner ones radix 8. Only the inner
// passes' t^j come from a table; every other twiddle is a 64th root of unity.
#pragma once
#include "platform.cuh"

template <class Ring>
struct Transform {
  using Point = typename Ring::Point;
  using Value = typename Ring::Value;
  static constexpr u32 fold = 1 << Ring::log_fold;

  Shared<Point> points;
  // In a pass over B blocks, entry j·B + b is t^j for block b. Entry 0 is the
  // inverse transform's scale, and the inverses follow in a second table.
  Global<Point> twiddles;
  u32 log_points;  // per polynomial

  INLINE Transform(u64 twiddles, u32 log_size) : points(0), twiddles(twiddles), log_points(log_size - Ring::log_fold) {}

  INLINE Point scale() const { return twiddles.load(0); }
  INLINE Point load(u32 polynomial, u32 point) const { return points.load(place(point, polynomial << log_points)); }
  INLINE void store(u32 polynomial, u32 point, Point value) const { points.store(place(point, polynomial << log_points), value); }

  // The place of point base + offset, which have no set bit in common. Folding
  // higher bits into the low ones spreads every pass over all memory banks.
  static INLINE u32 place(u32 base, u32 offset = 0) {
    constexpr u32 mask = 128 / sizeof(Point) - 1;
    return (base ^ (((base >> 3) ^ (offset >> 3) ^ offset) & mask)) + (offset & ~mask);
  }

  // Transforms count polynomials, whose coefficients are read(polynomial)(index).
  // All threads may use the result on return.
  template <class Read>
  INLINE void forward(u32 count, Read read) const {
    if (log_outer() == 2) outer_forward<2>(count, read);
    if (log_outer() == 3) outer_forward<3>(count, read);
    if (log_outer() == 4) outer_forward<4>(count, read);
    __syncthreads();
#pragma unroll
    for (u32 log_blocks = log_outer(); log_blocks < log_points; log_blocks += 3) {
      inner<+1>(0, count, log_blocks);
      __syncthreads();
    }
  }

  // Transforms count polynomials back, starting at the first, without scaling.
  // It hands each coefficient to write(polynomial - first, index, value).
  template <class Write>
  INLINE void inverse(u32 first, u32 count, Write write) const {
#pragma unroll
    for (u32 log_blocks = log_points; log_blocks > log_outer(); log_blocks -= 3) {
      inner<-1>(first, count, log_blocks - 3);
      __syncthreads();
    }
    if (log_outer() == 2) outer_inverse<2>(first, count, write);
    if (log_outer() == 3) outer_inverse<3>(first, count, write);
    if (log_outer() == 4) outer_inverse<4>(first, count, write);
  }

 private:
  INLINE u32 log_outer() const { return 2 + (log_points - 2) % 3; }

  // Multiplies x[j] by the 64th root of unity to the power j·Turn.
  template <int R, int Turn>
  static INLINE void twist(Value* x) {
    if constexpr (R > 1) {
      x[R - 1] = Ring::template rotate<(R - 1) * Turn>(x[R - 1]);
      twist<R - 1, Turn>(x);
    }
  }

  template <int R, int Direction>
  static INLINE void dft(Value* x) {
    if constexpr (R > 1) {
      Value even[R / 2], odd[R / 2];
#pragma unroll
      for (int j = 0; j < R / 2; j++) even[j] = x[2 * j], odd[j] = x[2 * j + 1];
      dft<R / 2, Direction>(even);
      dft<R / 2, Direction>(odd);
      twist<R / 2, Direction * 64 / R>(odd);
#pragma unroll
      for (int j = 0; j < R / 2; j++) x[j] = even[j] + odd[j], x[j + R / 2] = even[j] - odd[j];
    }
  }

  template <int LogR, class Read>
  INLINE void outer_forward(u32 count, Read read) const {
    constexpr int R = 1 << LogR;
    u32 log_stride = log_points - LogR;
#pragma unroll 1
    for (u32 task = threadIdx.x; task < count << log_stride; task += blockDim.x) {
      u32 polynomial = task >> log_stride, index = task & ((1 << log_stride) - 1);
      auto coefficient = read(polynomial);
      Value x[R];
#pragma unroll
      for (u32 j = 0; j < R; j++) {
        decltype(coefficient(0)) c[fold];
#pragma unroll
        for (u32 f = 0; f < fold; f++) c[f] = coefficient(index + ((f * R + j) << log_stride));
        x[j] = Ring::from_coefficients(c);
      }
      twist<R, Ring::root_turn / R>(x);
      dft<R, +1>(x);
      u32 base = (polynomial << log_points) + index;
#pragma unroll
      for (u32 j = 0; j < R; j++) points.store(place(base, j << log_stride), Ring::narrow(x[j]));
    }
  }

  template <int LogR, class Write>
  INLINE void outer_inverse(u32 first, u32 count, Write write) const {
    constexpr int R = 1 << LogR;
    u32 log_stride = log_points - LogR;
#pragma unroll 1
    for (u32 task = threadIdx.x; task < count << log_stride; task += blockDim.x) {
      u32 polynomial = task >> log_stride, index = task & ((1 << log_stride) - 1);
      u32 base = ((first + polynomial) << log_points) + index;
      Value x[R];
#pragma unroll
      for (u32 j = 0; j < R; j++) x[j] = Ring::widen(points.load(place(base, j << log_stride)));
      dft<R, -1>(x);
      twist<R, -Ring::root_turn / R>(x);
#pragma unroll
      for (u32 j = 0; j < R; j++) {
        typename Ring::Integer c[fold];
        Ring::to_coefficients(x[j], c);
#pragma unroll
        for (u32 f = 0; f < fold; f++) write(polynomial, index + ((f * R + j) << log_stride), c[f]);
      }
    }
  }

  template <int Direction>
  INLINE void inner(u32 first, u32 count, u32 log_blocks) const {
    u32 log_stride = log_points - log_blocks - 3;
#pragma unroll 1
    for (u32 task = threadIdx.x; task < count << (log_points - 3); task += blockDim.x) {
      u32 block = task >> log_stride, index = task & ((1 << log_stride) - 1);
      u32 base = (first << log_points) + (block << (log_stride + 3)) + index;
      Global<Point> powers = twiddles;
      powers.skip((Direction < 0 ? 1 << log_points : 0) + (block & ((1 << log_blocks) - 1)));
      Value x[8];
#pragma unroll
      for (u32 j = 0; j < 8; j++) {
        Point p = points.load(place(base, j << log_stride));
        x[j] = Direction > 0 && j ? Ring::multiply(p, powers.load(j << log_blocks)) : Ring::widen(p);
      }
      dft<8, Direction>(x);
#pragma unroll
      for (u32 j = 0; j < 8; j++) {
        if (Direction < 0 && j) x[j] = Ring::multiply(Ring::narrow(x[j]), powers.load(j << log_blocks));
        points.store(place(base, j << log_stride), Ring::narrow(x[j]));
      }
    }
  }
};
