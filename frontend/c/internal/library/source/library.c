/* The standard functions, written so that their circuits are small. */
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int errno;

int __builtin_parity(unsigned x) { return __builtin_popcount(x) & 1; }
int __builtin_parityl(unsigned long x) { return __builtin_popcountl(x) & 1; }
int __builtin_ffs(int x) { return x ? __builtin_ctz(x) + 1 : 0; }
int __builtin_ffsl(long x) { return x ? __builtin_ctzl(x) + 1 : 0; }
uint16_t __builtin_bswap16(uint16_t x) { return x << 8 | x >> 8; }
uint32_t __builtin_bswap32(uint32_t x) { return (uint32_t)__builtin_bswap16(x) << 16 | __builtin_bswap16(x >> 16); }
uint64_t __builtin_bswap64(uint64_t x) { return (uint64_t)__builtin_bswap32(x) << 32 | __builtin_bswap32(x >> 32); }
int __builtin_clrsb(int x) { return __builtin_clz(x ^ x >> 31) - 1; }
int __builtin_clrsbl(long x) { return __builtin_clzl(x ^ x >> 63) - 1; }

/* The bits from 128 up of an exact result, whose operands come as 128 bits and a sign. Only 0 and -1 need be exact. */
int __builtin_sum_above(__uint128_t a, _Bool a_negative, __uint128_t b, _Bool b_negative) { return (a + b < a) - a_negative - b_negative; }
int __builtin_difference_above(__uint128_t a, _Bool a_negative, __uint128_t b, _Bool b_negative) { return b_negative - a_negative - (a < b); }
int __builtin_product_above(__uint128_t a, _Bool a_negative, __uint128_t b, _Bool b_negative) {
  a = a_negative ? -a : a, b = b_negative ? -b : b;
  __uint128_t a_low = (uint64_t)a, a_high = a >> 64, b_low = (uint64_t)b, b_high = b >> 64;
  if (a_high && b_high || a_high * b_low + a_low * b_high + (a_low * b_low >> 64) >> 64) return 1;
  return -(a_negative != b_negative && a && b);
}

int ffs(int x) { return __builtin_ffs(x); }
int ffsl(long x) { return __builtin_ffsl(x); }
int ffsll(long long x) { return __builtin_ffsl(x); }

#define ORDERS(n)                                                        \
  uint##n##_t htobe##n(uint##n##_t x) { return __builtin_bswap##n(x); }  \
  uint##n##_t be##n##toh(uint##n##_t x) { return __builtin_bswap##n(x); } \
  uint##n##_t htole##n(uint##n##_t x) { return x; }                      \
  uint##n##_t le##n##toh(uint##n##_t x) { return x; }
ORDERS(16)
ORDERS(32)
ORDERS(64)
uint16_t htons(uint16_t x) { return htobe16(x); }
uint16_t ntohs(uint16_t x) { return htobe16(x); }
uint32_t htonl(uint32_t x) { return htobe32(x); }
uint32_t ntohl(uint32_t x) { return htobe32(x); }

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return labs(x); }
intmax_t imaxabs(intmax_t x) { return labs(x); }
double difftime(time_t a, time_t b) { return (__int128)a - b; }
void _Exit(int status) { __builtin_trap(); }
void quick_exit(int status) { __builtin_trap(); }
void abort(void) { __builtin_trap(); }
void exit(int status) { __builtin_trap(); }
void *memcpy(void *to, const void *from, size_t n) { return __builtin_memmove(to, from, n); }
void *memmove(void *to, const void *from, size_t n) { return __builtin_memmove(to, from, n); }
void *memset(void *to, int c, size_t n) { return __builtin_memset(to, c, n); }
void *mempcpy(void *to, const void *from, size_t n) { return (char *)memcpy(to, from, n) + n; }
void bzero(void *to, size_t n) { memset(to, 0, n); }
void explicit_bzero(void *to, size_t n) { memset(to, 0, n); }
void bcopy(const void *from, void *to, size_t n) { memmove(to, from, n); }
int bcmp(const void *a, const void *b, size_t n) { return memcmp(a, b, n); }

/* Fresh memory holds zeros. */
void *calloc(size_t count, size_t size) { return (unsigned __int128)count * size >> 64 ? NULL : malloc(count * size); }
void *alloca(size_t size) { return malloc(size); }
void *aligned_alloc(size_t alignment, size_t size) { return malloc(size); }
int posix_memalign(void **to, size_t alignment, size_t size) { return *to = malloc(size), 0; }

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

