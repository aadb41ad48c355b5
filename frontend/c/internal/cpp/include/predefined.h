/* Read before every program. */
#define __ARCTYREX__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __LP64__ 1
#define __CHAR_BIT__ 8
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZEOF_INT128__ 16
#define __SIZE_TYPE__ unsigned long
#define __PTRDIFF_TYPE__ long
#define __INT_MAX__ 2147483647
#define __LONG_MAX__ 9223372036854775807L
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#include <bits/gcc.h>
#define __extension__
#define __signed__ signed
/* Package check handles calls of __builtin_constant_p, __builtin_expect and __builtin_hinted. */
#define __builtin_constant_p(value) __builtin_constant_p(value)
#define __builtin_prefetch(...) __builtin_hinted((void)0, __VA_ARGS__)
#define __FUNCTION__ __func__
#define __PRETTY_FUNCTION__ __func__
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"
#define __builtin_expect(value, expected) __builtin_expect((long)(value), expected)
#define __builtin_unreachable() ((void)0)
#define __builtin_offsetof(type, member) ((unsigned long)&((type *)0)->member)
/* 128 bits tell whether a result fits in 64. For wider types, above gives the result's bits beyond 128. */
#define __overflows(op, above, a, b, to) ({ \
  __auto_type __overflow_a = +(a); __auto_type __overflow_b = +(b); __auto_type __overflow_to = (to); \
  __int128 __overflow_low = (__int128)__overflow_a op __overflow_b; \
  _Bool __overflow = (*__overflow_to = __overflow_low) != __overflow_low; \
  __builtin_choose_expr(sizeof __overflow_a <= 8 && sizeof __overflow_b <= 8 && sizeof *__overflow_to <= 8, __overflow, \
    (_Bool)(__overflow | above(__overflow_a, __overflow_a < 0, __overflow_b, __overflow_b < 0) != -(*__overflow_to < 0))); })
#define __builtin_add_overflow(a, b, to) __overflows(+, __builtin_sum_above, a, b, to)
#define __builtin_sub_overflow(a, b, to) __overflows(-, __builtin_difference_above, a, b, to)
#define __builtin_mul_overflow(a, b, to) __overflows(*, __builtin_product_above, a, b, to)
#define __builtin_memcpy __builtin_memmove
#define __builtin_popcountll __builtin_popcountl
#define __builtin_parityll __builtin_parityl
#define __builtin_clzll __builtin_clzl
#define __builtin_ctzll __builtin_ctzl
#define __builtin_clrsbll __builtin_clrsbl
#define __builtin_ffsll __builtin_ffsl
#define __builtin_expect_with_probability(value, expected, probability) __builtin_expect(value, expected)
#define __builtin_assume_aligned(pointer, ...) __builtin_hinted((void *)(pointer), __VA_ARGS__)
#define __builtin_object_size(pointer, kind) ((kind) < 2 ? -1UL : 0UL)
#define __builtin_choose_expr(test, a, b) _Generic((char (*)[1 + !(test)])0, char (*)[1]: a, default: b)
#define __builtin_types_compatible_p(a, b) _Generic((__typeof__(a) const *)0, __typeof__(b) const *: 1, default: 0)
#define __builtin_inf() (1.0 / 0.0)
#define __builtin_inff() (1.0f / 0.0f)
#define __builtin_huge_val __builtin_inf
#define __builtin_huge_valf __builtin_inff
#define __builtin_isnan(x) ({ __auto_type __x = (x); __x != __x; })
#define __builtin_isinf_sign(x) ({ __auto_type __x = (x); (__x == 1.0f / 0) - (__x == -1.0f / 0); })
#define __builtin_isinf(x) (__builtin_isinf_sign(x) != 0)
#define __builtin_isfinite(x) ({ __auto_type __x = (x); __x < 1.0f / 0 && __x > -1.0f / 0; })
#define __builtin_signbit(x) ((sizeof(x) == 4 ? __builtin_copysignf(1, x) : __builtin_copysign(1, x)) < 0)
#define __builtin_isnormal(x) __builtin_fpclassify(0, 0, 1, 0, 0, x)
#define __builtin_fpclassify(nan, infinite, normal, subnormal, zero, x) ({ \
  __auto_type __y = _Generic((x), float: __builtin_fabsf, default: __builtin_fabs)(x); \
  __y != __y ? nan : __y == 1.0f / 0 ? infinite : __y == 0 ? zero : \
    __y < _Generic(__y, float: __FLT_MIN__, default: __DBL_MIN__) ? subnormal : normal; })
