/* The standard functions, written so that their circuits are small. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int __builtin_parity(unsigned x) { return __builtin_popcount(x) & 1; }
int __builtin_parityl(unsigned long x) { return __builtin_popcountl(x) & 1; }
int __builtin_ffs(int x) { return x ? __builtin_ctz(x) + 1 : 0; }
int __builtin_ffsl(long x) { return x ? __builtin_ctzl(x) + 1 : 0; }
uint16_t __builtin_bswap16(uint16_t x) { return x << 8 | x >> 8; }
uint32_t __builtin_bswap32(uint32_t x) { return (uint32_t)__builtin_bswap16(x) << 16 | __builtin_bswap16(x >> 16); }
uint64_t __builtin_bswap64(uint64_t x) { return (uint64_t)__builtin_bswap32(x) << 32 | __builtin_bswap32(x >> 32); }
int __builtin_abs(int x) { return abs(x); }
int __builtin_memcmp(const void *a, const void *b, size_t n) { return memcmp(a, b, n); }
size_t __builtin_strlen(const char *s) { return strlen(s); }

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return labs(x); }
void abort(void) { __builtin_trap(); }
void exit(int status) { __builtin_trap(); }
void *memcpy(void *to, const void *from, size_t n) { return __builtin_memmove(to, from, n); }
void *memmove(void *to, const void *from, size_t n) { return __builtin_memmove(to, from, n); }
void *memset(void *to, int c, size_t n) { return __builtin_memset(to, c, n); }

/* Comparisons choose the characters that differ and subtract once, rather than in every turn. */
int memcmp(const void *a, const void *b, size_t n) {
  const unsigned char *p = a, *q = b;
  unsigned char x = 0, y = 0;
  for (size_t i = 0; i < n && x == y; i++) x = p[i], y = q[i];
  return x - y;
}

int strncmp(const char *a, const char *b, size_t n) {
  unsigned char x = 0, y = 0;
  for (size_t i = 0; i < n; i++) {
    x = a[i], y = b[i];
    if (x != y || !x || !y) break;
  }
  return x - y;
}

int strcmp(const char *a, const char *b) { return strncmp(a, b, SIZE_MAX); }

size_t strnlen(const char *s, size_t most) {
  size_t n = 0;
  while (n < most && s[n]) n++;
  return n;
}

size_t strlen(const char *s) { return strnlen(s, SIZE_MAX); }

void *memchr(const void *bytes, int c, size_t n) {
  for (char *p = (char *)bytes; n > 0; p++, n--)
    if (*p == (char)c) return p;
  return NULL;
}

char *strchr(const char *s, int c) {
  for (; *s != (char)c; s++)
    if (!*s) return NULL;
  return (char *)s;
}

char *strrchr(const char *s, int c) {
  const char *last = NULL;
  do
    if (*s == (char)c) last = s;
  while (*s++);
  return (char *)last;
}

static _Bool begins(const char *s, const char *prefix) {
  while (*prefix)
    if (*s++ != *prefix++) return 0;
  return 1;
}

char *strstr(const char *s, const char *word) {
  for (; !begins(s, word); s++)
    if (!*s) return NULL;
  return (char *)s;
}

size_t strspn(const char *s, const char *set) {
  size_t n = 0;
  while (s[n] && strchr(set, s[n])) n++;
  return n;
}

size_t strcspn(const char *s, const char *set) {
  size_t n = 0;
  while (!strchr(set, s[n])) n++;
  return n;
}

char *strpbrk(const char *s, const char *set) {
  for (; *s; s++)
    if (strchr(set, *s)) return (char *)s;
  return NULL;
}

char *strcpy(char *to, const char *from) {
  for (size_t i = 0; (to[i] = from[i]); i++) {}
  return to;
}

char *strncpy(char *to, const char *from, size_t n) {
  _Bool ended = 0;
  for (size_t i = 0; i < n; i++) ended = !(to[i] = ended ? 0 : from[i]);
  return to;
}

char *strcat(char *to, const char *from) { return strcpy(to + strlen(to), from), to; }

char *strncat(char *to, const char *from, size_t n) {
  char *end = to + strlen(to);
  n = strnlen(from, n);
  memcpy(end, from, n);
  end[n] = 0;
  return to;
}

static _Bool between(int c, int low, int high) { return c >= low && c <= high; }
int isdigit(int c) { return between(c, '0', '9'); }
int islower(int c) { return between(c, 'a', 'z'); }
int isupper(int c) { return between(c, 'A', 'Z'); }
int isalpha(int c) { return islower(c | 32); }
int isalnum(int c) { return isalpha(c) || isdigit(c); }
int isxdigit(int c) { return isdigit(c) || between(c | 32, 'a', 'f'); }
int isblank(int c) { return c == ' ' || c == '\t'; }
int isspace(int c) { return c == ' ' || between(c, '\t', '\r'); }
int iscntrl(int c) { return between(c, 0, 31) || c == 127; }
int isprint(int c) { return between(c, ' ', '~'); }
int isgraph(int c) { return between(c, '!', '~'); }
int ispunct(int c) { return isgraph(c) && !isalnum(c); }
int tolower(int c) { return c ^ isupper(c) << 5; }
int toupper(int c) { return c ^ islower(c) << 5; }

int strncasecmp(const char *a, const char *b, size_t n) {
  unsigned char x = 0, y = 0;
  for (size_t i = 0; i < n; i++) {
    x = tolower((unsigned char)a[i]), y = tolower((unsigned char)b[i]);
    if (x != y || !x || !y) break;
  }
  return x - y;
}

int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, SIZE_MAX); }

long atol(const char *s) {
  unsigned long n = 0;
  _Bool begun = 0, negative = 0;
  for (;; s++) {
    if (isdigit(*s)) n = n * 10 + (*s & 15);
    else if (begun || !(isspace(*s) || *s == '+' || *s == '-')) return negative ? -n : n;
    negative |= *s == '-', begun |= !isspace(*s);
  }
}

int atoi(const char *s) { return atol(s); }
div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }

/* Odd-even transposition: stable, and its comparisons do not depend on the data. */
void qsort(void *base, size_t n, size_t size, int (*compare)(const void *, const void *)) {
  char spare[size];
  for (size_t round = 0; round < n; round++)
    for (size_t i = round % 2; i + 1 < n; i += 2) {
      char *a = (char *)base + i * size, *b = a + size;
      if (compare(a, b) > 0) memcpy(spare, a, size), memcpy(a, b, size), memcpy(b, spare, size);
    }
}

void *bsearch(const void *key, const void *base, size_t n, size_t size, int (*compare)(const void *, const void *)) {
  for (char *p = (char *)base; n > 0; p += size, n--)
    if (compare(key, p) == 0) return p;
  return NULL;
}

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