char *stpcpy(char *to, const char *from) { return strcpy(to, from) + strlen(from); }
char *strdup(const char *s) { return strcpy(malloc(strlen(s) + 1), s); }
char *strndup(const char *s, size_t most) { return most = strnlen(s, most), memcpy(malloc(most + 1), s, most); }
int strcoll(const char *a, const char *b) { return strcmp(a, b); }
size_t strxfrm(char *to, const char *from, size_t n) { return strlen(strlen(from) < n ? strcpy(to, from) : from); }

void *memccpy(void *to, const void *from, int c, size_t n) {
  for (size_t i = 0; i < n; i++)
    if ((((char *)to)[i] = ((const char *)from)[i]) == (char)c) return (char *)to + i + 1;
  return NULL;
}

void *memrchr(const void *bytes, int c, size_t n) {
  char *last = NULL;
  for (size_t i = 0; i < n; i++)
    if (((char *)bytes)[i] == (char)c) last = (char *)bytes + i;
  return last;
}

void *memmem(const void *bytes, size_t n, const void *word, size_t length) {
  for (size_t i = 0; length <= n && i <= n - length; i++)
    if (!memcmp((char *)bytes + i, word, length)) return (char *)bytes + i;
  return NULL;
}

char *strsep(char **rest, const char *separators) {
  char *start = *rest;
  if (start && (*rest = strpbrk(start, separators))) *(*rest)++ = 0;
  return start;
}

char *strtok_r(char *s, const char *separators, char **rest) {
  if (!s && !(s = *rest)) return NULL;
  *rest = s + strspn(s, separators);
  return **rest ? strsep(rest, separators) : NULL;
}

char *strtok(char *s, const char *separators) {
  static char *rest;
  return strtok_r(s, separators, &rest);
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
int isascii(int c) { return between(c, 0, 127); }
int toascii(int c) { return c & 127; }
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
long long atoll(const char *s) { return atol(s); }

/* Reads each character once, at a public index. A magnitude past 64 bits keeps bit 64 set. */
static unsigned __int128 magnitude(const char *s, char **end, int base, _Bool *negative) {
  enum { SPACES, SIGNED, ZERO, DIGITS } state = SPACES;
  unsigned __int128 n = 0;
  unsigned char radix = base ? base & 63 : 10;
  const char *last = s;
  for (*negative = 0;; s++) {
    unsigned char digit = isdigit(*s) ? *s & 15 : isalpha(*s) ? (*s & 31) + 9 : 63;
    if (state == SPACES && (isspace(*s) || *s == '+' || *s == '-')) {
      *negative = *s == '-', state = isspace(*s) ? SPACES : SIGNED;
    } else if (state == ZERO && (*s | 32) == 'x' && (base == 0 || base == 16)) {
      radix = 16, state = DIGITS;
    } else if (digit < radix) {
      state = state < ZERO && digit == 0 ? ZERO : DIGITS;
      if (state == ZERO && base == 0) radix = 8;
      n = n * radix + (digit & 63), last = s + 1;
      n = (unsigned __int128)(n >> 64 != 0) << 64 | (unsigned long)n;
    } else {
      if (end) *end = (char *)last;
      return n;
    }
  }
}

long strtol(const char *s, char **end, int base) {
  _Bool negative;
  unsigned __int128 n = magnitude(s, end, base, &negative);
  if (n > LONG_MAX + (unsigned long)negative) return errno = ERANGE, negative ? LONG_MIN : LONG_MAX;
  return negative ? -n : n;
}

unsigned long strtoul(const char *s, char **end, int base) {
  _Bool negative;
  unsigned __int128 n = magnitude(s, end, base, &negative);
  if (n >> 64) return errno = ERANGE, ULONG_MAX;
  return negative ? -n : n;
}

long long strtoll(const char *s, char **end, int base) { return strtol(s, end, base); }
intmax_t strtoimax(const char *s, char **end, int base) { return strtol(s, end, base); }
unsigned long long strtoull(const char *s, char **end, int base) { return strtoul(s, end, base); }
uintmax_t strtoumax(const char *s, char **end, int base) { return strtoul(s, end, base); }

lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
imaxdiv_t imaxdiv(intmax_t a, intmax_t b) { return (imaxdiv_t){a / b, a % b}; }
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