#define __builtin_isgreater(x, y) ((x) > (y))
#define __builtin_isgreaterequal(x, y) ((x) >= (y))
#define __builtin_isless(x, y) ((x) < (y))
#define __builtin_islessequal(x, y) ((x) <= (y))
#define __builtin_islessgreater(x, y) ({ double __compared_x = (x), __compared_y = (y); __compared_x < __compared_y || __compared_x > __compared_y; })
#define __builtin_isunordered(x, y) (__builtin_isnan(x) | __builtin_isnan(y))
#define __va_size(type) ((sizeof(type) + 7) / 8 * 8)
#define __builtin_va_start(list, ...) ((void)((list) = __builtin_va_area()))
#define __builtin_va_arg(list, type) (*(type *)(((list) += __va_size(type)) - __va_size(type)))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) __builtin_hinted((void)0, list)
#define __builtin_sadd_overflow(a, b, to) __builtin_add_overflow((int)(a), (int)(b), to)
#define __builtin_saddl_overflow(a, b, to) __builtin_add_overflow((long)(a), (long)(b), to)
#define __builtin_saddll_overflow(a, b, to) __builtin_add_overflow((long long)(a), (long long)(b), to)
#define __builtin_uadd_overflow(a, b, to) __builtin_add_overflow((unsigned)(a), (unsigned)(b), to)
#define __builtin_uaddl_overflow(a, b, to) __builtin_add_overflow((unsigned long)(a), (unsigned long)(b), to)
#define __builtin_uaddll_overflow(a, b, to) __builtin_add_overflow((unsigned long long)(a), (unsigned long long)(b), to)
#define __builtin_ssub_overflow(a, b, to) __builtin_sub_overflow((int)(a), (int)(b), to)
#define __builtin_ssubl_overflow(a, b, to) __builtin_sub_overflow((long)(a), (long)(b), to)
#define __builtin_ssubll_overflow(a, b, to) __builtin_sub_overflow((long long)(a), (long long)(b), to)
#define __builtin_usub_overflow(a, b, to) __builtin_sub_overflow((unsigned)(a), (unsigned)(b), to)
#define __builtin_usubl_overflow(a, b, to) __builtin_sub_overflow((unsigned long)(a), (unsigned long)(b), to)
#define __builtin_usubll_overflow(a, b, to) __builtin_sub_overflow((unsigned long long)(a), (unsigned long long)(b), to)
#define __builtin_smul_overflow(a, b, to) __builtin_mul_overflow((int)(a), (int)(b), to)
#define __builtin_smull_overflow(a, b, to) __builtin_mul_overflow((long)(a), (long)(b), to)
#define __builtin_smulll_overflow(a, b, to) __builtin_mul_overflow((long long)(a), (long long)(b), to)
#define __builtin_umul_overflow(a, b, to) __builtin_mul_overflow((unsigned)(a), (unsigned)(b), to)
#define __builtin_umull_overflow(a, b, to) __builtin_mul_overflow((unsigned long)(a), (unsigned long)(b), to)
#define __builtin_umulll_overflow(a, b, to) __builtin_mul_overflow((unsigned long long)(a), (unsigned long long)(b), to)

/* The parser requires this name. */
int __predefined_declarator;

int __builtin_popcount(unsigned), __builtin_popcountl(unsigned long);
int __builtin_parity(unsigned), __builtin_parityl(unsigned long);
int __builtin_clz(unsigned), __builtin_clzl(unsigned long);
int __builtin_ctz(unsigned), __builtin_ctzl(unsigned long);
int __builtin_ffs(int), __builtin_ffsl(long);
unsigned short __builtin_bswap16(unsigned short);
unsigned __builtin_bswap32(unsigned);
unsigned long __builtin_bswap64(unsigned long);
void *__builtin_memmove(void *, const void *, unsigned long), *__builtin_memset(void *, int, unsigned long);
int __builtin_clrsb(int), __builtin_clrsbl(long);
int __builtin_sum_above(__uint128_t, _Bool, __uint128_t, _Bool), __builtin_difference_above(__uint128_t, _Bool, __uint128_t, _Bool);
int __builtin_product_above(__uint128_t, _Bool, __uint128_t, _Bool);
void __builtin_assert(_Bool), __builtin_trap(void);
typedef char *__builtin_va_list;
char *__builtin_va_area(void);
