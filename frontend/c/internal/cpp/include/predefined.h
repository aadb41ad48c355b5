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
#define __extension__
#define __signed__ signed
#define __has_builtin(name) 0
#define __builtin_constant_p(value) 0
#define __builtin_prefetch(...) ((void)0)
#define __FUNCTION__ __func__
#define __PRETTY_FUNCTION__ __func__
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"
#define __builtin_expect(value, expected) ((long)(value))
#define __builtin_unreachable() ((void)0)
#define __builtin_offsetof(type, member) ((unsigned long)&((type *)0)->member)
#define __overflows(exact, to) ({ __int128 __exact = (exact); (_Bool)((*(to) = __exact) != __exact); })
#define __builtin_add_overflow(a, b, to) __overflows((__int128)(a) + (b), to)
#define __builtin_sub_overflow(a, b, to) __overflows((__int128)(a) - (b), to)
#define __builtin_mul_overflow(a, b, to) __overflows((__int128)(a) * (b), to)
#define __builtin_memcpy __builtin_memmove
#define __builtin_popcountll __builtin_popcountl
#define __builtin_parityll __builtin_parityl
#define __builtin_clzll __builtin_clzl
#define __builtin_ctzll __builtin_ctzl
#define __builtin_ffsll __builtin_ffsl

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
int __builtin_abs(int), __builtin_memcmp(const void *, const void *, unsigned long);
unsigned long __builtin_strlen(const char *);
void __builtin_assert(_Bool), __builtin_trap(void);
char *__builtin_va_area(void);
