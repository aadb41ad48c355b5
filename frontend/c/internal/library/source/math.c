/* The functions of math.h whose results are exact, or which are another under a new name. */
#include <fenv.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>

int fegetround(void) { return FE_TONEAREST; }

/* REAL has FRACTION stored bits below an exponent with the given BIAS, and fits in BITS. */
#define MATH(f, REAL, BITS, FRACTION, BIAS)                                                        \
  static BITS bits##f(REAL x) { return *(BITS *)&x; }                                              \
  static REAL real##f(BITS x) { return *(REAL *)&x; }                                              \
  REAL fabs##f(REAL x) { return real##f(bits##f(x) << 1 >> 1); }                                   \
  REAL copysign##f(REAL x, REAL y) { return real##f(bits##f(fabs##f(x)) | bits##f(y) & bits##f(-0.0)); } \
  REAL fmin##f(REAL x, REAL y) { return x < y || y != y ? x : y; }                                 \
  REAL fmax##f(REAL x, REAL y) { return x > y || y != y ? x : y; }                                 \
  /* Rounds the magnitude: up, to nearest with ties up, or else down. */                           \
  static REAL whole##f(REAL x, _Bool up, _Bool nearest) {                                          \
    int exponent = (int)(bits##f(fabs##f(x)) >> FRACTION) - BIAS;                                  \
    if (exponent < 0) return copysign##f(up && x != 0 || nearest && exponent == -1, x);            \
    BITS below = exponent < FRACTION ? ((BITS)1 << FRACTION) - 1 >> exponent : 0;                  \
    return real##f(bits##f(x) + (up ? below : nearest ? below ^ below >> 1 : 0) & ~below);         \
  }                                                                                                \
  REAL trunc##f(REAL x) { return whole##f(x, 0, 0); }                                              \
  REAL floor##f(REAL x) { return whole##f(x, x < 0, 0); }                                          \
  REAL ceil##f(REAL x) { return whole##f(x, x > 0, 0); }                                           \
  REAL round##f(REAL x) { return whole##f(x, 0, 1); }                                              \
  long lround##f(REAL x) { return round##f(x); }                                                   \
  long long llround##f(REAL x) { return lround##f(x); }                                            \
  /* Adding just under a half, and the lowest bit that is kept, rounds a tie to even. */           \
  REAL rint##f(REAL x) {                                                                           \
    int exponent = (int)(bits##f(fabs##f(x)) >> FRACTION) - BIAS;                                  \
    if (exponent < 0) return copysign##f(fabs##f(x) > (REAL)0.5, x);                               \
    BITS below = exponent < FRACTION ? ((BITS)1 << FRACTION) - 1 >> exponent : 0;                  \
    _Bool odd = bits##f(x) & (below << 1 & ~below);                                                \
    return real##f(bits##f(x) + (below >> 1) + odd & ~below);                                      \
  }                                                                                                \
  REAL nearbyint##f(REAL x) { return rint##f(x); }                                                 \
  REAL roundeven##f(REAL x) { return rint##f(x); }                                                 \
  long lrint##f(REAL x) { return rint##f(x); }                                                     \
  long long llrint##f(REAL x) { return lrint##f(x); }                                              \
  REAL nan##f(const char *tag) { return NAN; }                                                     \
  REAL fdim##f(REAL x, REAL y) { return x <= y ? 0 : x - y; }                                      \
  REAL scalbn##f(REAL x, int n) { return ldexp##f(x, n); }                                         \
  REAL scalbln##f(REAL x, long n) { return ldexp##f(x, n < -9999 ? -9999 : n > 9999 ? 9999 : n); } \
  void sincos##f(REAL x, REAL *sine, REAL *cosine) { *sine = sin##f(x), *cosine = cos##f(x); }     \
  REAL modf##f(REAL x, REAL *whole) {                                                              \
    *whole = trunc##f(x);                                                                          \
    return copysign##f(isinf(x) ? 0 : x - *whole, x);                                              \
  }                                                                                                \
  int ilogb##f(REAL x) {                                                                           \
    if (x == 0 || !isfinite(x)) return isinf(x) ? INT_MAX : FP_ILOGB0;                             \
    BITS rest = bits##f(fabs##f(x));                                                               \
    return (rest >> FRACTION ? (int)(rest >> FRACTION) : 64 - FRACTION - __builtin_clzl(rest)) - BIAS; \
  }                                                                                                \
  REAL logb##f(REAL x) { return x == 0 ? -INFINITY : isfinite(x) ? ilogb##f(x) : fabs##f(x); }     \
  REAL frexp##f(REAL x, int *exponent) {                                                           \
    *exponent = x != 0 && isfinite(x) ? ilogb##f(x) + 1 : 0;                                       \
    return ldexp##f(x, -*exponent);                                                                \
  }                                                                                                \
  REAL nextafter##f(REAL x, REAL y) {                                                              \
    if (!(x < y || x > y)) return x != x ? x : y;                                                  \
    return x == 0 ? copysign##f(real##f(1), y) : real##f(bits##f(x) + (x < y == x > 0 ? 1 : -1));  \
  }                                                                                                \
  REAL remquo##f(REAL x, REAL y, int *quotient) {                                                  \
    REAL rest = remainder##f(x, y), eight = fmod##f(fabs##f(x), 8 * fabs##f(y));                   \
    int low = rint(eight / (double)fabs##f(y) - (x < 0 ? -rest : rest) / (double)fabs##f(y));      \
    return *quotient = x < 0 != y < 0 ? -low : low, rest;                                          \
  }                                                                                                \
  /* One bit of the root in each turn, and one more to round by: a root is never a tie. */         \
  REAL sqrt##f(REAL x) {                                                                           \
    if (!(x > 0 && x < 1 / (REAL)0)) return x < 0 ? 0 / (REAL)0 : x;                               \
    int exponent = bits##f(x) >> FRACTION;                                                         \
    BITS rest = bits##f(x) & ((BITS)1 << FRACTION) - 1 | (BITS)(exponent != 0) << FRACTION, root = 0; \
    int lacking = __builtin_clzl(rest) - (63 - FRACTION);                                          \
    exponent += (exponent == 0) - lacking + BIAS;                                                  \
    rest = rest << lacking << (exponent & 1) << 1;                                                 \
    for (BITS bit = (BITS)2 << FRACTION; bit; bit >>= 1) {                                         \
      BITS trial = root << 1 | bit;                                                                \
      if (rest >= trial) rest -= trial, root |= bit;                                               \
      rest = rest << 1 & ((BITS)16 << FRACTION) - 1;                                               \
    }                                                                                              \
    return real##f(((BITS)(exponent / 2 - 1) << FRACTION) + (root + 1 >> 1));                      \
  }

MATH(f, float, uint32_t, 23, 127)
MATH(, double, uint64_t, 52, 1023)
