/* Each function that is not static is compared with gcc. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/time.h>

static int sign(int x) { return (x > 0) - (x < 0); }
static int offset(const char *p, const char *s) { return p ? p - s : -1; }

void blocks(uint8_t a[6], uint16_t b[3], uint8_t n, int8_t order[2]) {
  order[0] = sign(memcmp(a, b, 2)), order[1] = sign(memcmp(a, a + 1, n & 3));
  memcpy(b, a + n % 3, 4);
  memmove(a + 1, a, n % 5);
  memset(a + (n >> 7), n, n >> 1 & 3);
  if (n == 4) memset(b, 0, sizeof(uint16_t[3]));
  if (n == 5) memset(b, 0xfe, 3);
}

void searching(char s[6], char t[3], int8_t out[11]) {
  s[5] = t[2] = 0;
  int all[] = {strlen(s), strnlen(s, 2), sign(strcmp(s, t)), sign(strncmp(s, "ab", 2)), offset(strchr(s, t[0]), s), offset(strrchr(s, 'a'), s),
               offset(strstr(s, t), s), offset(memchr(s, 'b', 6), s), strspn(s, "ab"), strcspn(s, t), offset(strpbrk(s, " -"), s)};
  for (int i = 0; i < 11; i++) out[i] = all[i];
}

void copying(char s[3], char t[3], char joined[8], char padded[5]) {
  s[2] = t[2] = 0;
  strncat(strcat(strcpy(joined, s), t), "xyz", s[0] & 3);
  strncpy(padded, t, 5);
}

int classes(unsigned char c) {
  int all[] = {isalnum(c), isalpha(c), isblank(c), iscntrl(c), isdigit(c), isgraph(c), islower(c), isprint(c), ispunct(c), isspace(c), isupper(c), isxdigit(c)};
  int packed = tolower(c) << 8 | toupper(c);
  for (int i = 0; i < 12; i++) packed = packed << 1 | !!all[i];
  return packed;
}

int numbers(char s[5], int8_t x) {
  s[4] = 0;
  assert(x < 128);
  static_assert(sizeof(div_t) == 8, "two ints");
  return atoi(s) + abs(x) + labs(x - 3) + div(x, 5).rem;
}

static int ascending(const void *a, const void *b) { return *(const int8_t *)a - *(const int8_t *)b; }

int sorting(int8_t a[4], int8_t key) {
  qsort(a, 4, sizeof *a, ascending);
  return bsearch(&key, a, 4, 1, ascending) != NULL;
}

void bits(uint32_t x, uint64_t y, uint64_t out[8]) {
  out[0] = __builtin_popcount(x) + 64 * __builtin_popcountll(y);
  out[1] = x ? __builtin_clz(x) + 64 * __builtin_ctz(x) : 0;
  out[2] = y ? __builtin_clzll(y) + 64 * __builtin_ctzl(y) : 0;
  out[3] = __builtin_parity(x) + 2 * __builtin_ffs(x);
  out[4] = __builtin_bswap16(x), out[5] = __builtin_bswap32(x), out[6] = __builtin_bswap64(y);
  out[7] = __builtin_expect(x > 3, 0);
}

int overflow(int8_t a, uint8_t b, int8_t *narrow, uint32_t *wide) {
  int sum = __builtin_add_overflow(a, b, narrow);
  int product = __builtin_mul_overflow(a, *narrow, narrow);
  return sum + 2 * product + 4 * __builtin_sub_overflow(*wide, a, wide);
}

int caseless(char a[4], char b[4], uint8_t n) {
  a[3] = b[3] = 0;
  return 3 * sign(strcasecmp(a, b)) + sign(strncasecmp(a, b, n));
}

/* Nothing in a circuit reaches these. */
static long seconds(struct timeval *now) { return gettimeofday(now, NULL) ? -1 : now->tv_sec; }

static const char *why_not_a_number(const char *s) {
  errno = 0;
  strtol(s, NULL, 10);
  return errno == ERANGE ? strerror(errno) : NULL;
}
