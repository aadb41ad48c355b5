// Double-precision arithmetic for the FFT, under the names of goldilocks.cuh.
// Coefficients j and j + N/2 of a real polynomial form one complex point.
#pragma once
#include "platform.cuh"

struct Complex {
  struct alignas(16) Point {
    double re, im;
    INLINE Point operator+(Point b) const { return {re + b.re, im + b.im}; }
    INLINE Point operator-(Point b) const { return {re - b.re, im - b.im}; }
  };
  using Value = Point;
  using Sum = Point;
  using Integer = u64;  // what is kept of a product's coefficient

  static constexpr u32 log_fold = 1;    // two coefficients per point
  static constexpr int root_turn = 16;  // polynomials are taken modulo X^(N/2) - i

  template <class Word>
  static INLINE Value from_coefficients(const Word* c) { return {double(c[0]), double(c[1])}; }

  static INLINE void to_coefficients(Value v, Integer* c) {
    c[0] = llrint(v.re);
    c[1] = llrint(v.im);
  }

  static INLINE Value widen(Point x) { return x; }
  static INLINE Point narrow(Value v) { return v; }

  template <int Turn>
  static INLINE Value rotate(Value v) {
    constexpr int turn = Turn & 63;
    if constexpr (turn == 0) {
      return v;
    } else if constexpr (turn >= 16) {
      return rotate<turn - 16>({-v.im, v.re});
    } else if constexpr (turn == 8) {
      return {(v.re - v.im) * cosine(8), (v.re + v.im) * cosine(8)};
    } else {
      return multiply(v, {cosine(turn), cosine(16 - turn)});
    }
  }

  static INLINE Value multiply(Point a, Point b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }

  static INLINE void accumulate(Sum& sum, Point a, Point b) {
    sum = {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
  }

  static INLINE Point total(Sum sum) { return sum; }

 private:
  // cos(2π·turn/64)
  static INLINE constexpr double cosine(int turn) {
    constexpr double table[16] = {
        1.00000000000000000000, 0.99518472667219688624, 0.98078528040323044913,
        0.95694033573220886494, 0.92387953251128675613, 0.88192126434835502971,
        0.83146961230254523708, 0.77301045336273696081, 0.70710678118654752440,
        0.63439328416364549822, 0.55557023301960222474, 0.47139673682599764856,
        0.38268343236508977173, 0.29028467725446236764, 0.19509032201612826785,
        0.09801714032956060199,
    };
    return table[turn];
  }
};
