/* Each argument is computed as often as gcc computes it. Each function that is not static is compared with gcc. */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

static int calls;
static int counted(int x) { return calls++, x; }

/* Notes how many calls of counted an expression makes. */
#define COUNT(...) (calls = 0, (void)(__VA_ARGS__), *counts++ = calls)

enum { EXPECTED = __builtin_expect(3, 1), CONSTANT = __builtin_constant_p(EXPECTED + 1) };

int hints(int8_t x, uint8_t counts[9]) {
  int a[4] = {0}, *next[1] = {a}, taken = 0;
  COUNT(__builtin_expect(counted(x), counted(1)));
  COUNT(__builtin_expect(1, counted(1)));
  COUNT(__builtin_expect_with_probability(counted(x), counted(1), 0.5));
  COUNT(__builtin_prefetch(a + counted(1), 0, 1));
  COUNT(__builtin_assume_aligned(a + counted(1), 4, counted(0)));
  COUNT(__builtin_constant_p(counted(x)));
  COUNT(__builtin_object_size(a + counted(1), 0));
  COUNT(__builtin_choose_expr(1, counted(x), counted(x) + counted(x)));
  COUNT(x > 0 && __builtin_expect(x & 1, counted(0)));
  __builtin_prefetch(&next[0][100]);
  if (__builtin_expect(x > 2, taken++) || __builtin_expect(x < 0, a[x & 3]++)) taken += 2;
  return taken + 8 * a[1] + 16 * EXPECTED + 64 * CONSTANT + 128 * __builtin_constant_p(x);
}

void classifying(int8_t x, uint8_t counts[14]) {
  float __x = 1, __a = 2, __b = 3;
  COUNT(isnan(__x * counted(1)));
  COUNT(isinf(__x * counted(1)));
  COUNT(isfinite(__x * counted(1)));
  COUNT(isnormal(__x * counted(1)));
  COUNT(signbit(__x * counted(1)));
  COUNT(fpclassify(__x * counted(1)));
  COUNT(isgreater(__x * counted(1), counted(2)));
  COUNT(isunordered(NAN * counted(1), __x * counted(2)));
  COUNT(islessgreater(__x * counted(1), counted(2)));
  COUNT(fabs(__x * counted(1)));
  COUNT(fmax(__x * counted(1), counted(2)));
  COUNT(toupper(counted(x)) + isdigit(counted(1)) + abs(counted(x)));
  COUNT(memset(&x, counted(0), counted(0)));
  *counts = islessgreater(__b, __a);
}

static void variadic(uint8_t *counts, ...) {
  va_list lists[2];
  COUNT(va_start(lists[counted(0)], counts));
  COUNT(va_arg(lists[counted(0)], int));
  COUNT(va_copy(lists[counted(1)], lists[counted(0)]));
  COUNT(va_end(lists[counted(0)]));
  va_end(lists[1]);
}

void lists(int8_t x, uint8_t counts[4]) { variadic(counts, x); }

static atomic_int shared;
static int bumped(int x) { return shared += 3, x; }

int atomics(int8_t x, uint8_t counts[7]) {
  atomic_flag flag = ATOMIC_FLAG_INIT;
  COUNT(atomic_store_explicit(&shared + counted(0), counted(x), counted(memory_order_relaxed)));
  COUNT(atomic_load_explicit(&shared + counted(0), counted(memory_order_relaxed)));
  COUNT(atomic_fetch_xor_explicit(&shared + counted(0), counted(5), counted(memory_order_relaxed)));
  COUNT(atomic_exchange_explicit(&shared + counted(0), counted(x), counted(memory_order_relaxed)));
  COUNT(atomic_flag_test_and_set_explicit(&flag + counted(0), counted(memory_order_relaxed)));
  COUNT(atomic_flag_clear_explicit(&flag + counted(0), counted(memory_order_relaxed)));
  COUNT(atomic_thread_fence(counted(memory_order_relaxed)));
  int old = atomic_fetch_add(&shared, bumped(x));
  return old << 10 ^ atomic_exchange(&shared, bumped(1));
}

int lengths(int8_t x, uint8_t counts[5]) {
  int n = 3, rows[2][n], fixed[2][3], (*later)[n];
  COUNT(sizeof rows[counted(1)]);
  COUNT(sizeof fixed[counted(1)]);
  COUNT(sizeof rows[0][counted(1)]);
  COUNT(({ __typeof__(rows[counted(1)]) row; }));
  COUNT(({ __typeof__(rows + counted(1)) row; }));
  later = malloc(sizeof *later);
  return sizeof rows[x++ & 1] + x;
}

int ranges(int8_t x, int8_t out[6]) {
  struct { int low : 3; int8_t pair[2]; } all[3] = {[0 ... 2] = {counted(x), {[0 ... 1] = x++}}};
  int8_t plain[3] = {[0 ... 2] = ++x};
  for (int i = 0; i < 3; i++) out[i] = all[i].pair[i & 1], out[3 + i] = plain[i];
  return calls + 4 * x;
}

/* These convert their operands to the type in their name. */
int typed_overflow(int8_t a, int64_t b, uint32_t *narrow, int64_t *wide) {
  int sum;
  unsigned long difference;
  int __a = a, __b = 1;
  return __builtin_uadd_overflow(counted(a), counted(5), narrow) + 2 * __builtin_sadd_overflow(b, a, &sum) +
         4 * __builtin_usubl_overflow(a, b, &difference) + 8 * __builtin_smull_overflow((uint64_t)b, 1, wide) +
         16 * __builtin_add_overflow(__b, __a, &a);
}

/* The operands are small numbers at either end of 128 bits. */
#define OVERFLOWS(op, a, b) (found = found << 3 | __builtin_##op##_overflow(a, b, &s) << 2 | __builtin_##op##_overflow(a, b, &u) << 1 | __builtin_##op##_overflow(a, b, &n))

uint64_t wide_overflow(int8_t a, int8_t b, _Bool high) {
  __int128 x = (__int128)a << 120, y = high ? (__int128)b << 120 : b, s;
  __uint128_t u;
  int64_t n;
  uint64_t found = 0;
  OVERFLOWS(add, x, y), OVERFLOWS(add, (__uint128_t)x, y), OVERFLOWS(add, a, b);
  OVERFLOWS(sub, x, y), OVERFLOWS(sub, y, (__uint128_t)x), OVERFLOWS(sub, a, b);
  OVERFLOWS(mul, x, y), OVERFLOWS(mul, (__uint128_t)x, b), OVERFLOWS(mul, a, b), OVERFLOWS(mul, (uint64_t)a << 56, (uint64_t)b << 56);
  return found;
}
